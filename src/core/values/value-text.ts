import { asBuffer, parseBytes } from './binary-text.ts';
import { INTEGER_RANGES, type Value, type ValueInput, type ValueType, type ValueTypes } from './value-type.ts';
import { DECIMAL, invalidValue, tryValue } from './value.ts';

/** Text that `valueFromText` reads back unchanged, in any locale and time zone. NULL has no text: each format has its own. */
export function valueToText(value: NonNullable<Value>): string {
  if (typeof value === 'string') return value;
  if (value instanceof Uint8Array) return `\\x${asBuffer(value).toString('hex')}`;
  if (Object.is(value, -0)) return '-0';
  // String() keeps its result in V8's number cache, which fills the old heap during a long export.
  return Number.isFinite(value) ? JSON.stringify(value) : String(value);
}

/** The value that `text` spells, or undefined. Blanks around it are ignored, except in strings and binary. */
export function tryValueFromText(text: string, type: ValueType): NonNullable<Value> | undefined {
  if (type === 'string' || type === 'any') return text;
  if (type === 'binary') return parseBytes(text);
  const trimmed = text.trim();
  if (type === 'boolean') {
    if (/^(?:t|true|y|yes|on|1)$/i.test(trimmed)) return true;
    return /^(?:f|false|n|no|off|0)$/i.test(trimmed) ? false : undefined;
  }
  const input =
    type in INTEGER_RANGES ? integer(trimmed) : type === 'float' || type === 'double' ? float(trimmed) : trimmed;
  return tryValue(input, type) ?? undefined;
}

function integer(text: string): bigint | undefined {
  // Spreadsheets write 12 as 12.0 or 12.00. Three zeros are left out: 12.000 may mean twelve thousand.
  const digits = /^([+-]?\d{1,40})(?:\.(?:00?|0{4,}))?$/.exec(text)?.[1];
  return digits === undefined ? undefined : BigInt(digits);
}

function float(text: string): number | undefined {
  if (DECIMAL.test(text)) return Number.isFinite(Number(text)) ? Number(text) : undefined;
  if (/^[+-]?inf(?:inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return /^nan$/i.test(text) ? NaN : undefined;
}

/** Like `tryValueFromText`, but fails with `invalid-value`. `subject` names what the value is for. */
export function valueFromText<Type extends ValueType>(text: string, type: Type, subject?: string): ValueTypes[Type] {
  const value = tryValueFromText(text, type);
  if (value === undefined) throw invalidValue(text, type, subject);
  return value as ValueTypes[Type];
}

/** Converts between types by way of text, so `'12'` becomes 12 and the reverse. Fails rather than round or cut. */
export function convertValue<Type extends ValueType>(
  input: ValueInput,
  type: Type,
  subject?: string,
): ValueTypes[Type] | null {
  const direct = tryValue(input, type);
  if (direct !== undefined) return direct as ValueTypes[Type] | null;
  const value = tryValue(input, 'any');
  const inexact = typeof value === 'bigint' && (type === 'float' || type === 'double');
  if (value == null || inexact) throw invalidValue(input, type, subject);
  return valueFromText(valueToText(value), type, subject);
}
