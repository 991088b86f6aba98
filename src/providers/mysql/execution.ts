import { isDatabaseError } from '../../core/connection/database-error.ts';
import type { Session } from '../../core/connection/session.ts';
import type { OperationTarget } from '../../core/operation/target.ts';
import type { Edit } from '../../core/schema/edit.ts';
import { formOfType } from '../../core/schema/operations/forms.ts';
import type { SqlObject } from '../../core/schema/sql-object.ts';
import type { Execution } from '../../executor/execution.ts';
import { modifiersOf, modify } from '../../core/operation/modifiers.ts';
import { ServerOperation } from '../../core/operation/server-operation.ts';
import { readUpdate } from '../../core/schema/operations/statements.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import { toOperation } from '../../core/schema/operations/to-operation.ts';
import { updateInBatches } from './execution/batched-update.ts';
import { lacksDefinition, withDefinition } from './execution/column-definition.ts';
import { counterClause } from './execution/counter.ts';
import { sweepProbes } from './execution/probes.ts';
import { refuseLostPrograms } from './execution/recreated-programs.ts';
import { switchMode } from './render/objects.ts';
import { createsProgram } from './render/script.ts';
import { applySettings, ownMode, stateTimestamps } from './execution/settings.ts';
import { targetFor } from './target.ts';
import { locking } from './locking.ts';
import { refuseUnlockable } from './locking/hold.ts';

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

  async vet(steps, session) {
    await refuseUnlockable(steps, session);
    await refuseLostPrograms(steps, session);
  },

  begin: (session) => session.run('START TRANSACTION'),

  async perform(operations, session, signal, onEffect) {
    const [first, ...joined] = operations;
    if (!first) return false;
    const { provider } = session.server;
    const target = targetFor(session.server);
    const send = (sql: string): Promise<void> => session.run(sql, { signal }).then(onEffect);
    const run = async (list: readonly ServerOperation[]): Promise<true> => {
      for (const sql of target.render(list)) await send(sql);
      return true;
    };
    if (createsProgram(first)) return inProgramMode(first, session, (create) => run([create, ...joined]));
    if (asksForInstant(first)) return instantOrInPlace(operations, target, send);
    if (first.type === 'UPDATE_ROWS' && joined.length === 0) {
      const update = readUpdate(first, provider);
      return update.batchSize ? updateInBatches(update, update.batchSize, session, signal) : false;
    }
    const counter = await counterClause(operations, session);
    if (counter) return run([...operations, counter]);
    const [edit] = formOfType(first.type)?.kind === 'column' ? toEdits(first, provider) : [];
    if (!edit || !lacksDefinition(edit, session)) return false;
    return run([toOperation(await withDefinition(edit, session), provider), ...joined]);
  },
};

/** A stored program keeps the sql_mode that it was created under: the one that it states, or else the user's, never ours. */
async function inProgramMode(
  operation: ServerOperation,
  session: Session,
  run: (create: ServerOperation) => Promise<true>,
): Promise<true> {
  const { provider } = session.server;
  const [edit] = toEdits(operation, provider) as [Edit];
  const program = edit.subject.object as SqlObject;
  const { sqlMode = ownMode(session), ...mysql } = program.mysql ?? {};
  if (sqlMode === undefined) return run(operation);
  const subject = { kind: 'sqlObject', object: { ...program, mysql } } as const;
  const [enter, leave] = switchMode(sqlMode);
  await session.run(enter);
  try {
    return await run(toOperation({ ...edit, subject }, provider, modifiersOf(operation)));
  } finally {
    await session.run(leave);
  }
}

/** The server's errors for an algorithm that it cannot use, and for a table that has had all the instant changes it may. */
const notInstant = new Set(['1845', '1846', '4080', '4092', '4157', '4158']);

function asksForInstant(operation: ServerOperation): boolean {
  const { algorithm, lock } = modifiersOf(operation);
  return algorithm === 'INSTANT' && lock === undefined;
}

/** Whether INSTANT is possible also depends on a table's history, which nothing shows. LOCK=NONE is the next best. */
async function instantOrInPlace(
  operations: readonly ServerOperation[],
  target: OperationTarget,
  send: (sql: string) => Promise<void>,
): Promise<true> {
  const inPlace = operations.map((operation) => {
    const copy = ServerOperation.of(operation.type, target, { ...operation.values });
    return asksForInstant(copy) ? modify(copy, { algorithm: undefined, lock: 'NONE' }) : copy;
  });
  const fallbacks = target.render(inPlace);
  for (const [index, sql] of target.render(operations).entries()) {
    await send(sql).catch((error: unknown) => {
      if (!isDatabaseError(error) || !notInstant.has(error.nativeCode ?? '')) throw error;
      return send(fallbacks[index] ?? sql);
    });
  }
  return true;
}
