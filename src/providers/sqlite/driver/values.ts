import type Sqlite from 'better-sqlite3';
import { DatabaseError } from '../../../core/connection/database-error.ts';
import { narrowInteger } from '../../../core/connection/driver.ts';
import { rowConverter, type Binding } from '../../../core/connection/request.ts';
import type { ColumnOptions, Row } from '../../../core/data/column.ts';
import type { Value, ValueType } from '../../../core/values/value-type.ts';
import { DECIMAL, tryValue } from '../../../core/values/value.ts';

/** SQLite keeps a declared type as text. The first pattern that fits says what its values are meant to be. */
const declaredTypes: [RegExp, ValueType][] = [
  [/^bool/i, 'boolean'],
  [/big ?int|int8|int64/i, 'int64'],
  [/int(eger|\d)?\b/i, 'int'],
  [/char|clob|text|uuid|json/i, 'string'],
  [/blob|binary/i, 'binary'],
  [/real|floa|doub/i, 'double'],
  [/^(numeric|decimal)/i, 'numeric'],
  [/^(datetime|timestamp)/i, 'timestamp'],
  [/^date/i, 'date'],
  [/^time/i, 'time'],
];

export function describeColumns(statement: Sqlite.Statement<unknown[], unknown[]>): ColumnOptions[] {
  if (!statement.reader) return [];
  return statement.columns().map(({ name, type }) => ({
    name,
    type: declaredTypes.find(([pattern]) => pattern.test(type ?? ''))?.[1] ?? 'any',
    dbType: type ?? undefined,
  }));
}

const asStored = (value: Value): Value => (typeof value === 'bigint' ? narrowInteger(value) : value);

const converters: Partial<Record<ValueType, (value: Value) => Value>> = {
  boolean: (value) => (value === 0n || value === 1n ? value === 1n : asStored(value)),
  int64: (value) => value,
  numeric: (value) => tryValue(value, 'numeric') ?? value,
};

/** A value that is not of its column's type stays as it is stored. */
export function rowReader(columns: readonly ColumnOptions[]): (row: unknown[]) => Row {
  return rowConverter(columns.map(({ type = 'any' }) => converters[type] ?? asStored));
}

/** The package binds every number as a float, which a text column would store as "1.0". */
export function bindable(value: Value): unknown {
  const whole = typeof value === 'boolean' || (Number.isSafeInteger(value) && !Object.is(value, -0));
  return whole ? BigInt(value as number) : value;
}

export function parameter({ value, type }: Binding): unknown {
  if (Number.isNaN(value)) throw new DatabaseError('invalid-data', 'SQLite has no NaN, and would store NULL.');
  if (type === 'float' || type === 'double') return value;
  if (typeof value === 'bigint') return tryValue(value, 'int64') ?? String(value);
  return type === 'numeric' && typeof value === 'string' ? exactNumber(value) : bindable(value);
}

/** Text compares greater than any number, so a numeric is sent as a number unless that would round it. */
function exactNumber(text: string): Value {
  if (/^[+-]?\d+$/.test(text)) return tryValue(BigInt(text), 'int64') ?? text;
  const digits = text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '').length;
  const number = Number(text);
  return (text !== 'NaN' && String(number) === text) || (DECIMAL.test(text) && digits <= 15 && Number.isFinite(number))
    ? number
    : text;
}
