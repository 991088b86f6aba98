import { isDatabaseError } from '../../../core/connection/database-error.ts';
import type { Session } from '../../../core/connection/session.ts';
import { joinedRuns } from '../../../core/operation/joined-runs.ts';
import { ServerOperation } from '../../../core/operation/server-operation.ts';
import { traitOf } from '../../../core/operation/traits.ts';
import { nameKey, nameLabel, type QualifiedName } from '../../../core/schema/common.ts';
import { build, runSql } from '../../../core/schema/operations/statements.ts';
import type { Hold } from '../../../executor/locking.ts';
import type { PlanStep } from '../../../planner/plan.ts';
import type { CheckLock } from '../../../planner/step.ts';
import { indexBy } from '../../../support/collections.ts';
import { RefusalError } from '../../../support/errors.ts';
import { listed } from '../../../support/words.ts';
import { probeName } from '../model/details.ts';
import { tableLocks, type TableLock } from '../model/own-operations.ts';
import { literal, qualified, words } from '../syntax.ts';
import { Cursor } from '../syntax/cursor.ts';
import { tablesIn, type TableReference } from '../syntax/tables-in.ts';
import { targetFor } from '../target.ts';

type Operations = readonly ServerOperation[];

/** Row locks stop no reader, but do not outlast the commit that begins each DDL statement. Only LOCK TABLES does. */
export async function hold(session: Session, locks: readonly CheckLock[], operations: Operations): Promise<Hold> {
  const ofRows = locks.every(({ mode }) => mode === 'rows');
  return (ofRows && (await holdRows(session, locks, operations))) || holdTables(session, locks, operations);
}

/** Undefined if a table's engine has no row locks. */
async function holdRows(session: Session, locks: readonly CheckLock[], all: Operations): Promise<Hold | undefined> {
  const tables = locks.map(
    ({ table: { schema, name } }) =>
      `(table_schema = ${schema === undefined ? 'DATABASE()' : literal(schema)} AND table_name = ${literal(name)})`,
  );
  const [state] = await session.query(`SELECT @@autocommit AS commits, EXISTS (SELECT 1 FROM information_schema.tables
    WHERE engine <> 'InnoDB' AND (${tables.join(' OR ')})) AS lacks`);
  // LOCK TABLES would commit a transaction of the script's own.
  const joins = session.inTransaction || Number(state?.commits) === 0;
  if (Number(state?.lacks) === 1 && !joins) return undefined;

  const { provider } = session.server;
  const prepare = (sql: string): ServerOperation => runSql(sql, provider, { trait: 'sets-session' });
  // A scan of the table itself, and not of an index, also locks the gaps where new rows would go.
  const take = locks.map(({ table, where }) =>
    prepare(words(`SELECT COUNT(*) FROM ${qualified(table)}`, where ? `WHERE ${where}` : 'USE INDEX ()', 'FOR UPDATE')),
  );
  if (joins) return { take, operations: all };
  // At a weaker isolation no gap is locked.
  take.unshift(prepare('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ'), prepare('START TRANSACTION'));
  // A step that brings its own transaction also ends it.
  const operations = all.filter((operation) => traitOf(operation) !== 'begins-transaction');
  const release = operations.length < all.length ? [] : [runSql('COMMIT', provider)];
  return { take, operations, release, abandon: 'ROLLBACK' };
}

/** A second LOCK TABLES would release the first, so the step's own become part of one. */
async function holdTables(session: Session, locks: readonly CheckLock[], all: Operations): Promise<Hold> {
  await refuseWithoutPrivilege(locks, session);
  const target = targetFor(session.server);
  const operations = all.filter(({ type }) => type !== 'LOCK_TABLES' && type !== 'UNLOCK_TABLES');
  const statements = joinedRuns(operations).flatMap((joined) => target.render(joined));
  const named = statements.flatMap(locks.some(({ mode }) => mode === 'rows') ? tablesIn : parentsIn);
  const wanted: TableLock[] = [
    ...named.map((table): TableLock => ({ table, alias: table.alias, mode: 'read' })),
    ...all.flatMap(({ type, values, spec }) =>
      type === 'LOCK_TABLES' ? tableLocks.read(values, spec, session.server.provider) : [],
    ),
    ...locks.map(({ table, alias, mode }): TableLock => ({ table, alias, mode: mode === 'read' ? mode : 'write' })),
  ];
  const writesLast = wanted.toSorted((a, b) => Number(a.mode === 'write') - Number(b.mode === 'write'));
  const merged = indexBy(writesLast, ({ table, alias }) => alias ?? nameKey(table));
  return {
    take: [build('LOCK_TABLES', tableLocks, [...merged.values()], target)],
    operations,
    release: [new ServerOperation('UNLOCK_TABLES', target)],
    abandon: 'UNLOCK TABLES',
  };
}

/** For an ALTER whose need of a lock shows only when its turn comes. A lock that the session holds already will do. */
export async function whileLocked(
  session: Session,
  table: QualifiedName,
  operations: Operations,
  work: () => Promise<unknown>,
): Promise<void> {
  // A session that holds locks may use no alias that it has not locked.
  const isLocked = await session.query(`SELECT 1 FROM ${qualified(table)} AS ${probeName()} LIMIT 0`).then(
    () => false,
    (error: unknown) => (isDatabaseError(error) && error.nativeCode === '1100') || Promise.reject(error as Error),
  );
  if (isLocked) return void (await work());
  const { take } = await holdTables(session, [{ table, mode: 'exclusive' }], operations);
  for (const sql of targetFor(session.server).render(take)) await session.run(sql);
  await work().finally(() => session.run('UNLOCK TABLES'));
}

/** A session that holds locks may add a foreign key only to a table that it has locked. */
function parentsIn(sql: string): Pick<TableReference, 'schema' | 'name' | 'alias'>[] {
  const cursor = new Cursor(sql);
  const parents = [];
  while (!cursor.done) {
    if (cursor.accept('REFERENCES')) parents.push(cursor.dottedName());
    else cursor.index++;
  }
  return parents;
}

/** Refuses steps that would stop halfway for want of a lock. */
export async function refuseUnlockable(steps: readonly PlanStep[], session: Session): Promise<void> {
  const locks = steps
    .flatMap(({ checks, foreseenChecks = [] }) => [...checks, ...foreseenChecks])
    .flatMap((check) => check.locks ?? []);
  const exclusive = locks.filter(({ mode }) => mode === 'exclusive');
  if (exclusive.length > 0) await refuseWithoutPrivilege(exclusive, session);
}

/** The server looks at the privilege before it looks for the table, so asking for one that is not there stops nobody. */
async function refuseWithoutPrivilege(locks: readonly CheckLock[], session: Session): Promise<void> {
  await session.run(`LOCK TABLES ${probeName()} READ`).catch((error: unknown) => {
    if (!isDatabaseError(error, 'permission-denied', 'unknown-object')) throw error;
    if (error.nativeCode !== '1044') return;
    const tables = listed([...new Set(locks.flatMap(({ table, mode }) => (mode === 'read' ? [] : nameLabel(table))))]);
    const message = `This account may not lock ${tables}, so a row that is written during the change could lose a value.`;
    throw new RefusalError('permission-denied', message, { hint: 'Grant it LOCK TABLES.', cause: error });
  });
}
