import { TrueupError } from '../../support/errors.ts';
import type { Target } from './targets.ts';

/** In the order that a summary lists them. */
export const targetStatuses = ['changed', 'pending', 'up to date', 'not tried', 'failed'] as const;

export interface TargetResult<T> {
  readonly name: string;
  readonly status: (typeof targetStatuses)[number];
  readonly result?: T;
  readonly error?: TrueupError;
}

export interface PoolOptions {
  /** How many targets at once. Default: 4. */
  readonly concurrency?: number;
  /** Targets go one at a time until this many have been changed. Default: 1. */
  readonly canaries?: number;
  /** Go on to the other targets when one fails. */
  readonly continueOnError?: boolean;
  readonly signal?: AbortSignal;
}

/** Does the work on each target. After a failure nothing new starts, while work under way is left to finish. */
export async function rollOut<T>(
  targets: readonly Target[],
  work: (target: Target, index: number) => Promise<Omit<TargetResult<T>, 'name'>>,
  { concurrency = 4, canaries = 1, continueOnError, signal }: PoolOptions,
  onTarget?: (target: TargetResult<T>, finished: number, total: number) => void,
): Promise<TargetResult<T>[]> {
  const results = targets.map(({ name }): TargetResult<T> => ({ name, status: 'not tried' }));
  let next = 0;
  let finished = 0;
  let changed = 0;
  let stopped = false;
  const worker = async (goesOn: () => boolean): Promise<void> => {
    while (next < targets.length && !stopped && !signal?.aborted && goesOn()) {
      const index = next++;
      const target = targets[index] as Target;
      const result = { name: target.name, ...(await work(target, index).catch(failure)) };
      results[index] = result;
      if (result.status === 'changed') changed++;
      if (result.status === 'failed' && !continueOnError) stopped = true;
      onTarget?.(result, ++finished, targets.length);
    }
  };
  await worker(() => changed < canaries);
  await Promise.all(Array.from({ length: concurrency }, () => worker(() => true)));
  return results;
}

/** Even a fault of our own must not hide what became of the other targets. */
function failure(cause: unknown): Omit<TargetResult<never>, 'name'> {
  const error = cause instanceof TrueupError ? cause : new TrueupError('internal', String(cause), { cause });
  return { status: 'failed', error };
}
