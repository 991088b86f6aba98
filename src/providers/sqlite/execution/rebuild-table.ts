import type { Session } from '../../../core/connection/session.ts';
import type { Table } from '../../../core/schema/table.ts';
import { RefusalError, TrueupError } from '../../../support/errors.ts';
import { readTable } from '../catalog/tables.ts';
import { isVirtual, readBuiltins, storedObjects, type StoredObject } from '../catalog/stored-objects.ts';
import { changedColumns } from '../checks/rows.ts';
import { foreignKeyContent, keyContent } from '../model/constraints.ts';
import { unknownCollation, unknownNames, unqualified } from '../model/expressions.ts';
import type { Rebuild } from '../merge/rebuild.ts';
import { rebuildSql } from '../render/rebuild.ts';
import { tableSql } from '../render/tables.ts';
import { byName, fold, quote, tokensOf } from '../syntax.ts';
import { renameOrDrop } from './rename-or-drop.ts';
import type { OrphanWatch } from './foreign-keys.ts';
import { indexesToKeep, moveIndexes } from './kept-indexes.ts';
import { storeTexts } from './schema-text.ts';
import { execute } from './execute.ts';
import { buildIndex, createIndex, createTableOrStandIn, giveRealText, hasRows, needsApplication } from './stand-ins.ts';
import { keepStatistics } from './statistics.ts';

/** Runs the statements that the rebuild renders to, and keeps the indexes, triggers and statistics that it omits. */
export async function rebuildTable(session: Session, rebuild: Rebuild, orphans: OrphanWatch): Promise<void> {
  const { table } = rebuild;
  const stored = await storedObjects(session, table.name);
  await refuseEnforcedKeys(session);
  const old = replaceable(stored, rebuild);
  const changed = changedByCopy(old, rebuild);
  await watchKeys(old, table, changed, orphans);
  const kept = await indexesToKeep(session, stored, old, rebuild, changed);
  const putStatisticsBack = await keepStatistics(session, table.name);

  const indexes = table.indexes.filter((index) => !kept.some(({ name }) => fold(name) === fold(index.name)));
  const { scratch, create, copy, drop, rename } = rebuildSql(rebuild);
  const stoodIn = await createTableOrStandIn(session, create);
  if (stoodIn) await refuseUncomputable(session, table);
  for (const sql of copy) await execute(session, sql);
  await moveIndexes(session, kept, scratch);
  await execute(session, drop);
  await session.run('PRAGMA legacy_alter_table = ON');
  await renameOrDrop(session, rename, []).finally(() => session.run('PRAGMA legacy_alter_table = OFF'));
  if (stoodIn || table.checks.some(({ sql }) => unqualified(sql) !== sql))
    await giveRealText(session, table.name, tableSql(table, { remarks: true }));
  await storeTexts(session, kept);
  for (const index of indexes) await buildIndex(session, index, table.name);
  for (const sql of rebuild.triggers) await execute(session, sql);

  const identity = ({ type, name }: StoredObject): string => `${type} ${fold(name)}`;
  const present = new Set((await storedObjects(session, table.name)).map(identity));
  for (const object of stored.filter((one) => !present.has(identity(one))))
    await (object.type === 'index' ? createIndex(session, object) : execute(session, object.sql));
  await putStatisticsBack();
}

async function refuseEnforcedKeys(session: Session): Promise<void> {
  const [setting] = await session.query<{ foreign_keys: number }>('PRAGMA foreign_keys');
  if (session.inTransaction && !setting?.foreign_keys) return;
  throw new RefusalError('foreign-keys-on', 'A table can be rebuilt only in a transaction, with foreign keys off.', {
    hint: 'Run PRAGMA foreign_keys = OFF, and then BEGIN.',
  });
}

/** The table as it is, provided that the rebuild accounts for all of it. */
function replaceable(stored: readonly StoredObject[], { table: wanted, values, dropped }: Rebuild): Table {
  const found = stored.find((object) => object.type === 'table' && !isVirtual(object));
  if (!found) throw new TrueupError('unknown-table', `There is no ordinary table ${wanted.name} to rebuild.`);
  const { table, unread } = readTable(found.sql);
  const computed = [...table.columns, ...wanted.columns].flatMap(({ name, generated }) => (generated ? [name] : []));
  const accounted = new Set([...values.map(({ column }) => column), ...dropped, ...computed].map(fold));
  const lost = [...unread, ...table.columns.flatMap(({ name }) => (accounted.has(fold(name)) ? [] : [name]))];
  if (lost.length === 0) return table;
  throw new RefusalError(
    'unmanaged-attribute',
    `Rebuilding ${table.name} would lose ${lost.map((one) => `"${one}"`).join(', ')}.`,
    {
      hint: 'If the rebuild comes from a plan, make the plan again.',
    },
  );
}

/** The folded names of the columns that are new, or that the copy does not leave as they are. */
function changedByCopy(old: Table, { table, values, from }: Rebuild): Set<string> {
  const changed = changedColumns(old, table);
  for (const { column, sql } of values) if (from !== undefined || sql !== quote(column)) changed.add(fold(column));
  return changed;
}

/** Checking a key takes a scan, which is spared where the copy leaves both its sides as they were. */
async function watchKeys(old: Table, table: Table, changed: ReadonlySet<string>, orphans: OrphanWatch): Promise<void> {
  const oldKeys = new Set(old.foreignKeys.map(foreignKeyContent));
  const isAtRisk = table.foreignKeys.some(
    (key) => !oldKeys.has(foreignKeyContent(key)) || key.columns.some((name) => changed.has(fold(name))),
  );
  if (isAtRisk) await orphans.watch(table.name);

  const keys = [old.primaryKey ?? [], old.uniques, table.uniques, table.indexes.filter(({ unique }) => unique)].flat();
  const keyChanges = keys.some(({ columns }) => columns.some(({ name = '' }) => changed.has(fold(name))));
  const [oldKey, newKey] = [old, table].map(({ primaryKey }) => primaryKey && keyContent(primaryKey));
  if (keyChanges || oldKey !== newKey) await orphans.watchChildren(table.name);
}

/** A stand-in would store the rows in another order, or with other generated values, than the real table. */
async function refuseUncomputable(session: Session, table: Table): Promise<void> {
  const builtins = await readBuiltins(session);
  const columns = byName(table.columns);
  const parts = [table.primaryKey ?? [], table.uniques].flat().flatMap((key) => key.columns);
  const generated = table.columns.flatMap((column) => column.generated?.sql ?? []);
  const collations = [
    ...parts.map(({ name = '', collation }) => collation ?? columns.get(fold(name))?.collation),
    ...(generated.length > 0 ? table.columns.map(({ collation }) => collation) : []),
  ];
  const [needed] = [
    ...collations.flatMap((collation) => unknownCollation(collation, builtins)),
    ...generated.flatMap((sql) => unknownNames(tokensOf(sql), builtins)),
  ];
  if (needed && (await hasRows(session, table.name)))
    throw needsApplication(`The rows of ${table.name} cannot be copied`, needed);
}
