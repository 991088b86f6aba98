import { Gate } from '../../src/executor/gate.ts';
import { isEmptyPlan } from '../../src/planner/plan.ts';
import { fleetAsJson, fleetAsMarkdown, fleetAsText, groupOutcomes } from '../../src/report/fleet.ts';
import { PartialError, RefusalError, TrueupError } from '../../src/support/errors.ts';
import { counted } from '../../src/support/words.ts';
import type { ApplyOptions } from '../../src/workflow/apply.ts';
import { Fleet } from '../../src/workflow/fleet/fleet.ts';
import type { Outcome } from '../../src/workflow/fleet/rollout.ts';
import { findTargets } from '../../src/workflow/fleet/targets.ts';
import type { PlanOptions } from '../../src/workflow/plan.ts';
import type { Spec } from '../../src/workflow/spec.ts';
import { exitCodes, type ExitCode } from './command.ts';
import type { PlanFormat } from './plan-output.ts';
import type { FleetFlags } from './targets.ts';
import { confirm, note, print, styleOf, warn } from './terminal.ts';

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
  const outcomes = await new Fleet(await findTargets(urls, flags.each), spec, {
    ...options,
    concurrency: flags.concurrency,
  }).plan();
  report(outcomes, false, flags.format, options);
  if (outcomes.some(({ error }) => error)) return exitCodes.error;
  if (options.checkData && outcomes.some(({ plan }) => plan?.obstacles.length)) return exitCodes.refused;
  return flags['exit-code'] && outcomes.some(differs) ? exitCodes.differences : exitCodes.done;
}

export async function applyFleet(
  urls: readonly string[],
  spec: Spec,
  options: ApplyOptions,
  flags: FleetFlags & { readonly yes: boolean; readonly canaries: number; readonly 'continue-on-error': boolean },
): Promise<ExitCode> {
  const targets = await findTargets(urls, flags.each);
  let finished = 0;
  const fleet = new Fleet(targets, spec, {
    ...options,
    concurrency: flags.concurrency,
    canaries: flags.canaries,
    continueOnError: flags['continue-on-error'],
    onOutcome: (outcome) => {
      finished++;
      if (outcome.error || differs(outcome))
        note(`[${finished}/${targets.length}] ${outcome.target.name}: ${outcome.error ? 'failed' : 'changed'}`);
    },
  });
  const approved = flags.yes ? undefined : await fleet.plan();
  if (approved) {
    report(approved, false, 'text', options);
    if (!approved.some(differs)) return approved.some(({ error }) => error) ? exitCodes.error : exitCodes.done;
    await confirm(`\nApply this to ${counted(approved.filter(differs).length, 'target')}?`);
  }
  const outcomes = await fleet.apply(approved);
  report(outcomes, true, 'text', options);
  if (outcomes.every(({ plan }) => plan)) return exitCodes.done;
  note('Mend what failed, and run the same command to finish the rest.');
  const errors = outcomes.flatMap(({ error }) => error ?? []);
  if (outcomes.some(differs) || errors.some((error) => error instanceof PartialError)) return exitCodes.partlyApplied;
  return errors.length > 0 && errors.every((error) => error instanceof RefusalError)
    ? exitCodes.refused
    : exitCodes.error;
}

function differs({ plan }: Outcome): boolean {
  return plan !== undefined && !isEmptyPlan(plan);
}

function report(outcomes: readonly Outcome[], applied: boolean, format: PlanFormat, options: ApplyOptions): void {
  new Set(outcomes.flatMap(({ plan }) => plan?.warnings ?? [])).forEach((warning) => warn(warning));
  const groups = groupOutcomes(outcomes, applied);
  if (format === 'text') print(fleetAsText(groups, styleOf(process.stdout), new Gate(options)));
  else print(format === 'json' ? fleetAsJson(groups) : fleetAsMarkdown(groups));
}
