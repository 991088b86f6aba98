import { DatabaseError, isDatabaseError } from '../../../core/connection/database-error.ts';
import type { Session } from '../../../core/connection/session.ts';
import type { PlanStep } from '../../../planner/plan.ts';
import { objectsNamedBy } from '../../../planner/step-objects.ts';
import { clip } from '../model/names.ts';

interface InvalidIndex {
  readonly name: string;
  /** Its name as SQL. */
  readonly sql: string;
  readonly table: string;
  readonly schema: string;
  /** Whether its table is found on the search path. */
  readonly visible: boolean;
}

/** The invalid indexes that the step names. Another session may be building one of the same name in another schema. */
export async function invalidIndexes(session: Session, step: PlanStep): Promise<string[]> {
  const named = objectsNamedBy(step, 'postgres').map(({ schema, name }) => ({ schema, name: clip(name) }));
  const indexes = await session.query<InvalidIndex>(`SELECT c.relname AS name, c.oid::regclass::text AS sql,
      t.relname AS table, n.nspname AS schema, pg_catalog.pg_table_is_visible(t.oid) AS visible
    FROM pg_catalog.pg_index i JOIN pg_catalog.pg_class c ON c.oid = i.indexrelid
    JOIN pg_catalog.pg_class t ON t.oid = i.indrelid JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
    WHERE NOT i.indisvalid AND c.relkind = 'i'`);
  return indexes
    .filter((index) => named.some(({ name }) => name === index.name))
    .filter((index) =>
      named.some(({ schema, name }) => name === index.table && (schema ? schema === index.schema : index.visible)),
    )
    .map(({ sql }) => sql);
}

/**
 * A concurrent build that fails leaves an index that is never read, yet slows or refuses writes. This drops it, and
 * gives the error to throw, which says so if that failed too.
 */
export async function afterFailedBuild(
  session: Session,
  step: PlanStep,
  known: readonly string[],
  error: unknown,
): Promise<unknown> {
  const left: string[] = [];
  for (const index of await invalidIndexes(session, step).catch(() => [])) {
    if (!known.includes(index)) await session.run(`DROP INDEX CONCURRENTLY ${index}`).catch(() => left.push(index));
  }
  if (left.length === 0 || !isDatabaseError(error)) return error;
  const hint = `The invalid index ${left.join(', ')} could not be removed yet. The next apply does that.`;
  return new DatabaseError(error.code, error.message, { hint, sqlState: error.sqlState, cause: error });
}
