import { Flags } from '@oclif/core';
import { describeAddress, parseAddress } from '../src/core/connection/address.ts';
import { Gate } from '../src/executor/gate.ts';
import type { Plan } from '../src/planner/plan.ts';
import { TrueupError } from '../src/support/errors.ts';
import { counted, shellWord } from '../src/support/words.ts';
import { apply, type ApplyOptions } from '../src/features/apply.ts';
import type { Spec } from '../src/spec/spec.ts';
import { exitCodes, TrueupCommand, type ExitCode } from './support/command.ts';
import {
  devUrlFlag,
  filesArg,
  filterFlags,
  hazardFlags,
  onlineFlag,
  rehearseFlag,
  setFlag,
  yesFlag,
} from './support/flags.ts';
import { printPlanText } from './support/plan-output.ts';
import { databaseUrls } from './support/settings.ts';
import { loadSpec, specOptions } from './support/spec.ts';
import { executionFlags, supervised } from './support/supervision.ts';
import { isFleet, refuseWithFleet, rolloutFlags, targetFlags } from './support/targets.ts';
import { confirm, print } from './support/terminal.ts';

export default class Apply extends TrueupCommand {
  static override summary = 'Make the database match the spec.';
  static override description = 'Plans, asks, checks the data, performs the plan, and verifies the result.';
  static override examples = [
    '$ trueup apply schema.yaml --url postgres://localhost/shop',
    '$ trueup apply schema/ --yes --allow data-loss:orders.note --undo-dir undo/',
    '$ trueup apply --plan release.plan.yaml --yes',
  ];
  static override strict = false;
  static override args = { spec: filesArg('Files or folders, or - for standard input.') };
  static override flags = {
    ...targetFlags,
    plan: Flags.string({
      helpValue: 'FILE',
      summary: 'Perform a plan that plan --out saved, unless the database has drifted.',
      exclusive: ['include', 'exclude', 'schema', 'online', 'set', 'dev-url', 'each'],
    }),
    yes: yesFlag,
    ...hazardFlags,
    ...filterFlags,
    online: onlineFlag,
    set: setFlag,
    'dev-url': devUrlFlag,
    'undo-dir': Flags.string({ helpValue: 'DIR', summary: 'First save there all that trueup undo needs.' }),
    rehearse: rehearseFlag,
    ...executionFlags,
    ...rolloutFlags,
  };

  async run(): Promise<ExitCode> {
    const { argv, flags } = await this.parse(Apply);
    const urls = databaseUrls(flags);
    const gate = new Gate(flags);
    const options = { ...flags, ...specOptions(flags), schemas: flags.schema, undoDir: flags['undo-dir'] };
    if (isFleet(urls, flags)) {
      refuseWithFleet({ plan: flags.plan, 'undo-dir': options.undoDir });
      const spec = await loadSpec(argv, flags);
      const { applyFleet } = await import('./support/fleet.ts');
      return supervised(flags, (given) =>
        applyFleet(urls, spec, { ...options, ...given, onProgress: undefined }, flags),
      );
    }
    const [url] = urls;
    const perform =
      flags.plan === undefined ? applierOfSpec(await loadSpec(argv, flags)) : await applierOfFile(flags.plan, argv);
    const { steps } = await supervised(flags, (given) =>
      perform(url, {
        ...options,
        ...given,
        onPlan: (plan) => printPlanText(plan, gate),
        confirm: flags.yes ? undefined : () => confirm(`\nApply this to ${describeAddress(parseAddress(url))}?`),
      }),
    );
    if (steps.length === 0) return exitCodes.done;
    print(`\nApplied ${counted(steps.length, 'step')}. The database matches the spec.`);
    if (options.undoDir !== undefined) print(`To take it back, run "trueup undo ${shellWord(options.undoDir)}".`);
    return exitCodes.done;
  }
}

type Applier = (url: string, options: ApplyOptions) => Promise<Plan>;

function applierOfSpec(spec: Spec): Applier {
  return (url, options) => apply(url, spec, options);
}

async function applierOfFile(file: string, argv: readonly unknown[]): Promise<Applier> {
  if (argv.length > 0)
    throw new TrueupError('usage', '--plan takes the place of a spec.', { hint: 'Name one or the other.' });
  const { applySavedPlan } = await import('../src/features/saved-plans.ts');
  return (url, options) => applySavedPlan(url, file, options);
}
