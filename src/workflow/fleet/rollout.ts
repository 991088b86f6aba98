import { isEmptyPlan, type Plan } from '../../planner/plan.ts';
import { TrueupError } from '../../support/errors.ts';
import type { Target } from './targets.ts';

/** With neither a plan nor an error, the target was not tried. */
export interface Outcome {
  readonly target: Target;
  readonly plan?: Plan;
  readonly error?: TrueupError;
}

export interface RolloutOptions {
  /** How many targets at once. */
  readonly concurrency: number;
  /** Targets go one at a time until this many have been changed. */
  readonly canaries?: number;
  readonly continueOnError?: boolean;
  readonly signal?: AbortSignal;
  readonly onOutcome?: (outcome: Outcome) => void;
}

/** Does the work on each target. After a failure nothing new starts, while work under way is left to finish. */
export async function rollOut(
  targets: readonly Target[],
  work: (target: Target) => Promise<Plan>,
  options: RolloutOptions,
): Promise<Outcome[]> {
  const outcomes = targets.map((target): Outcome => ({ target }));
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
      if (outcome.plan && !isEmptyPlan(outcome.plan)) changed++;
      if (outcome.error && !options.continueOnError) stopped = true;
      options.onOutcome?.(outcome);
    }
  };
  await worker(() => changed < (options.canaries ?? 0));
  await Promise.all(Array.from({ length: options.concurrency }, () => worker(() => true)));
  return outcomes;
}

/** Even a fault of our own must not hide what became of the other targets. */
async function attempt(target: Target, work: (target: Target) => Promise<Plan>): Promise<Outcome> {
  try {
    return { target, plan: await work(target) };
  } catch (error) {
    return {
      target,
      error: error instanceof TrueupError ? error : new TrueupError('internal', String(error), { cause: error }),
    };
  }
}
