import type { Mutable } from '../../../core/schema/common.ts';
import type { Check, Column, ForeignKey, Key, Table } from '../../../core/schema/table.ts';
import { unwrapped } from '../model/defaults.ts';
import { canBeName, fold } from '../syntax.ts';
import { isInteger } from '../types.ts';
import { Cursor, NotUnderstood } from '../syntax/cursor.ts';
import { finishKey, readDeferral, readForeignKey, readKeyPart, readNames, readResolution } from './clauses.ts';

export interface ReadTable {
  readonly table: Table;
  /** Clauses that the model has no place for. */
  readonly unread: readonly string[];
}

interface Parts {
  readonly columns: Mutable<Column>[];
  primaryKey?: Key;
  readonly uniques: Key[];
  readonly checks: Check[];
  readonly foreignKeys: Mutable<ForeignKey>[];
}

const tableClauses = new Set(['CONSTRAINT', 'PRIMARY', 'UNIQUE', 'CHECK', 'FOREIGN']);
const columnClauses = new Set([...tableClauses, 'NOT', 'NULL', 'DEFAULT', 'COLLATE', 'REFERENCES', 'DEFERRABLE', 'AS']);

/** Reads a CREATE TABLE statement that SQLite has accepted. Every token is either in the table or in `unread`. */
export function readTable(sql: string): ReadTable {
  const cursor = new Cursor(sql);
  cursor.expect('CREATE');
  cursor.oneOf(['table', 'temp table', 'temporary table']);
  cursor.accept('IF', 'NOT', 'EXISTS');
  const name = cursor.lastName();
  const items = cursor.list();
  const sqlite: Mutable<NonNullable<Table['sqlite']>> = {};
  do {
    if (cursor.accept('STRICT')) sqlite.strict = true;
    else if (cursor.accept('WITHOUT', 'ROWID')) sqlite.withoutRowid = true;
  } while (cursor.accept(','));

  const unread = cursor.done ? [] : [cursor.text];
  const parts: Parts = { columns: [], uniques: [], checks: [], foreignKeys: [] };
  for (const item of items) {
    try {
      if (tableClauses.has(item.keyword())) readConstraints(item, parts, !sqlite.withoutRowid);
      else readColumn(item, parts);
    } catch (error) {
      if (!(error instanceof NotUnderstood)) throw error;
      unread.push(error.message);
    }
  }
  const options = sqlite.strict || sqlite.withoutRowid ? { sqlite } : {};
  return { table: { name, ...parts, exclusions: [], indexes: [], ...options }, unread };
}

function readColumn(cursor: Cursor, parts: Parts): void {
  const column: Mutable<Column> = { name: cursor.name(), type: cursor.skip(typeLength(cursor)) };
  parts.columns.push(column);
  while (!cursor.done) {
    const name = readConstraintName(cursor);
    if (cursor.done || readColumnConstraint(cursor, name, column, parts)) continue;
    const attribute = readAttribute(cursor, column);
    if (name !== undefined && attribute)
      column.sqlite = { ...column.sqlite, constraintNames: { ...column.sqlite?.constraintNames, [attribute]: name } };
  }
}

/** How many of the next tokens are a column's type. */
export function typeLength(cursor: Cursor): number {
  let length = 0;
  for (let token = cursor.peek(); canBeName(token); token = cursor.peek(++length)) {
    const generated = token.keyword === 'GENERATED' && cursor.peek(length + 1)?.keyword === 'ALWAYS';
    if (generated || columnClauses.has(token.keyword)) return length;
  }
  if (cursor.peek(length)?.keyword !== '(') return length;
  while (length < cursor.remaining && cursor.peek(length)?.keyword !== ')') length++;
  return length + 1;
}

function readConstraintName(cursor: Cursor): string | undefined {
  let name: string | undefined;
  while (cursor.accept('CONSTRAINT')) name = cursor.name();
  return name;
}

