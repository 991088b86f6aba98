import { findValueType, type ValueType } from '../../../core/values/value-type.ts';

/** Spellings that the server itself takes, listed under the name that it prints. */
export const synonyms = inverted({
  nvarchar: [
    'national character varying',
    'national char varying',
    'national varchar',
    'nchar varying',
    'nchar varchar',
  ],
  nchar: ['national character', 'national char'],
  varchar: ['character varying', 'char varying', 'varcharacter'],
  char: ['character'],
  mediumblob: ['long varbinary'],
  mediumtext: ['long character varying', 'long char varying', 'long varchar', 'long'],
  tinyint: ['int1'],
  smallint: ['int2'],
  mediumint: ['int3', 'middleint'],
  int: ['integer', 'int4'],
  bigint: ['int8'],
  decimal: ['dec', 'numeric', 'fixed'],
  float: ['float4'],
  double: ['double precision', 'real', 'float8'],
  year: ['sql_tsi_year'],
  geometrycollection: ['geomcollection'],
});

/** The column type for each type of value, where the server has none of the same name. */
const valueColumns: Partial<Record<ValueType, string>> = {
  byte: 'tinyint',
  ubyte: 'tinyint unsigned',
  short: 'smallint',
  ushort: 'smallint unsigned',
  uint: 'int unsigned',
  int64: 'bigint',
  uint64: 'bigint unsigned',
  numeric: 'decimal',
  string: 'varchar(255)',
  binary: 'longblob',
};

/** What one of trueup's portable names or libgda's stands for. Undefined for any other, and for one that the server has. */
export function portableType(name: string): string | undefined {
  if (name === 'gdatext') return 'text';
  if (name === 'timestamptz') return 'timestamp';
  const isNative = familyOf.has(name) || synonyms.has(name) || name === 'bool' || name === 'boolean';
  const type = isNative ? undefined : findValueType(name);
  return type === undefined || type === 'any' ? undefined : (valueColumns[type] ?? type);
}

/** Bits, then the display width that the server gives a signed and an unsigned column. */
export const integerTypes = new Map<string, readonly [bits: number, signed: number, unsigned: number]>([
  ['tinyint', [8, 4, 3]],
  ['smallint', [16, 6, 5]],
  ['mediumint', [24, 9, 8]],
  ['int', [32, 11, 10]],
  ['bigint', [64, 20, 20]],
]);

/** The prefixes of TEXT and BLOB, with the bytes that each holds. */
export const blobSizes = new Map([
  ['tiny', 255],
  ['', 65_535],
  ['medium', 16_777_215],
  ['long', 4_294_967_295],
]);

const families = {
  integer: [...integerTypes.keys()],
  decimal: ['decimal'],
  float: ['float', 'double'],
  bit: ['bit'],
  year: ['year'],
  text: ['char', 'varchar', 'tinytext', 'text', 'mediumtext', 'longtext'],
  binary: ['binary', 'varbinary', 'tinyblob', 'blob', 'mediumblob', 'longblob'],
  enum: ['enum'],
  set: ['set'],
  date: ['date', 'datetime', 'timestamp'],
  time: ['time'],
  json: ['json'],
  geometry: ['geometry', 'geometrycollection', 'point', 'linestring', 'polygon'].flatMap((name) => [
    name,
    `multi${name}`,
  ]),
};

export type Family = keyof typeof families | 'other';

export const familyOf = inverted(families);

function inverted<Key extends string>(lists: Record<Key, string[]>): Map<string, Key> {
  const keys = Object.keys(lists) as Key[];
  return new Map(keys.flatMap((key) => lists[key].map((name) => [name, key] as const)));
}
