import type { Session } from '../core/connection/session.ts';
import { TrueupError } from '../support/errors.ts';
import { pause } from './interruption.ts';
import type { ExecutionTarget, RunnerOptions } from './job.ts';
import type { Claim } from './locking.ts';

const held = new WeakMap<Session, Claim>();
const longestPause = 500;

/**
 * Runs `work` while no other trueup changes this database, or this tenant. It waits for as long as another does.
 * Calls may nest.
 */
export async function withLock<T>(
  database: ExecutionTarget,
  options: RunnerOptions,
  work: () => Promise<T>,
): Promise<T> {
  const { session, execution, schemas } = database;
  if (held.has(session)) return work();
  refuseOpenTransaction(database);
  const claim = await execution.locking.claim(session, schemas);
  try {
    for (let tries = 1; !(await claim.take()); tries++) {
      if (tries === 1) options.onNotice?.('Waiting for another trueup to finish with this database.');
      await pause(Math.min(20 * tries, longestPause) * (1 + Math.random() / 2), options.signal);
    }
    held.set(session, claim);
    return await work();
  } finally {
    held.delete(session);
    // If this fails the connection is lost, and the lock with it.
    await claim.end().catch(() => {});
  }
}

/** Throws if the session took the lock and has since lost it. */
export async function confirmLock(session: Session): Promise<void> {
  if ((await held.get(session)?.holds?.()) ?? true) return;
  throw new TrueupError('lock-lost', 'The connection that held the migration lock was lost.');
}

export function refuseOpenTransaction({ session }: ExecutionTarget): void {
  if (!session.inTransaction) return;
  throw new TrueupError('transaction-open', 'The connection is in a transaction.', {
    hint: 'Commit it or roll it back first: changing a schema takes transactions of its own.',
  });
}
