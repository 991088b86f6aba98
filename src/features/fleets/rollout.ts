import { proposalOf, type Proposal } from '../../executor/job.ts';
import { TrueupError } from '../../support/errors.ts';
import type { Target } from './targets.ts';

/** With neither a result nor an error, the target was not tried. */
export interface Outcome<T> {
  readonly target: Target;
  readonly result?: T;
  readonly error?: TrueupError;
}

export interface RolloutOptions<T> {
  /** How many targets at once. */
  readonly concurrency: number;
  /** Targets go one at a time until this many have been changed. */
  readonly canaries?: number;
  readonly continueOnError?: boolean;
  readonly signal?: AbortSignal;
  readonly changed?: (outcome: Outcome<T>) => boolean;
  readonly onOutcome?: (outcome: Outcome<T>) => void;
}

/** For work that only reads: every target is tried. */
export function survey<T>(
  targets: readonly Target[],
  work: (target: Target) => Promise<T>,
  { concurrency, signal }: Pick<RolloutOptions<T>, 'concurrency' | 'signal'>,
): Promise<Outcome<T>[]> {
  return rollOut(targets, work, { concurrency, signal, continueOnError: true });
}

/** Does the work on each target. After a failure nothing new starts, while work under way is left to finish. */
export async function rollOut<T>(
  targets: readonly Target[],
  work: (target: Target) => Promise<T>,
  options: RolloutOptions<T>,
): Promise<Outcome<T>[]> {
  const outcomes = targets.map((target): Outcome<T> => ({ target }));
  let next = 0;
  let changed = 0;
  let stopped = false;
  const worker = async (goesOn: () => boolean): Promise<void> => {
    for (
      let target = targets[next];
      target && !stopped && !options.signal?.aborted && goesOn();
      target = targets[next]
    ) {
      const index = next++;
      const outcome = await attempt(target, work);
      outcomes[index] = outcome;
      if (options.changed?.(outcome)) changed++;
      if (outcome.error && !options.continueOnError) stopped = true;
      options.onOutcome?.(outcome);
    }
  };
  await worker(() => changed < (options.canaries ?? 0));
  await Promise.all(Array.from({ length: options.concurrency }, () => worker(() => true)));
  return outcomes;
}

/** Even a fault of our own must not hide what became of the other targets. */
async function attempt<T>(target: Target, work: (target: Target) => Promise<T>): Promise<Outcome<T>> {
  try {
    return { target, result: await work(target) };
  } catch (error) {
    return {
      target,
      error: error instanceof TrueupError ? error : new TrueupError('internal', String(error), { cause: error }),
    };
  }
}

/** What was confirmed for a target. If its preview failed, that is nothing. */
export function approvedIn(preview: Outcome<Proposal> | undefined): Proposal | undefined {
  return preview && (preview.result ?? proposalOf([]));
}
