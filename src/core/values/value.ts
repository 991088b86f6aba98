import { TrueupError } from '../../support/errors.ts';
import { isTemporal, temporalFromDate } from './temporal.ts';
import { INTEGER_RANGES, type Value, type ValueInput, type ValueType, type ValueTypes } from './value-type.ts';

const NUMBER = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?`;
export const DECIMAL = new RegExp(`^${NUMBER}$`);
const POINT = new RegExp(String.raw`^\(${NUMBER}, ?${NUMBER}\)$`);
const NOT_FINITE = /^(?:NaN|-?Infinity)$/;

/** `input` as a value of `type`, or undefined if that would lose or invent anything. Text is not read as a number. */
export function tryValue(input: unknown, type: ValueType): Value | undefined {
  if (input === null) return null;
  switch (type) {
    case 'any':
      if (input instanceof Date) return temporalFromDate(input, 'timestamp');
      return input instanceof Uint8Array || ['boolean', 'number', 'bigint', 'string'].includes(typeof input)
        ? (input as Value)
        : undefined;
    case 'boolean':
      return typeof input === 'boolean' ? input : undefined;
    case 'string':
      return typeof input === 'string' ? input : undefined;
    case 'binary':
      return input instanceof Uint8Array ? input : undefined;
    case 'float':
    case 'double':
      return tryFloat(input, type);
    case 'numeric':
      if (typeof input === 'number' || typeof input === 'bigint') return String(input);
      return typeof input === 'string' && (DECIMAL.test(input) || NOT_FINITE.test(input)) ? input : undefined;
    case 'point':
      return typeof input === 'string' && POINT.test(input) ? input : undefined;
    case 'date':
    case 'time':
    case 'timestamp':
      if (input instanceof Date) return temporalFromDate(input, type);
      return typeof input === 'string' && isTemporal(input, type) ? input : undefined;
    default:
      return tryInteger(input, type);
  }
}

function tryFloat(input: unknown, type: ValueType): number | undefined {
  if (typeof input === 'bigint') return Number.isSafeInteger(Number(input)) ? Number(input) : undefined;
  if (typeof input !== 'number') return undefined;
  return type === 'float' && Number.isFinite(input) && !Number.isFinite(Math.fround(input)) ? undefined : input;
}

function tryInteger(input: unknown, type: ValueType): number | bigint | undefined {
  const range = INTEGER_RANGES[type];
  if (!range || !(typeof input === 'bigint' || (typeof input === 'number' && Number.isSafeInteger(input)))) {
    return undefined;
  }
  if (input < range[0] || input > range[1]) return undefined;
  // Adding zero turns -0, which no integer type has, into 0.
  return typeof range[0] === 'bigint' ? BigInt(input) : Number(input) + 0;
}

/** Like `tryValue`, but fails with `invalid-value`. `subject` names what the value is for. */
export function toValue<Type extends ValueType>(
  input: ValueInput,
  type: Type,
  subject?: string,
): ValueTypes[Type] | null {
  const value = tryValue(input, type);
  if (value === undefined) throw invalidValue(input, type, subject);
  return value as ValueTypes[Type] | null;
}

/** The type that a bare value suggests. Text is always a string, whatever it looks like. */
export function inferValueType(input: ValueInput): ValueType {
  if (input === null) return 'any';
  if (input instanceof Date) return 'timestamp';
  if (input instanceof Uint8Array) return 'binary';
  if (typeof input === 'boolean') return 'boolean';
  if (typeof input === 'string') return 'string';
  const candidates: ValueType[] = typeof input === 'bigint' ? ['int64', 'uint64'] : ['int', 'int64'];
  const integer = Object.is(input, -0) ? undefined : candidates.find((type) => tryValue(input, type) !== undefined);
  return integer ?? (typeof input === 'bigint' ? 'numeric' : 'double');
}

/** Whether two values are the same. NULL equals NULL and NaN equals NaN; the numerics `1.5` and `1.50` differ. */
export function valuesEqual(a: Value | undefined, b: Value | undefined): boolean {
  if (a instanceof Uint8Array) return b instanceof Uint8Array && Buffer.compare(a, b) === 0;
  if (typeof a === 'bigint' && typeof b === 'number') return Number.isInteger(b) && a === BigInt(b);
  if (typeof a === 'number' && typeof b === 'bigint') return valuesEqual(b, a);
  return Object.is(a, b);
}

const EXPECTED: Readonly<Partial<Record<ValueType, string>>> = {
  any: 'null, a boolean, a number, a bigint, a string, a Uint8Array or a Date',
  boolean: 'true or false',
  float: 'a number such as 1234.5, with a decimal point and no grouping',
  double: 'a number such as 1234.5, with a decimal point and no grouping',
  numeric: 'a number such as 1234.50, with a decimal point and no grouping',
  string: 'text',
  binary: 'bytes, which in text are \\x and hex digits',
  date: 'a date as YYYY-MM-DD',
  time: 'a time as HH:MM:SS, with an optional fraction and zone',
  timestamp: 'a timestamp as YYYY-MM-DD HH:MM:SS, with an optional fraction and zone',
  point: 'a point as (x,y)',
};

export function invalidValue(input: unknown, type: ValueType, subject?: string): TrueupError {
  const range = INTEGER_RANGES[type];
  const expected = range ? `a whole number from ${range[0]} to ${range[1]}` : EXPECTED[type];
  const inexact = range && Number.isInteger(input) && !Number.isSafeInteger(input);
  return new TrueupError('invalid-value', `${subject ? `${subject}: ` : ''}${show(input)} is not a valid ${type}`, {
    hint: `Give ${expected}.${inexact ? ' Past 2^53, only a bigint is exact.' : ''}`,
  });
}

export function nullNotAllowed(subject: string): TrueupError {
  return new TrueupError('null-not-allowed', `${subject} cannot be NULL`, { hint: 'Give it a value.' });
}

function show(input: unknown): string {
  if (typeof input === 'string') return JSON.stringify(input.length > 60 ? `${input.slice(0, 60)}…` : input);
  if (input instanceof Uint8Array) return `binary data of ${input.length} bytes`;
  if (input instanceof Date) return 'this Date';
  if (typeof input === 'number' || typeof input === 'bigint' || typeof input === 'boolean') return String(input);
  return input === undefined ? 'undefined' : 'an object';
}
