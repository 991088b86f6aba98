import mysql from 'mysql2';
import { DatabaseError } from '../../../core/connection/database-error.ts';
import { rowConverter, zoneOf, type Binding } from '../../../core/connection/request.ts';
import type { ColumnOptions, Row } from '../../../core/data/column.ts';
import { asBuffer } from '../../../core/values/binary-text.ts';
import type { Value, ValueType } from '../../../core/values/value-type.ts';
import { tryValue } from '../../../core/values/value.ts';

/** By the protocol's type code: the name, the value type, and the value type if unsigned. */
const columnTypes = new Map<number | undefined, readonly [string, ValueType, ValueType?]>([
  [1, ['tinyint', 'byte', 'ubyte']],
  [2, ['smallint', 'short', 'ushort']],
  [3, ['int', 'int', 'uint']],
  [4, ['float', 'float']],
  [5, ['double', 'double']],
  [6, ['null', 'any']],
  [7, ['timestamp', 'timestamp']],
  [8, ['bigint', 'int64', 'uint64']],
  [9, ['mediumint', 'int']],
  [10, ['date', 'date']],
  [11, ['time', 'time']],
  [12, ['datetime', 'timestamp']],
  [13, ['year', 'short']],
  [16, ['bit', 'binary']],
  [242, ['vector', 'binary']],
  [245, ['json', 'string']],
  [246, ['decimal', 'numeric']],
  [255, ['geometry', 'binary']],
]);

const unsignedFlag = 32;
const binaryCharacterSet = 63;

export function describeColumn({
  name,
  columnType,
  columnLength,
  characterSet,
  flags,
}: mysql.FieldPacket): ColumnOptions {
  const isBytes = characterSet === binaryCharacterSet;
  const [dbType, signed, unsigned = signed] = columnTypes.get(columnType) ?? [undefined, isBytes ? 'binary' : 'string'];
  // BOOLEAN is another name for tinyint(1).
  if (dbType === 'tinyint' && columnLength === 1) return { name, type: 'boolean', dbType };
  return { name, type: Number(flags) & unsignedFlag ? unsigned : signed, dbType };
}

const converters: Partial<Record<ValueType, (raw: never) => Value>> = {
  boolean: (raw: number) => (raw === 0 || raw === 1 ? raw === 1 : raw),
  int64: BigInt,
  uint64: BigInt,
  float: shortestFloat,
};

export function rowReader(fields: readonly mysql.FieldPacket[]): (row: unknown[]) => Row {
  return rowConverter(fields.map((field) => converters[describeColumn(field).type ?? 'any']));
}

/** 0.1 in place of 0.10000000149011612: both are the same 32-bit float. */
function shortestFloat(value: number): number {
  for (let digits = 6; digits <= 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return value;
}

/** Left to itself the package sends numbers as doubles and bigints as text, both of which compare inexactly. */
export function parameter({ value, type }: Binding): mysql.ExecuteValues {
  const { LONGLONG, NEWDECIMAL } = mysql.TypedParameter;
  if (value instanceof Uint8Array) return asBuffer(value);
  if (typeof value === 'bigint') {
    if (tryValue(value, 'int64') !== undefined) return LONGLONG(value);
    return tryValue(value, 'uint64') === undefined ? NEWDECIMAL(String(value)) : LONGLONG.unsigned(value);
  }
  const isNumber = typeof value === 'number' || (type === 'numeric' && value !== null);
  if (!isNumber) return value;
  if (/^-?(NaN|Infinity)$/.test(String(value))) throw new DatabaseError('invalid-data', `MySQL has no ${value}.`);
  if (typeof value === 'string') return NEWDECIMAL(value);
  if (type === 'float') return Math.fround(value as number);
  return type !== 'double' && Number.isSafeInteger(value) ? LONGLONG(value) : value;
}

/** A timestamp that states its zone, as UTC and with no zone. Undefined for any other value. */
export function utcReading({ value, type }: Binding): string | undefined {
  if (type !== 'timestamp' || typeof value !== 'string') return undefined;
  const [, day, time = '', fraction = ''] = /^([\d-]+)[ T]([\d:]+)(\.\d+)?/.exec(value) ?? [];
  const zone = zoneOf(value);
  if (zone === undefined) return undefined;
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d?)(?::?(\d\d))?/.exec(zone) ?? [];
  const [hour = 0, minute = 0, second = 0] = time.split(':').map(Number);
  const offset = (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  const instant = new Date(Date.parse(`${day}T00:00:00Z`) + ((hour * 60 + minute - offset) * 60 + second) * 1000);
  return Number.isNaN(instant.getTime()) ? undefined : instant.toISOString().slice(0, 19).replace('T', ' ') + fraction;
}
