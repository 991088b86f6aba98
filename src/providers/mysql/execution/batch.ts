import { isDatabaseError, type DatabaseError } from '../../../core/connection/database-error.ts';
import type { Session } from '../../../core/connection/session.ts';

export type Row = Record<string, unknown>;

/** Statements that succeed or fail together, or one by itself. */
type Unit = string | readonly string[];

/** The rows of a unit's statements, or why one of its statements failed. */
export type Outcome =
  { readonly rows: Row[]; readonly error?: undefined } | { readonly rows?: undefined; readonly error: DatabaseError };

/** Well under the smallest default of max_allowed_packet. */
const batchLength = 500_000;

/**
 * Runs units of statements in as few round trips as their size allows. A failure ends a batch, so that batch is halved
 * until the unit at fault stands alone: a unit must be harmless to repeat. `isFinal` picks failures that every unit
 * would meet, which are thrown.
 */
export async function runUnits(
  session: Session,
  units: readonly Unit[],
  isFinal: (error: DatabaseError) => boolean = () => false,
): Promise<Outcome[]> {
  const run = async (batch: readonly (readonly string[])[]): Promise<Outcome[]> => {
    try {
      const results = await session.queryAll(batch.flat());
      let end = 0;
      return batch.map((unit) => ({ rows: results.slice(end, (end += unit.length)).flat() }));
    } catch (error) {
      if (!isDatabaseError(error) || endsSession(error) || isFinal(error)) throw error;
      if (batch.length === 1) return [{ error }];
      const middle = batch.length >> 1;
      return [...(await run(batch.slice(0, middle))), ...(await run(batch.slice(middle)))];
    }
  };
  const outcomes: Outcome[][] = [];
  for (const batch of batches(units.map((unit) => [unit].flat()))) outcomes.push(await run(batch));
  return outcomes.flat();
}

function endsSession(error: DatabaseError): boolean {
  return isDatabaseError(error, 'connection-lost', 'connection-closed', 'cancelled', 'lock-timeout', 'deadlock');
}

function* batches(units: readonly (readonly string[])[]): Generator<readonly (readonly string[])[]> {
  let first = 0;
  let length = 0;
  for (const [index, unit] of units.entries()) {
    length += unit.reduce((sum, statement) => sum + statement.length, 0);
    if (length < batchLength && index < units.length - 1) continue;
    yield units.slice(first, index + 1);
    first = index + 1;
    length = 0;
  }
}

/** A value as text. Some releases send names and definitions as binary. */
export function textOf(value: unknown): string {
  if (value instanceof Uint8Array) return Buffer.from(value).toString();
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint' ? String(value) : '';
}
