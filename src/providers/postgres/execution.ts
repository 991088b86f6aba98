import { isDatabaseError } from '../../core/connection/database-error.ts';
import type { Execution } from '../../executor/execution.ts';
import { modifiersOf } from '../../core/operation/modifiers.ts';
import { fixSettings } from './execution/settings.ts';
import { hazardsOf } from './hazards.ts';
import { locking } from './locking.ts';
import { completeEdit } from './execution/complete-edit.ts';
import { checkSearchPath, holdPlace } from './execution/place.ts';
import { targetFor } from './target.ts';

/**
 * Local to the transaction, so that they hold through a pooler and outlast nothing. A routine's body may name what
 * comes later, a policy must fail a query rather than hide rows from it, and pending checks would block ALTER TABLE.
 * At any stricter isolation, a table that has just been locked would still be read as it was when the plan was made.
 */
const opening =
  'BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL check_function_bodies = off; SET LOCAL row_security = off; SET CONSTRAINTS ALL IMMEDIATE';

export const execution: Execution = {
  transactionalDdl: true,
  locking,
  bodies: async () => (await import('./bodies.ts')).bodyRules,
  batchesCreates: true,
  hazardsOf,
  completeEdit,
  maintenanceDatabases: ['postgres', 'template1'],
  holdPlace,
  vet: checkSearchPath,
  prepare: async () => async () => {},
  fixSettings,
  settingsRoundValues: true,
  begin: (session) => session.run(opening),

  /** CREATE DATABASE has no IF NOT EXISTS, and cannot run in a block. */
  async perform([operation], session, signal) {
    if (operation?.type !== 'CREATE_DB' || !modifiersOf(operation).ifNotExists) return false;
    try {
      for (const sql of targetFor(session.server).render([operation])) await session.run(sql, { signal });
    } catch (error) {
      if (!isDatabaseError(error, 'duplicate-object')) throw error;
    }
    return true;
  },
};
