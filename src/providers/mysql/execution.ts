import { isDatabaseError } from '../../core/connection/database-error.ts';
import type { Session } from '../../core/connection/session.ts';
import type { Execution } from '../../executor/execution.ts';
import { modifiersOf } from '../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import { readUpdate } from '../../core/schema/operations/statements.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import { toOperation } from '../../core/schema/operations/to-operation.ts';
import { updateInBatches } from './execution/batched-update.ts';
import { lacksDefinition, withDefinition } from './execution/column-definition.ts';
import { counterClause } from './execution/counter.ts';
import { sweepProbes } from './execution/probes.ts';
import { refuseLostPrograms } from './execution/recreated-programs.ts';
import { createsProgram } from './render/script.ts';
import { applySettings, ownMode, stateTimestamps, strictMode } from './execution/settings.ts';
import { literal } from './syntax.ts';
import { targetFor } from './target.ts';
import { locking } from './locking.ts';

export const execution: Execution = {
  transactionalDdl: false,
  locking,
  maintenanceDatabases: [undefined],

  async prepare(session) {
    await sweepProbes(session);
    const restores = [await applySettings(session), await stateTimestamps(session)];
    return async () => {
      // A step that failed may have left its table locked.
      await session.run('UNLOCK TABLES');
      for (const restore of restores) await restore();
    };
  },

  vet: refuseLostPrograms,

  begin: (session) => session.run('START TRANSACTION'),

  async perform(operations, session, signal, onEffect) {
    const [first] = operations;
    if (!first) return false;
    const run = async (statements: readonly string[]): Promise<true> => {
      for (const sql of statements) {
        await session.run(sql, { signal });
        if (!sql.startsWith('SET ')) onEffect?.();
      }
      return true;
    };
    const render = (list: readonly ServerOperation[]): string[] => targetFor(session.server).render(list);
    if (createsProgram(first)) return inOwnMode(session, () => run(render(operations)));
    if (modifiersOf(first).algorithm === 'INSTANT') return instantOrInPlace(render(operations), run);
    if (first.type === 'UPDATE_ROWS' && operations.length === 1) {
      const update = readUpdate(first, session.server.provider);
      return update.batchSize ? updateInBatches(update, update.batchSize, session, signal) : false;
    }
    const counter = await counterClause(operations, session);
    if (counter) return run(render([...operations, counter]));
    const [edit] = first.type.endsWith('_COLUMN') ? toEdits(first, session.server.provider) : [];
    if (!edit || !lacksDefinition(edit, session)) return false;
    return run(
      render([toOperation(await withDefinition(edit, session), session.server.provider), ...operations.slice(1)]),
    );
  },
};

/** A stored program keeps the mode that it was created under, which must not be ours. */
async function inOwnMode(session: Session, work: () => Promise<true>): Promise<true> {
  const mode = ownMode(session);
  if (mode === undefined) return work();
  await session.run(`SET SESSION sql_mode = ${literal(mode)}`);
  try {
    return await work();
  } finally {
    await session.run(`SET SESSION sql_mode = ${literal(strictMode)}`);
  }
}

/** The server's errors for an algorithm that it cannot use, and for a table that has had all the instant changes it may. */
const notInstant = new Set(['1845', '1846', '4080', '4092', '4157', '4158']);

/** Whether INSTANT is possible also depends on a table's history, which nothing shows. */
async function instantOrInPlace(
  statements: readonly string[],
  run: (statements: readonly string[]) => Promise<true>,
): Promise<true> {
  for (const sql of statements) {
    await run([sql]).catch((error: unknown) => {
      if (!isDatabaseError(error) || !notInstant.has(error.nativeCode ?? '')) throw error;
      return run([sql.replace(/ALGORITHM=INSTANT$/, 'LOCK=NONE')]);
    });
  }
  return true;
}
