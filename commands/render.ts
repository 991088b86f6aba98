import { planAsSql } from '../src/report/plan-sql.ts';
import { load } from '../src/workflow/spec.ts';
import { renderSteps } from '../src/workflow/render.ts';
import { TrueupCommand } from './support/command.ts';
import { filesArg, providerFlag, setFlag } from './support/flags.ts';
import { inputFiles, variableValues } from './support/settings.ts';
import { print } from './support/terminal.ts';

export default class Render extends TrueupCommand {
  static override summary = 'Print the DDL of a spec or of operations, with no database.';
  static override examples = ['$ trueup render schema.yaml --provider postgres'];
  static override strict = false;
  static override args = { document: filesArg('Files or folders, or - for standard input.') };
  static override flags = { provider: providerFlag({ required: true }), set: setFlag };

  async run(): Promise<void> {
    const { argv, flags } = await this.parse(Render);
    const spec = await load(inputFiles(argv), { variables: variableValues(flags) });
    print(planAsSql(await renderSteps(spec, flags.provider)));
  }
}
