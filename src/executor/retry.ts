import { DatabaseError, isDatabaseError } from '../core/connection/database-error.ts';
import type { Session } from '../core/connection/session.ts';
import { dialectOf } from '../core/sql/dialect.ts';
import { redactSql, withoutLiterals } from '../core/sql/redact.ts';
import type { PlanStep } from '../planner/plan.ts';
import { formatDuration } from '../support/duration.ts';
import { counted, shortened } from '../support/words.ts';
import { pause } from './interruption.ts';
import type { ExecutionTarget, RunnerOptions } from './job.ts';
import { backoff, limitsOf } from './limits.ts';
import type { Blocker } from './locking.ts';

const mostBlockers = 3;

/** Whether the failure came of other sessions' locks, and so may pass. */
export function isContention(error: unknown): error is DatabaseError {
  return isDatabaseError(error, 'lock-timeout', 'deadlock', 'serialization-failure');
}

/** Waits before retry number `retry`, with nothing held. */
export async function standBack(retry: number, options: RunnerOptions): Promise<void> {
  const wait = backoff(retry);
  const count = `${retry} of ${limitsOf(options).lockRetries}`;
  options.onNotice?.(`Another session is in the way. Trying again in ${formatDuration(wait)} (${count}).`);
  await pause(wait, options.signal);
}

/** The error for giving up, with the sessions that kept the step waiting. */
export async function gaveUp(
  database: ExecutionTarget,
  error: DatabaseError,
  step: PlanStep | undefined,
  tries: number,
): Promise<DatabaseError> {
  const blockers = (await database.execution.locking.blockers?.(database.session, step).catch(() => [])) ?? [];
  const lines = [
    `Gave up waiting for a lock after ${counted(tries, 'try')}: ${error.message}`,
    ...blockers.slice(0, mostBlockers).map((blocker) => describeBlocker(blocker, database.session)),
  ];
  const advice = 'Let the other session finish, or wait longer with --lock-timeout or --lock-retries.';
  const hint = [error.hint, advice].filter(Boolean).join(' ');
  return new DatabaseError(error.code, lines.join('\n'), { hint, cause: error, sqlState: error.sqlState });
}

function describeBlocker({ id, user, idle, seconds, query }: Blocker, session: Session): string {
  const time = seconds === undefined ? '' : ` for ${formatDuration(seconds * 1000)}`;
  const state = idle ? `idle in a transaction that has been open${time}` : `at work${time}`;
  const redact = session.showsValues ? redactSql : withoutLiterals;
  const shown = query && redact(query, dialectOf(session.server.provider));
  const text = shown ? `${idle ? ', after' : ', on'}: ${shortened(shown, 200)}` : '';
  return `  Blocked by session ${id}${user ? ` (${user})` : ''}, ${state}${text}`;
}
