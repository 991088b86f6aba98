import { stripOuterParentheses } from '../../../core/sql/compare.ts';
import type { Column, DefaultValue, Table } from '../../../core/schema/table.ts';
import { removeQuotes } from '../../../core/values/sql-quoting.ts';
import { DECIMAL } from '../../../core/values/value.ts';
import { TrueupError } from '../../../support/errors.ts';
import { canBeName, dialect, literal, tokensOf } from '../syntax.ts';
import { affinityOf } from '../types.ts';

const truth = /^(?:true|false)$/i;
const clock = /^current_(?:date|time|timestamp)$/i;
const numberType =
  /^(?:(?:tiny|small|medium|big)?int(?:eger|[248])?|real|float|double|numeric|decimal|bool(?:ean)?)\b/i;
const clockType = /^(?:date|time)/i;

/** The default as SQL, with no parentheses around it. */
export function defaultSql(column: Column, table: Table): string | undefined {
  if (!column.default) return undefined;
  if ('sql' in column.default) return unwrapped(column.default.sql);
  const text = column.default.literal;
  if (!isValueOf(text, column)) {
    throw new TrueupError(
      'invalid-default',
      `The default ${literal(text)} of ${table.name}.${column.name} is no value of type ${column.type}.`,
      { hint: `If it is SQL, write default: { sql: ${JSON.stringify(text)} }.` },
    );
  }
  return unwrapped(literalSql(text, column, table));
}

export function unwrapped(sql: string): string {
  return /^\s|\s$|^\(|--|\/\*/.test(sql) ? stripOuterParentheses(sql, dialect) : sql;
}

/** A literal, wherever that leads back to the same SQL. */
export function plainDefault(sql: string, column: Column, table: Table): DefaultValue {
  const text = sql.startsWith("'") ? removeQuotes(sql) : sql;
  return isValueOf(text, column) && literalSql(text, column, table) === sql ? { literal: text } : { sql };
}

function isValueOf(text: string, { type }: Column): boolean {
  if (numberType.test(type)) return DECIMAL.test(text) || truth.test(text);
  return !(clockType.test(type) && (clock.test(text) || /^(?:now|null|\w+\(.*\))$/is.test(text)));
}

function literalSql(text: string, column: Column, table: Table): string {
  const affinity = affinityOf(column, table);
  const bare = affinity !== 'text' && (DECIMAL.test(text) || truth.test(text));
  // With no affinity to go by, 007 is more likely a code than the number 7.
  return bare && !(affinity === 'none' && /^0\d/.test(text)) ? text : literal(text);
}

/** Whether it may follow DEFAULT with no parentheses. */
export function standsAlone(sql: string): boolean {
  const [first, second, third] = tokensOf(sql);
  return !second || (!third && second.kind === 'number' && /^[+-]$/.test(first?.keyword ?? ''));
}

/** Whether ADD COLUMN can give it to existing rows. */
export function isConstant(sql: string): boolean {
  return standsAlone(sql) && !clock.test(sql);
}

/** The value that a row gets. After DEFAULT, and only there, a name is a string. */
export function defaultValue({ default: value }: Column): string {
  if (!value || !('sql' in value)) return 'NULL';
  const [token, next] = tokensOf(value.sql);
  const isKeyword = clock.test(value.sql) || /^(?:true|false|null)$/i.test(value.sql);
  return !next && canBeName(token) && !isKeyword ? literal(token.value) : value.sql;
}
