import { plan } from '../src/workflow/plan.ts';
import { TrueupCommand, type ExitCode } from './support/command.ts';
import { devUrlFlag, filesArg, filterFlags, onlineFlag, setFlag } from './support/flags.ts';
import { exitCodeOf, planOutputFlags, printPlan } from './support/plan-output.ts';
import { isFleet, targetFlags } from './support/targets.ts';
import { databaseUrls } from './support/settings.ts';
import { loadSpec, specOptions } from './support/spec.ts';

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
    ...targetFlags,
    ...planOutputFlags,
    ...filterFlags,
    online: onlineFlag,
    set: setFlag,
    'dev-url': devUrlFlag,
  };

  async run(): Promise<ExitCode> {
    const { argv, flags } = await this.parse(PlanCommand);
    const urls = databaseUrls(flags);
    const spec = await loadSpec(argv, flags);
    const options = { ...flags, ...specOptions(flags), schemas: flags.schema };
    if (isFleet(urls, flags)) return (await import('./support/fleet.ts')).planFleet(urls, spec, options, flags);
    const found = await plan(urls[0], spec, options);
    await printPlan(found, flags.format);
    return exitCodeOf(found, flags);
  }
}
