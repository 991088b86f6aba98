import { type Position, TrueupError } from '../../support/errors.ts';

/**
 * What JavaScript holds for each type. Exact numerics, dates, times and points are text, which no rounding and no time
 * zone can alter.
 */
export interface ValueTypes {
  /** Not known yet, or different from row to row, as SQLite allows. */
  any: boolean | number | bigint | string | Uint8Array;
  boolean: boolean;
  byte: number;
  ubyte: number;
  short: number;
  ushort: number;
  int: number;
  uint: number;
  int64: bigint;
  uint64: bigint;
  float: number;
  double: number;
  numeric: string;
  string: string;
  binary: Uint8Array;
  date: string;
  time: string;
  timestamp: string;
  point: string;
}

export type ValueType = keyof ValueTypes;

/** A stored value. SQL's NULL is `null`. */
export type Value = ValueTypes[ValueType] | null;

/** What may be given where a value is wanted. A `Date` is read in UTC. */
export type ValueInput = Value | Date;

/** The name that libgda writes, then the others that it reads. */
const LIBGDA_NAMES: Readonly<Record<ValueType, readonly [string, ...string[]]>> = {
  any: ['null', 'GdaNull'],
  boolean: ['boolean', 'gboolean'],
  byte: ['gchar', 'char'],
  ubyte: ['guchar', 'uchar'],
  short: ['GdaShort', 'gshort'],
  ushort: ['GdaUShort', 'gushort'],
  int: ['int', 'gint'],
  uint: ['guint'],
  int64: ['gint64', 'glong'],
  uint64: ['guint64', 'gulong'],
  float: ['gfloat'],
  double: ['gdouble'],
  numeric: ['GdaNumeric'],
  string: ['string', 'gchararray', 'text', 'GdaText'],
  binary: ['binary', 'blob', 'GdaBinary', 'GdaBlob'],
  date: ['date', 'GDate'],
  time: ['time', 'GdaTime'],
  timestamp: ['timestamp', 'GdaTimestamp', 'GDateTime'],
  point: ['GdaGeometricPoint'],
};

export const VALUE_TYPES = Object.keys(LIBGDA_NAMES) as readonly ValueType[];

const BY_NAME = new Map<string, ValueType>([
  ...VALUE_TYPES.flatMap((type) => [type, ...LIBGDA_NAMES[type]].map((name) => [name.toLowerCase(), type] as const)),
  ['bool', 'boolean'],
  ['smallint', 'short'],
  ['integer', 'int'],
  ['bigint', 'int64'],
  ['decimal', 'numeric'],
  ['varchar', 'string'],
]);

/** The type that a name stands for, in any case: ours (`int64`), libgda's (`gint64`) or a common one of SQL (`bigint`). */
export function findValueType(name: string): ValueType | undefined {
  return BY_NAME.get(name.toLowerCase());
}

/** For callers without a compiler, whose mistake would otherwise show only when a value is refused. */
export function checkValueType(type: ValueType): ValueType {
  if (Object.hasOwn(LIBGDA_NAMES, type)) return type;
  throw unknownType(type);
}

export function unknownType(name: string, position?: Position): TrueupError {
  return new TrueupError('unknown-type', `there is no value type "${name}"`, {
    hint: `Use one of: ${VALUE_TYPES.join(', ')}.`,
    position,
  });
}

/** The name under which libgda's documents know a type. */
export function libgdaTypeName(type: ValueType): string {
  return LIBGDA_NAMES[type][0];
}

type Range = readonly [minimum: number | bigint, maximum: number | bigint];

export const INTEGER_RANGES: Readonly<Partial<Record<ValueType, Range>>> = {
  byte: [-128, 127],
  ubyte: [0, 255],
  short: [-32768, 32767],
  ushort: [0, 65535],
  int: [-(2 ** 31), 2 ** 31 - 1],
  uint: [0, 2 ** 32 - 1],
  int64: [-(2n ** 63n), 2n ** 63n - 1n],
  uint64: [0n, 2n ** 64n - 1n],
};

export function isNumberType(type: ValueType): boolean {
  return type in INTEGER_RANGES || type === 'float' || type === 'double' || type === 'numeric';
}
