import type { Mutable } from '../../core/schema/common.ts';
import type { Capabilities } from './capabilities.ts';
import { literal, words } from './syntax.ts';
import { Cursor } from './syntax/cursor.ts';
import { blobSizes, familyOf, integerTypes, portableType, synonyms, type Family } from './types/names.ts';

export interface ColumnType {
  /** As the server prints it. */
  readonly name: string;
  readonly family: Family;
  /** A length, width or precision. */
  readonly size?: number;
  readonly scale?: number;
  readonly members?: readonly string[];
  readonly unsigned?: boolean;
  readonly zerofill?: boolean;
  readonly compressed?: boolean;
  readonly charset?: string;
  readonly collation?: string;
  /** The BINARY attribute, which asks for the character set's `_bin` collation. */
  readonly binaryCollation?: boolean;
  /** Text that is no part of a type. */
  readonly rest?: string;
}

const parsed = new Map<string, ColumnType>();
/** The longest first, since one may begin with another. */
const phrases = [...synonyms.keys()].sort((a, b) => b.length - a.length);

export function parseType(text: string): ColumnType {
  let type = parsed.get(text);
  if (!type) {
    const cursor = new Cursor(text);
    type = { ...readType(cursor), rest: cursor.rest() || undefined };
    parsed.set(text, type);
  }
  return type;
}

export function readType(cursor: Cursor): ColumnType {
  const phrase = cursor.choose(...phrases);
  const name = (phrase && synonyms.get(phrase)) ?? cursor.value().toLowerCase();
  const type: Mutable<ColumnType> = { name, family: 'other' };
  const values = cursor.list((each) => each.peek());
  if (name === 'enum' || name === 'set') {
    type.members = values.map((token) => {
      if (token?.kind === 'hex') return Buffer.from(token.value, 'hex').toString();
      return (token?.value ?? '').replace(/ +$/, '');
    });
  } else [type.size, type.scale] = values.map((token) => Number(token?.value));
  while (readAttribute(cursor, type));
  return settle(type);
}

function readAttribute(cursor: Cursor, type: Mutable<ColumnType>): boolean {
  if (cursor.accept('UNSIGNED')) type.unsigned = true;
  else if (cursor.accept('ZEROFILL')) type.unsigned = type.zerofill = true;
  else if (cursor.accept('COMPRESSED')) type.compressed = true;
  else if (cursor.accept('BINARY')) type.binaryCollation = true;
  else if (cursor.accept('BYTE')) type.charset = 'binary';
  else if (cursor.accept('ASCII')) type.charset = 'latin1';
  else if (cursor.accept('UNICODE')) type.charset = 'ucs2';
  else if (cursor.accept('CHARACTER', 'SET') || cursor.accept('CHARSET')) type.charset = cursor.value();
  else if (cursor.accept('COLLATE')) type.collation = cursor.value();
  else return cursor.accept('SIGNED');
  return true;
}

/** Fills in the sizes that the server would, and takes out those that it would drop. */
function settle(type: Mutable<ColumnType>): ColumnType {
  const { name, size, scale } = type;
  if (name === 'bool' || name === 'boolean') Object.assign(type, { name: 'tinyint', size: 1 });
  if (name === 'nchar' || name === 'nvarchar') Object.assign(type, { name: name.slice(1), charset: 'utf8mb3' });
  if (name === 'float' && size !== undefined && scale === undefined) {
    Object.assign(type, { name: size > 24 ? 'double' : 'float', size: undefined });
  }
  if (name === 'decimal') Object.assign(type, { size: size || 10, scale: scale ?? 0 });
  if (['char', 'binary', 'bit'].includes(type.name)) type.size ??= 1;
  type.family = familyOf.get(type.name) ?? 'other';
  const usualWidth = integerTypes.get(type.name)?.[type.unsigned ? 2 : 1];
  const isTemporal = type.family === 'date' || type.family === 'time';
  if (size === usualWidth && size !== undefined) type.size = undefined;
  if ((size === 0 && (isTemporal || usualWidth)) || (size === 4 && name === 'year')) type.size = undefined;
  return type;
}

/** The type as the catalog holds it, without its character set. */
export function typeText(type: ColumnType, { dropsDisplayWidths }: Capabilities): string {
  const { name, family, size, scale, members, unsigned, zerofill } = type;
  const keepsWidth = !dropsDisplayWidths || zerofill || (name === 'tinyint' && size === 1 && !unsigned);
  const sizes = family === 'integer' && !keepsWidth ? [] : [size, scale].filter((value) => value !== undefined);
  const values = members?.map(literal) ?? sizes;
  return words(
    values.length > 0 ? `${name}(${values.join(',')})` : name,
    unsigned && 'unsigned',
    zerofill && 'zerofill',
    type.compressed && 'compressed',
  );
}

/** Translates a portable name that the server lacks. Any other text is returned as it is. */
export function nativeType(text: string, { uuidType }: Capabilities): string {
  const [, word = '', size = '', rest = ''] = /^\s*(\w+)\s*(\([^)]*\))?(.*)$/s.exec(text) ?? [];
  const name = word.toLowerCase();
  const native = name === 'uuid' && !uuidType ? 'char(36)' : portableType(name);
  if (native === undefined) return text;
  return words(size ? native.replace(/^(\w+)(?:\(.*\))?/, `$1${size}`) : native, rest.trim());
}

export function hasCollation({ family }: ColumnType): boolean {
  return family === 'text' || family === 'enum' || family === 'set';
}

export function isNumeric({ family }: ColumnType): boolean {
  return family === 'integer' || family === 'decimal' || family === 'float' || family === 'bit' || family === 'year';
}

/** The bytes that a TEXT or BLOB type holds. Undefined for other types. */
export function blobCapacity({ name }: ColumnType): number | undefined {
  const prefix = /^(\w*)(?:text|blob)$/.exec(name)?.[1];
  return prefix === undefined ? undefined : blobSizes.get(prefix);
}

/** The least and the greatest value of an integer, BIT or YEAR type. */
export function integerRange({ name, family, size = 1, unsigned }: ColumnType): [bigint, bigint] | undefined {
  if (family === 'year') return [0n, 2155n];
  const bits = family === 'bit' ? size : integerTypes.get(name)?.[0];
  if (bits === undefined) return undefined;
  const count = 1n << BigInt(bits);
  return unsigned || family === 'bit' ? [0n, count - 1n] : [-count / 2n, count / 2n - 1n];
}
