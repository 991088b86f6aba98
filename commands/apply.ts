import { describeAddress, parseAddress } from '../src/connection/address.ts';
import { Gate } from '../src/executor/gate.ts';
import { counted } from '../src/support/words.ts';
import { apply } from '../src/workflow/apply.ts';
import { exitCodes, TrueupCommand, type ExitCode } from './support/command.ts';
import { devUrlFlag, filesArg, filterFlags, hazardFlags, onlineFlag, setFlag, yesFlag } from './support/flags.ts';
import { printPlanText } from './support/plan-output.ts';
import { databaseUrls } from './support/settings.ts';
import { loadSpec, specOptions } from './support/spec.ts';
import { executionFlags, supervised } from './support/supervision.ts';
import { isFleet, rolloutFlags, targetFlags } from './support/targets.ts';
import { confirm, print } from './support/terminal.ts';

export default class Apply extends TrueupCommand {
  static override summary = 'Make the database match the spec.';
  static override description = 'Plans, asks, checks the data, performs the plan, and verifies the result.';
  static override examples = [
    '$ trueup apply schema.yaml --url postgres://localhost/shop',
    '$ trueup apply schema/ --yes --allow data-loss:orders.note',
  ];
  static override strict = false;
  static override args = { spec: filesArg('Files or folders, or - for standard input.') };
  static override flags = {
    ...targetFlags,
    yes: yesFlag,
    ...hazardFlags,
    ...filterFlags,
    online: onlineFlag,
    set: setFlag,
    'dev-url': devUrlFlag,
    ...executionFlags,
    ...rolloutFlags,
  };

  async run(): Promise<ExitCode> {
    const { argv, flags } = await this.parse(Apply);
    const urls = databaseUrls(flags);
    const gate = new Gate(flags);
    const spec = await loadSpec(argv, flags);
    const options = { ...flags, ...specOptions(flags), schemas: flags.schema };
    if (isFleet(urls, flags)) {
      const { applyFleet } = await import('./support/fleet.ts');
      return supervised(flags, (given) =>
        applyFleet(urls, spec, { ...options, ...given, onProgress: undefined }, flags),
      );
    }
    const [url] = urls;
    const { steps } = await supervised(flags, (given) =>
      apply(url, spec, {
        ...options,
        ...given,
        onPlan: (plan) => printPlanText(plan, gate),
        confirm: flags.yes ? undefined : () => confirm(`\nApply this to ${describeAddress(parseAddress(url))}?`),
      }),
    );
    if (steps.length > 0) print(`\nApplied ${counted(steps.length, 'step')}. The database matches the spec.`);
    return exitCodes.done;
  }
}
