import { Gate } from '../../src/executor/gate.ts';
import type { Plan } from '../../src/planner/plan.ts';
import { fleetAsJson, fleetAsMarkdown, groupOutcomes, planPresenter } from '../../src/report/fleet.ts';
import { TrueupError } from '../../src/support/errors.ts';
import type { ApplyOptions } from '../../src/features/apply.ts';
import { Fleet } from '../../src/features/fleets/fleet.ts';
import { survey } from '../../src/features/fleets/rollout.ts';
import { findTargets } from '../../src/features/fleets/targets.ts';
import type { PlanOptions } from '../../src/features/plan.ts';
import type { Spec } from '../../src/spec/spec.ts';
import { exitCodes, type ExitCode } from './command.ts';
import type { PlanFormat } from './plan-output.ts';
import { changeEach, showOutcomes, warnOnce, type Change } from './rollout.ts';
import type { FleetFlags, RolloutFlags } from './targets.ts';
import { print } from './terminal.ts';

export async function planFleet(
  urls: readonly string[],
  spec: Spec,
  options: PlanOptions,
  flags: FleetFlags & { readonly format: PlanFormat; readonly 'exit-code': boolean },
): Promise<ExitCode> {
  if (flags.format === 'sql') {
    throw new TrueupError('usage', 'One SQL script cannot serve many targets.', {
      hint: 'Use --format json, or name one target.',
    });
  }
  const fleet = new Fleet(spec, options);
  const outcomes = await survey(await findTargets(urls, flags.each), (target) => fleet.plan(target), flags);
  const presenter = planPresenter(new Gate());
  if (flags.format === 'text') showOutcomes(outcomes, presenter, false);
  else {
    warnOnce(outcomes, presenter);
    const groups = groupOutcomes(outcomes, presenter, false);
    print(flags.format === 'json' ? fleetAsJson(groups, presenter) : fleetAsMarkdown(groups));
  }
  if (outcomes.some(({ error }) => error)) return exitCodes.error;
  const plans = outcomes.flatMap(({ result }) => result ?? []);
  if (options.checkData && plans.some(({ obstacles }) => obstacles.length > 0)) return exitCodes.refused;
  return flags['exit-code'] && plans.some((plan) => presenter.differs(plan)) ? exitCodes.differences : exitCodes.done;
}

export async function applyFleet(
  urls: readonly string[],
  spec: Spec,
  options: ApplyOptions,
  flags: RolloutFlags & { readonly yes: boolean },
): Promise<ExitCode> {
  const fleet = new Fleet(spec, options);
  const change: Change<Plan> = {
    presenter: planPresenter(new Gate(options)),
    preview: (target) => fleet.plan(target),
    perform: (target, approved) => fleet.apply(target, approved),
  };
  return changeEach(await findTargets(urls, flags.each), change, flags, options.signal);
}
