import { fleetAsText, groupOutcomes, type Presenter } from '../../src/report/fleet.ts';
import { PartialError, RefusalError } from '../../src/support/errors.ts';
import { counted } from '../../src/support/words.ts';
import { rollOut, survey, type Outcome } from '../../src/features/fleets/rollout.ts';
import type { Target } from '../../src/features/fleets/targets.ts';
import { exitCodes, type ExitCode } from './command.ts';
import type { RolloutFlags } from './targets.ts';
import { confirm, note, print, styleOf, warn } from './terminal.ts';

/** A change to make on each target. */
export interface Change<T> {
  readonly presenter: Presenter<T>;
  /** What would be done. It changes nothing. */
  preview(target: Target): Promise<T>;
  /** Given a preview that was `approved`, it refuses to do anything else. */
  perform(target: Target, approved?: Outcome<T>): Promise<T>;
  /** Whether a preview needs confirming. By default, any that differs does. */
  asks?(result: T): boolean;
}

/** Shows what each target needs, asks once, changes them in turn, and reports. */
export async function changeEach<T>(
  targets: readonly Target[],
  change: Change<T>,
  flags: RolloutFlags & { readonly yes: boolean; readonly 'dry-run'?: boolean },
  signal?: AbortSignal,
): Promise<ExitCode> {
  const { presenter } = change;
  const differs = ({ result }: Outcome<T>): boolean => result !== undefined && presenter.differs(result);
  const { concurrency, canaries } = flags;
  const previews =
    flags.yes && !flags['dry-run']
      ? []
      : await survey(targets, (target) => change.preview(target), { concurrency, signal });
  if (previews.length > 0) {
    showOutcomes(previews, presenter, false);
    const due = previews.filter(differs);
    if (due.length === 0 || flags['dry-run'])
      return previews.some(({ error }) => error) ? exitCodes.error : exitCodes.done;
    if (due.some(({ result }) => result && (change.asks?.(result) ?? true)))
      await confirm(`\nApply this to ${counted(due.length, 'target')}?`);
  }
  const approved = new Map(previews.map((preview) => [preview.target, preview]));
  let finished = 0;
  const outcomes = await rollOut(targets, (target) => change.perform(target, approved.get(target)), {
    concurrency,
    canaries,
    signal,
    continueOnError: flags['continue-on-error'],
    changed: differs,
    onOutcome: (outcome) => {
      finished++;
      if (outcome.error || differs(outcome))
        note(`[${finished}/${targets.length}] ${outcome.target.name}: ${outcome.error ? 'failed' : 'changed'}`);
    },
  });
  showOutcomes(outcomes, presenter, true);
  if (outcomes.every(({ result }) => result)) return exitCodes.done;
  note('Mend what failed, and run the same command to finish the rest.');
  const errors = outcomes.flatMap(({ error }) => error ?? []);
  if (outcomes.some(differs) || errors.some((error) => error instanceof PartialError)) return exitCodes.partlyApplied;
  return errors.length > 0 && errors.every((error) => error instanceof RefusalError)
    ? exitCodes.refused
    : exitCodes.error;
}

export function warnOnce<T>(outcomes: readonly Outcome<T>[], presenter: Presenter<T>): void {
  const warnings = outcomes.flatMap(({ result }) => (result && presenter.warnings?.(result)) || []);
  new Set(warnings).forEach((warning) => warn(warning));
}

export function showOutcomes<T>(outcomes: readonly Outcome<T>[], presenter: Presenter<T>, applied: boolean): void {
  warnOnce(outcomes, presenter);
  print(fleetAsText(groupOutcomes(outcomes, presenter, applied), presenter, styleOf(process.stdout)));
}
