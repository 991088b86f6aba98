import { isDatabaseError } from '../../core/connection/database-error.ts';
import type { Session } from '../../core/connection/session.ts';
import type { OperationTarget } from '../../core/operation/target.ts';
import type { Edit } from '../../core/schema/edit.ts';
import type { SqlObject } from '../../core/schema/sql-object.ts';
import type { Execution } from '../../executor/execution.ts';
import { modifiersOf, modify } from '../../core/operation/modifiers.ts';
import { ServerOperation } from '../../core/operation/server-operation.ts';
import { readUpdate } from '../../core/schema/operations/statements.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import { toOperation } from '../../core/schema/operations/to-operation.ts';
import { capabilitiesOf } from './capabilities.ts';
import { updateInBatches } from './execution/batched-update.ts';
import { completeEdit } from './execution/complete-edit.ts';
import { counterClause } from './execution/counter.ts';
import { inEventZone } from './execution/event-zone.ts';
import { floatDefaultsAtRisk } from './execution/float-defaults.ts';
import { instantsAtRisk, refuseMovedInstants } from './execution/instants.ts';
import { sweepProbes } from './execution/probes.ts';
import { refuseLostPrograms } from './execution/recreated-programs.ts';
import { checkRelistedRows } from './execution/relisted-rows.ts';
import { switchMode } from './render/objects.ts';
import { createsProgram } from './render/script.ts';
import {
  applySettings,
  fixSettings,
  inOwnMode,
  isLax,
  ownMode,
  stateTimestamps,
  withFullQuotients,
  withVariables,
} from './execution/settings.ts';
import { checkPositions } from './checks/positions.ts';
import { scratchSessions, withInertEvent } from './scratch/events.ts';
import { parseProgram } from './syntax/program.ts';
import { tableChangeOf, type TableChange } from './syntax/table-change.ts';
import { targetFor } from './target.ts';
import { locking } from './locking.ts';
import { refuseUnlockable, whileLocked } from './locking/hold.ts';

export const execution: Execution = {
  transactionalDdl: false,
  locking,
  bodies: async () => (await import('./bodies.ts')).bodyRules,
  completeEdit,
  maintenanceDatabases: [undefined],

  async prepare(session) {
    const restores = [await applySettings(session), await stateTimestamps(session)];
    await sweepProbes(session);
    return async () => {
      // A step that failed may have left its table locked.
      await session.run('UNLOCK TABLES');
      for (const restore of restores) await restore();
    };
  },

  fixSettings,

  async vet(steps, session) {
    await refuseUnlockable(steps, session);
    await refuseLostPrograms(steps, session);
  },

  isLax,
  checkRetyping: checkPositions,
  checkRelistedRows,

  begin: (session) => session.run('START TRANSACTION'),

  async perform(operations, session, signal, onEffect) {
    const send = (sql: string): Promise<void> => session.run(sql, { signal }).then(onEffect);
    const [risk, repair] = [await instantsAtRisk(operations, session), await floatDefaultsAtRisk(operations, session)];
    if (!risk && !repair) return performSpecially(operations, session, send, signal);
    const perform = async (): Promise<true> =>
      (await performSpecially(operations, session, send, signal)) || sendAll(operations, session, send);
    if (!risk) await perform();
    else if (!risk.needsZone) await withVariables(session, { time_zone: '+00:00' }, perform);
    else if (!(await alterWithoutCopy(operations, session, send))) {
      const checked = (): Promise<true> => refuseMovedInstants(risk, session, signal).then(perform);
      await (operations[0]?.type === 'UPDATE_ROWS' ? checked() : whileLocked(session, risk.table, operations, checked));
    }
    if (repair) await send(await repair());
    return true;
  },
};

type Send = (sql: string) => Promise<void>;

async function sendAll(operations: readonly ServerOperation[], { server }: Session, send: Send): Promise<true> {
  for (const sql of targetFor(server).render(operations)) await send(sql);
  return true;
}

/** False where it takes no more than sending their SQL. */
async function performSpecially(
  operations: readonly ServerOperation[],
  session: Session,
  send: Send,
  signal: AbortSignal | undefined,
): Promise<boolean> {
  const [first, ...joined] = operations;
  if (!first) return false;
  const { provider } = session.server;
  const run = (list: readonly ServerOperation[]): Promise<true> => sendAll(list, session, send);
  if (createsProgram(first)) {
    const sendInert: Send = (sql) => send(scratchSessions.has(session) ? withInertEvent(sql) : sql);
    return inEventZone(first, session, () =>
      inProgramMode(first, session, (create) => sendAll([create, ...joined], session, sendInert)),
    );
  }
  if (first.type === 'RUN_SQL') return isProgram(first) && inOwnMode(session, () => run(operations));
  if (asksForInstant(first)) return instantOrInPlace(operations, targetFor(session.server), send);
  if (first.type === 'UPDATE_ROWS' && joined.length === 0) {
    const update = readUpdate(first, provider);
    return withFullQuotients(update, session, () =>
      update.batchSize ? updateInBatches(update, update.batchSize, session, signal) : run(operations),
    );
  }
  const counter = await counterClause(operations, session);
  return counter !== undefined && run([...operations, counter]);
}

function isProgram(operation: ServerOperation): boolean {
  const sql = operation.text('/SQL_P/SQL') ?? '';
  return /^\s*create\b/i.test(sql) && parseProgram(sql) !== undefined;
}

/** False, with nothing changed, if the server would have to copy the table. */
async function alterWithoutCopy(
  operations: readonly ServerOperation[],
  session: Session,
  send: Send,
): Promise<boolean> {
  const [first, ...joined] = operations;
  const written = tableChangeOf(first);
  if (written) return sendWithoutCopy(written, session, send);
  if (!first || first.type === 'UPDATE_ROWS' || modifiersOf(first).algorithm === 'COPY') return false;
  const copy = ServerOperation.of(first.type, targetFor(session.server), { ...first.values });
  const { algorithm = capabilitiesOf(session.server).instantAlgorithm ? 'INSTANT' : 'INPLACE' } = modifiersOf(first);
  const quick = [modify(copy, { algorithm }), ...joined];
  try {
    return (await performSpecially(quick, session, send, undefined)) || (await sendAll(quick, session, send));
  } catch (error) {
    if (isDatabaseError(error) && notInstant.has(error.nativeCode ?? '')) return false;
    throw error;
  }
}

/** The same for a hand-written ALTER TABLE. The algorithms are those that the server would try first anyway. */
async function sendWithoutCopy({ sql, clauses }: TableChange, { server }: Session, send: Send): Promise<boolean> {
  if (clauses.some(({ keyword }) => /^(?:ALGORITHM|PARTITION|PARTITIONING)$/.test(keyword))) return false;
  const start = clauses[0]?.start;
  for (const algorithm of capabilitiesOf(server).instantAlgorithm ? ['INSTANT', 'INPLACE'] : ['INPLACE']) {
    try {
      await send(`${sql.slice(0, start)}ALGORITHM = ${algorithm}, ${sql.slice(start)}`);
      return true;
    } catch (error) {
      // MySQL has an error of its own for INSTANT with a LOCK clause.
      if (!isDatabaseError(error) || !(notInstant.has(error.nativeCode ?? '') || error.nativeCode === '1221'))
        throw error;
    }
  }
  return false;
}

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
  send: Send,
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
