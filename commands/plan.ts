import { plan } from '../src/workflow/plan.ts';
import { TrueupCommand, type ExitCode } from './support/command.ts';
import { filesArg, filterFlags, onlineFlag, setFlag, urlFlag } from './support/flags.ts';
import { exitCodeOf, planOutputFlags, printPlan } from './support/plan-output.ts';
import { databaseUrl } from './support/settings.ts';
import { loadSpec } from './support/spec.ts';

export default class PlanCommand extends TrueupCommand {
  static override summary = 'Show what would make the database match the spec.';
  static override examples = [
    '$ trueup plan schema.yaml --url postgres://localhost/shop',
    '$ trueup plan schema/ --format sql',
    '$ trueup plan schema/ --exit-code',
  ];
  static override strict = false;
  static override args = { spec: filesArg('Files or folders, or - for standard input.') };
  static override flags = {
    url: urlFlag,
    ...planOutputFlags,
    ...filterFlags,
    online: onlineFlag,
    set: setFlag,
  };

  async run(): Promise<ExitCode> {
    const { argv, flags } = await this.parse(PlanCommand);
    const found = await plan(databaseUrl(flags), await loadSpec(argv, flags), { ...flags, schemas: flags.schema });
    await printPlan(found, flags.format);
    return exitCodeOf(found, flags);
  }
}
