import type { Catalog } from '../../core/schema/catalog.ts';
import type { Mutable, Renamable } from '../../core/schema/common.ts';
import type { View } from '../../core/schema/objects.ts';
import { emptySchema, type Schema } from '../../core/schema/schema.ts';
import type { SqlObject } from '../../core/schema/sql-object.ts';
import { mapConversions, type Column, type Key, type KeyPart, type Table } from '../../core/schema/table.ts';
import { TrueupError } from '../../support/errors.ts';
import { Cursor, NotUnderstood } from './syntax/cursor.ts';
import { readKeyPart } from './catalog/clauses.ts';
import { readSqlObject } from './catalog/objects.ts';
import { defaultSql } from './model/defaults.ts';
import { alignReferences, spellerOf } from './model/spelling.ts';
import { byName, fold, tokensOf, trimSql } from './syntax.ts';
import { isInteger, nativeType, rowidAlias } from './types.ts';
import { checkType, refuseUnsupported } from './resolve/unsupported.ts';

export function resolve(desired: Schema, { schema: live }: Catalog): Schema {
  refuseUnsupported(desired);
  const liveTables = byName(live.tables);
  const tables = spelledAs(desired.tables, live.tables).map((table) => {
    const found = liveTables.get(fold(table.name));
    const source = liveTables.get(fold(table.renamedFrom ?? ''));
    // Whether the rename acts is not known yet, so the parts of either table may be the ones meant.
    const columns = [...(source?.columns ?? []), ...(found?.columns ?? [])];
    const indexes = [...(source?.indexes ?? []), ...(found?.indexes ?? [])];
    return resolveTable({
      ...table,
      columns: spelledAs(table.columns, columns),
      indexes: spelledAs(table.indexes, indexes),
    });
  });
  return {
    ...emptySchema,
    tables: alignReferences(tables),
    views: spelledAs(desired.views, live.views).map(resolveView),
    sqlObjects: desired.sqlObjects.map(resolveSqlObject),
  };
}

/** A name that differs from the database's only in case is the same name, unless `renamedFrom` asks for that change. */
function spelledAs<T extends Renamable & { readonly name: string }>(
  desired: readonly T[],
  live: readonly { name: string }[],
): T[] {
  const spell = spellerOf(live);
  return desired.map((object) => {
    const { name, renamedFrom } = object;
    if (renamedFrom === undefined) return spell(name) === name ? object : { ...object, name: spell(name) };
    return { ...object, name: fold(renamedFrom) === fold(name) ? name : spell(name), renamedFrom: spell(renamedFrom) };
  });
}

/** Puts a table in the form that reading it back from the database gives. */
export function resolveTable({ schema: _main, ...table }: Table): Table {
  const checks = [
    ...table.columns.flatMap(({ check }) => (check === undefined ? [] : [{ sql: check }])),
    ...table.checks,
  ];
  const columns = table.columns.map((column) => resolveColumn(column, table));
  const keyed = <T extends { readonly columns: readonly KeyPart[] }>(key: T): T => ({
    ...key,
    columns: key.columns.map(resolvePart),
  });
  const primaryKey = keyOfCounter(table) ?? table.primaryKey;
  return {
    ...table,
    columns,
    ...(primaryKey && { primaryKey: plainIfRowid(keyed(primaryKey), { ...table, columns }) }),
    uniques: table.uniques.map(keyed),
    checks: checks.map((check) => ({ ...check, sql: trimSql(check.sql) })),
    indexes: table.indexes.map((index) => ({ ...keyed(index), ...(index.where && { where: trimSql(index.where) }) })),
  };
}

function resolveColumn(given: Column, table: Table): Column {
  const counts = given.autoIncrement && !isInteger(given.type);
  const column: Mutable<Column> = { ...given };
  column.type = counts ? 'INTEGER' : nativeType(trimSql(given.type), table.sqlite?.strict);
  if (given.usingFrom)
    Object.assign(
      column,
      mapConversions(given, trimSql, (type) => nativeType(trimSql(type), table.sqlite?.strict)),
    );
  // It has moved to the table.
  if ('check' in given) delete column.check;
  checkType(column, table);
  const sql = defaultSql(column, table);
  if (sql !== undefined) column.default = { sql };
  if (given.generated) column.generated = { ...given.generated, sql: trimSql(given.generated.sql) };
  return column;
}

/** AUTOINCREMENT exists only as part of INTEGER PRIMARY KEY. */
function keyOfCounter(table: Table): Table['primaryKey'] {
  const [counter, second] = table.columns.filter(({ autoIncrement }) => autoIncrement);
  if (!counter) return undefined;
  const parts = table.primaryKey?.columns ?? [counter];
  const isKey = parts.length === 1 && fold(parts[0]?.name ?? '') === fold(counter.name);
  if (second || !isKey || table.sqlite?.withoutRowid || !/^$|int|serial|long/i.test(counter.type)) {
    throw new TrueupError(
      'unsupported-feature',
      `SQLite cannot auto-increment ${table.name}.${(second ?? counter).name}.`,
      {
        hint: 'Only an integer column that is the whole primary key of a table with a rowid can be.',
      },
    );
  }
  return { ...table.primaryKey, columns: [{ name: counter.name }] };
}

/** A collation means nothing to the rowid. */
function plainIfRowid(key: Key, table: Table): Key {
  const [part] = key.columns;
  const alias =
    part?.collation && rowidAlias({ ...table, primaryKey: { columns: key.columns.map(({ name }) => ({ name })) } });
  return alias ? { ...key, columns: [{ name: alias.name }] } : key;
}

/** An expression may turn out to be a column, or to end in a collation or an order. */
function resolvePart({ sql, ...part }: KeyPart): KeyPart {
  if (sql === undefined) return part;
  const { order = part.order, collation = part.collation, ...value } = readKeyPart(new Cursor(sql));
  return { ...value, ...(order && { order }), ...(collation && { collation }) };
}

function resolveView({ schema: _main, ...view }: View): View {
  const sql = trimSql(view.sql);
  if (sql.includes(';') && tokensOf(sql).some(({ keyword }) => keyword === ';')) {
    throw new TrueupError('invalid-statement', `The SQL of the view ${view.name} holds more than one statement.`, {
      hint: 'Give the query alone.',
    });
  }
  return { ...view, sql };
}

function resolveSqlObject({ schema: _main, ...object }: SqlObject): SqlObject {
  const statement = object.kind === 'trigger' ? 'CREATE TRIGGER' : 'CREATE VIRTUAL TABLE';
  let read: SqlObject | undefined;
  try {
    read = readSqlObject(object.sql);
  } catch (error) {
    if (!(error instanceof NotUnderstood)) throw error;
  }
  if (read?.kind !== object.kind || fold(read.name) !== fold(object.name)) {
    throw new TrueupError('invalid-statement', `The SQL of ${object.name} does not create it.`, {
      hint: `Give the whole statement, starting with ${statement} ${object.name}.`,
    });
  }
  return { ...object, ...read };
}