/** Reads a clause that could as well stand after the columns. */
function readColumnConstraint(
  cursor: Cursor,
  name: string | undefined,
  column: Mutable<Column>,
  parts: Parts,
): boolean {
  const own = { name: column.name };
  if (cursor.accept('PRIMARY', 'KEY')) {
    const descending = !cursor.accept('ASC') && cursor.accept('DESC');
    parts.primaryKey = finishKey(cursor, name, [descending ? { ...own, order: 'desc' } : own]);
    if (cursor.accept('AUTOINCREMENT')) column.autoIncrement = true;
  } else if (cursor.accept('UNIQUE')) parts.uniques.push(finishKey(cursor, name, [own]));
  else if (cursor.accept('CHECK')) parts.checks.push(readCheck(cursor, name));
  else if (cursor.at('REFERENCES')) parts.foreignKeys.push(readForeignKey(cursor, name, [column.name]));
  else return readDeferral(cursor, parts.foreignKeys.at(-1));
  return true;
}

/** Gives the attribute that it read. A bare NULL is none. */
function readAttribute(cursor: Cursor, column: Mutable<Column>): keyof Column | undefined {
  if (cursor.accept('NOT', 'NULL')) {
    column.notNull = true;
    const onNull = readResolution(cursor);
    if (onNull) column.sqlite = { ...column.sqlite, onNull };
    return 'notNull';
  }
  if (cursor.accept('DEFAULT')) {
    const length = cursor.at('+') || cursor.at('-') ? 2 : 1;
    column.default = { sql: cursor.at('(') ? unwrapped(cursor.group().text) : cursor.skip(length) };
    return 'default';
  }
  if (cursor.accept('COLLATE')) {
    column.collation = cursor.name();
    return 'collation';
  }
  if (cursor.accept('AS') || cursor.accept('GENERATED', 'ALWAYS', 'AS')) {
    const sql = cursor.group().text;
    column.generated = !cursor.accept('VIRTUAL') && cursor.accept('STORED') ? { sql, stored: true } : { sql };
    return 'generated';
  }
  cursor.expect('NULL');
  readResolution(cursor);
  return undefined;
}

/** The commas between a table's constraints are optional. */
function readConstraints(cursor: Cursor, parts: Parts, hasRowid: boolean): void {
  while (!cursor.done) {
    const name = readConstraintName(cursor);
    if (cursor.accept('PRIMARY', 'KEY')) readPrimaryKey(cursor, name, parts, hasRowid);
    else if (cursor.accept('UNIQUE')) parts.uniques.push(finishKey(cursor, name, cursor.list().map(readKeyPart)));
    else if (cursor.accept('CHECK')) {
      parts.checks.push(readCheck(cursor, name));
      // SQLite accepts one here, and ignores it.
      readResolution(cursor);
    } else if (cursor.accept('FOREIGN', 'KEY')) {
      parts.foreignKeys.push(readForeignKey(cursor, name, readNames(cursor)));
      readDeferral(cursor, parts.foreignKeys.at(-1));
    } else if (!cursor.done) cursor.fail();
  }
}

function readPrimaryKey(cursor: Cursor, name: string | undefined, parts: Parts, hasRowid: boolean): void {
  const items = cursor.list();
  const counts = items[0]?.last()?.keyword === 'AUTOINCREMENT';
  if (counts) items[0]?.shorten(1);
  let columns = items.map(readKeyPart);
  const only = columns.length === 1 ? columns[0]?.name : undefined;
  const column = only === undefined ? undefined : parts.columns.find((found) => fold(found.name) === fold(only));
  // Written here, an INTEGER key is the rowid even with DESC, which written on the column would make it an index.
  if (column && hasRowid && isInteger(column.type)) columns = [{ name: column.name }];
  if (column && counts) column.autoIncrement = true;
  parts.primaryKey = finishKey(cursor, name, columns);
}

function readCheck(cursor: Cursor, name: string | undefined): Check {
  return { ...(name !== undefined && { name }), sql: cursor.group().text };
}
