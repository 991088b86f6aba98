import { isDatabaseError } from '../../core/connection/database-error.ts';
import type { Session } from '../../core/connection/session.ts';
import type { Execution } from '../../executor/execution.ts';
import { modifiersOf } from '../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import { hazardsOf } from './hazards.ts';
import { locking } from './locking.ts';
import { literal, qualified } from './syntax.ts';
import { targetFor } from './target.ts';

/**
 * Local to the transaction, so that they hold through a pooler and outlast nothing. A routine's body may name what
 * comes later, a policy must fail a query rather than hide rows from it, and pending checks would block ALTER TABLE.
 */
const opening =
  'BEGIN; SET LOCAL check_function_bodies = off; SET LOCAL row_security = off; SET CONSTRAINTS ALL IMMEDIATE';

export const execution: Execution = {
  transactionalDdl: true,
  locking,
  batchesCreates: true,
  hazardsOf,
  maintenanceDatabases: ['postgres', 'template1'],
  prepare: async () => async () => {},
  begin: (session) => session.run(opening),

  async perform([operation], session, signal) {
    if (!operation) return false;
    const { concurrently, ifNotExists } = modifiersOf(operation);
    const buildsIndex = operation.type === 'CREATE_INDEX' && concurrently;
    if (!buildsIndex && !(operation.type === 'CREATE_DB' && ifNotExists)) return false;
    try {
      for (const sql of targetFor(session.server).render([operation])) await session.run(sql, { signal });
    } catch (error) {
      const exists = isDatabaseError(error, 'duplicate-object');
      if (buildsIndex && !exists) await dropHalfBuilt(operation, session).catch(() => {});
      if (buildsIndex || !exists) throw error;
    }
    return true;
  },
};

/** A concurrent build that fails leaves an index that is never read, yet slows or refuses writes. */
async function dropHalfBuilt(operation: ServerOperation, session: Session): Promise<void> {
  const subject = toEdits(operation, 'postgres')[0]?.subject;
  if (subject?.kind !== 'index') return;
  const name = qualified({ schema: subject.table.schema, name: subject.object.name });
  const left = await session.query(
    `SELECT 1 FROM pg_index WHERE indexrelid = to_regclass(${literal(name)}) AND NOT indisvalid`,
  );
  if (left.length > 0) await session.run(`DROP INDEX CONCURRENTLY ${name}`);
}
