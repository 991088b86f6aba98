import { loadProvider } from '../src/providers/registry.ts';
import { stepsOf } from '../src/features/render.ts';
import { sqlScript } from '../src/providers/sql-script.ts';
import { TrueupCommand } from './support/command.ts';
import { devUrlFlag, filesArg, providerFlag, setFlag } from './support/flags.ts';
import { loadSpec, specOptions } from './support/spec.ts';
import { print } from './support/terminal.ts';

export default class Render extends TrueupCommand {
  static override summary = 'Print the DDL of a spec or of operations, with no database.';
  static override examples = ['$ trueup render schema.yaml --provider postgres'];
  static override strict = false;
  static override args = { document: filesArg('Files or folders, or - for standard input.') };
  static override flags = { provider: providerFlag({ required: true }), set: setFlag, 'dev-url': devUrlFlag };

  async run(): Promise<void> {
    const { argv, flags } = await this.parse(Render);
    const server = { provider: flags.provider };
    const target = (await loadProvider(flags.provider)).target(server);
    const steps = await stepsOf(await loadSpec(argv, flags), target, undefined, specOptions(flags));
    print(await sqlScript(steps, server));
  }
}
