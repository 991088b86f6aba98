import pg from 'pg';
import { rowConverter, zoneOf, type Binding, type Request } from '../../../core/connection/request.ts';
import type { ColumnOptions, Row } from '../../../core/data/column.ts';
import { asBuffer } from '../../../core/values/binary-text.ts';
import { valueToText } from '../../../core/values/value-text.ts';
import type { Value, ValueType } from '../../../core/values/value-type.ts';
import { parseBytea } from './raw-types.ts';

const oids = pg.types.builtins as unknown as Readonly<Record<string, number>>;
const oidOf = (name: string): number => (name === 'POINT' ? 600 : (oids[name] ?? 0));
const typeNames = new Map([...Object.keys(oids), 'POINT'].map((name) => [oidOf(name), name.toLowerCase()]));

/** Any other type is read as its text, which the server takes back unchanged. */
const valueTypes = new Map<string | undefined, ValueType>([
  ['bool', 'boolean'],
  ['int2', 'short'],
  ['int4', 'int'],
  ['oid', 'uint'],
  ['int8', 'int64'],
  ['float4', 'float'],
  ['float8', 'double'],
  ['numeric', 'numeric'],
  ['bytea', 'binary'],
  ['date', 'date'],
  ['time', 'time'],
  ['timetz', 'time'],
  ['timestamp', 'timestamp'],
  ['timestamptz', 'timestamp'],
  ['point', 'point'],
]);

const parsers: Partial<Record<ValueType, (text: string) => Value>> = {
  boolean: (text) => text === 't',
  short: Number,
  int: Number,
  uint: Number,
  float: Number,
  double: Number,
  int64: BigInt,
  binary: parseBytea,
};

export function describeColumn({ name, dataTypeID, dataTypeModifier }: pg.FieldDef): ColumnOptions {
  const dbType = typeNames.get(dataTypeID);
  const sized = (dbType === 'varchar' || dbType === 'bpchar') && dataTypeModifier > 4;
  return { name, type: valueTypes.get(dbType) ?? 'string', dbType, ...(sized && { size: dataTypeModifier - 4 }) };
}

export function rowReader(columns: readonly ColumnOptions[]): (row: unknown[]) => Row {
  return rowConverter(columns.map(({ type = 'any' }) => parsers[type]));
}

/** Other values are cast in the SQL, or take their type from their place in it, as a literal would. */
export function parameterTypes({ values }: Request): number[] {
  return values.map(({ type, value }) => {
    if (value instanceof Uint8Array) return oidOf('BYTEA');
    if (type !== 'time' && type !== 'timestamp' && type !== 'point') return 0;
    // Only the column knows whether a zone counts.
    const hasZone = typeof value === 'string' && zoneOf(value) !== undefined;
    return hasZone ? 0 : oidOf(type.toUpperCase());
  });
}

export function parameter({ value }: Binding): Buffer | string | null {
  return value === null ? null : value instanceof Uint8Array ? asBuffer(value) : valueToText(value);
}
