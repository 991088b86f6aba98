import type { Mutable } from '../../../core/schema/common.ts';
import type { Column } from '../../../core/schema/table.ts';
import { stripOuterParentheses } from '../../../core/sql/compare.ts';
import { settleEncoding, type Encoding } from '../model/collations.ts';
import { canonicalDefault, canonicalNow } from '../model/defaults.ts';
import { sparse } from '../model/sparse.ts';
import { dialect, identifier, sameSql } from '../syntax.ts';
import type { Cursor } from '../syntax/cursor.ts';
import { tidyExpression, withoutIntroducers } from '../syntax/tidy.ts';
import { hasCollation, readType, typeText, type ColumnType } from '../types.ts';
import type { Reading } from './reading.ts';

const afterDefault = /^(?:ON|COMMENT|CHECK|AUTO_INCREMENT|INVISIBLE|WITH|WITHOUT|REF_SYSTEM_ID|COLUMN_FORMAT|STORAGE)$/;

/** Reads a column's line of SHOW CREATE TABLE. `unknown` is the text in it that the model has no place for. */
export function readColumn(cursor: Cursor, table: Encoding, reading: Reading): { value: Column; unknown: string } {
  const name = cursor.value();
  const type = readType(cursor);
  const column: Mutable<Column> = { name, type: typeText(type, reading.capabilities) };
  if (hasCollation(type)) column.collation = settleEncoding(type, table, reading.defaultCollations).collation;
  const unknown: string[] = [];
  while (!cursor.done) {
    const first = cursor.index;
    if (readAttribute(cursor, column, type, reading)) continue;
    cursor.pass();
    unknown.push(cursor.since(first));
  }
  const value = sparse(reading.capabilities.jsonIsText ? foldJson(column) : column);
  return { value, unknown: unknown.join(' ') };
}

function readAttribute(cursor: Cursor, column: Mutable<Column>, type: ColumnType, reading: Reading): boolean {
  const expression = (): string => readExpression(cursor, reading);
  const option = (options: Column['mysql']): unknown => (column.mysql = { ...column.mysql, ...options });
  const value = (): string => cursor.until(({ keyword }) => afterDefault.test(keyword));
  if (cursor.accept('NOT', 'NULL')) column.notNull = true;
  else if (cursor.accept('DEFAULT')) {
    const sql = canonicalDefault(tidied(value(), reading), type);
    column.default = sql === undefined ? undefined : { sql };
  } else if (cursor.accept('AUTO_INCREMENT')) column.autoIncrement = true;
  else if (cursor.accept('COMMENT')) column.comment = cursor.value();
  else if (cursor.accept('ON', 'UPDATE')) option({ onUpdate: canonicalNow(value()) });
  else if (cursor.accept('CHECK')) column.check = expression();
  else if (cursor.peek(3)?.keyword === '(' && cursor.accept('GENERATED', 'ALWAYS', 'AS')) {
    column.generated = sparse({ sql: expression(), stored: cursor.choose('stored', 'virtual') === 'stored' });
  } else if (cursor.accept('INVISIBLE')) option({ invisible: true });
  else if (cursor.accept('WITHOUT', 'SYSTEM', 'VERSIONING')) option({ unversioned: true });
  else if (cursor.accept('SRID')) option({ srid: cursor.value() });
  else return cursor.accept('NULL');
  return true;
}

export function readExpression(cursor: Cursor, reading: Reading): string {
  const sql = cursor.group() ?? '';
  return tidied(sql.startsWith('(') ? stripOuterParentheses(sql, dialect) : sql, reading);
}

function tidied(sql: string, { database, capabilities }: Reading): string {
  return tidyExpression(capabilities.printsIntroducers ? withoutIntroducers(sql) : sql, database);
}

/** Gives the name `json` to what MariaDB makes of that type. */
export function foldJson(column: Column): Column {
  const isJson =
    column.type === 'longtext' &&
    column.collation === 'utf8mb4_bin' &&
    sameSql(column.check, `json_valid(${identifier(column.name)})`);
  return isJson ? { ...column, type: 'json', collation: undefined, check: undefined } : column;
}
