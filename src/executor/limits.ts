import { DatabaseError, isDatabaseError } from '../core/connection/database-error.ts';
import { formatDuration } from '../support/duration.ts';

export interface LimitOptions {
  /** Milliseconds that a statement may wait for a lock, or 0 for no limit. Default: 2,000. */
  readonly lockTimeout?: number;
  /** How often to try again after such a wait. Default: 5. */
  readonly lockRetries?: number;
  /** Milliseconds that a statement may run, or 0 for no limit. By default, the server's own limit holds. */
  readonly statementTimeout?: number;
}

export interface Limits extends LimitOptions {
  readonly lockTimeout: number;
  readonly lockRetries: number;
}

export type Bounds = LimitOptions & { readonly signal?: AbortSignal };

/** The wait is longer than the second after which PostgreSQL cancels an autovacuum that is in the way. */
export function limitsOf({ lockTimeout = 2000, lockRetries = 5, statementTimeout }: LimitOptions): Limits {
  return { lockTimeout, lockRetries, statementTimeout };
}

/** Doubles from a quarter of a second, with some chance in it so that rivals do not return together. */
export function backoff(retry: number): number {
  return Math.round(Math.min(250 * 2 ** (retry - 1), 10_000) * (0.75 + Math.random() / 2));
}

/** Cancels `work` when its time is up. Not every server can limit DDL, and a pooler keeps no setting. */
export async function withinTime<T>(
  { statementTimeout, signal }: Bounds,
  work: (signal?: AbortSignal) => Promise<T>,
): Promise<T> {
  if (!statementTimeout) return work(signal);
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), statementTimeout);
  try {
    return await work(signal ? AbortSignal.any([signal, deadline.signal]) : deadline.signal);
  } catch (error) {
    const late = deadline.signal.aborted && isDatabaseError(error, 'cancelled');
    if (!late && !isDatabaseError(error, 'statement-timeout')) throw error;
    throw new DatabaseError('statement-timeout', `It ran for longer than ${formatDuration(statementTimeout)}.`, {
      hint: 'Raise --statement-timeout.',
      cause: error,
    });
  } finally {
    clearTimeout(timer);
  }
}
