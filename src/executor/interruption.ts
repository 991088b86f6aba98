import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { DatabaseError } from '../core/connection/database-error.ts';

/** Throws if told to stop. It first lets signals in, which a synchronous driver would keep out to the end. */
export async function checkInterruption(signal: AbortSignal | undefined): Promise<void> {
  if (!signal) return;
  await nextTurn();
  if (signal.aborted) throw new DatabaseError('cancelled', 'The work was interrupted.', { cause: signal.reason });
}

export async function pause(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  await sleep(milliseconds, undefined, { signal }).catch(() => checkInterruption(signal));
}
