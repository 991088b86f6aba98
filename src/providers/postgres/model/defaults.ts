import type { Column, DefaultValue } from '../../../core/schema/table.ts';
import { removeQuotes } from '../../../core/values/sql-quoting.ts';
import { TrueupError } from '../../../support/errors.ts';
import { isJson } from '../../../support/json.ts';
import { literal } from '../syntax.ts';
import { integerLimits, isNumber, readType, serverSpelling, type SqlType } from '../types.ts';

const plainNumber = /^-?(0|[1-9]\d*)(\.\d+)?$/;
const anyNumber = /^\s*([+-]?(\d[\d_]*\.?\d*|\.\d+)(e[+-]?\d+)?|nan|[+-]?inf(inity)?)\s*$/i;
const temporal = /^(date|time|timetz|timestamp|timestamptz)$/;
/** As literals these are fixed when the column is made, or are no values at all. */
const moving = /^\s*(now|today|tomorrow|yesterday|local(time|timestamp)|current_\w+)\b|\(/i;

export function defaultSql(value: DefaultValue, type: string): string {
  if ('sql' in value) return value.sql;
  const read = readType(type);
  if (read.array) return literal(value.literal);
  const bare = isNumber(read)
    ? plainNumber.test(value.literal)
    : read.builtin === 'boolean' && /^(true|false)$/i.test(value.literal);
  return bare ? value.literal.toLowerCase() : literal(value.literal);
}

/** Whether it is money with a decimal point, which as a string `lc_monetary` may take for a sign between thousands. */
export function isDecimalAmount(text: string, { builtin, array }: SqlType): boolean {
  return builtin === 'money' && !array && text.includes('.') && plainNumber.test(text);
}

/** `label` names the column or domain, and `labels` are those of its type if that is an enum. */
export function checkLiteral(text: string, type: string, label: string, labels?: readonly string[]): void {
  const read = readType(type);
  if (read.array ? /^\s*[{[]/.test(text) : (labels?.includes(text) ?? fits(text, read))) return;
  const expression = /^\s*now\s*$/i.test(text) ? 'now()' : text;
  throw new TrueupError(
    'invalid-default',
    `The default ${JSON.stringify(text)} of ${label} is no value of type ${type}.`,
    {
      hint: labels
        ? `Use one of: ${labels.join(', ')}.`
        : `If it is an expression, write \`default: { sql: ${JSON.stringify(expression)} }\`.`,
    },
  );
}

export function fits(text: string, type: SqlType): boolean {
  const { builtin = '' } = type;
  if (integerLimits.has(builtin)) return /^\s*[+-]?\d[\d_]*\s*$/.test(text);
  if (isNumber(type)) return anyNumber.test(text);
  if (builtin === 'boolean') return /^\s*(t|true|f|false|y|yes|n|no|on|off|0|1)\s*$/i.test(text);
  if (builtin === 'uuid') return /^\{?([\da-f]{4}-?){8}\}?$/i.test(text);
  if (builtin === 'json' || builtin === 'jsonb') return isJson(text);
  return !temporal.test(builtin) || !moving.test(text);
}

/** How the server prints a default that is a bare literal, provided that it keeps the literal's spelling. */
export function printedDefault(sql: string, type: string): string {
  if (/^'([^']|'')*'$/.test(sql)) return `${sql}::${serverSpelling(readType(type))}`;
  if (!plainNumber.test(sql)) return sql;
  if (sql.includes('.')) return sql.startsWith('-') ? `'${sql}'::numeric` : sql;
  const size = BigInt(sql.replace('-', ''));
  const [fitting] = [...integerLimits].slice(1).find(([, limit]) => size <= limit) ?? ['numeric'];
  return fitting === 'integer' && !sql.startsWith('-') ? sql : `'${sql}'::${fitting}`;
}

/** A literal, where writing one gives exactly this default again. */
export function plainDefault(sql: string, type: string): DefaultValue {
  const quoted = /^('(?:[^']|'')*')::/.exec(sql)?.[1];
  const value = { literal: quoted ? removeQuotes(quoted) : sql };
  return printedDefault(defaultSql(value, type), type) === sql && fits(value.literal, readType(type)) ? value : { sql };
}

export function sqlOfDefault(holder: { readonly default?: DefaultValue; readonly type: string }): string | undefined {
  return holder.default && defaultSql(holder.default, holder.type);
}

/** The default, with the cast that shows a bare literal to be the name of a relation, a routine or a type. */
export function typedDefault(column: Pick<Column, 'default' | 'type'>): string | undefined {
  const sql = sqlOfDefault(column);
  return sql !== undefined && column.type.startsWith('reg') ? printedDefault(sql, column.type) : sql;
}
