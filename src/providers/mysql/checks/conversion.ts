import type { Column } from '../../../core/schema/table.ts';
import type { Capabilities } from '../capabilities.ts';
import { bytesPerCharacter, charsetIn, serverEncoding } from '../model/collations.ts';
import { literal } from '../syntax.ts';
import { blobCapacity, hasCollation, isNumeric, parseType, type ColumnType } from '../types.ts';
import { holdsAll, missesFloat, outOfRange, rounded } from './numbers.ts';

interface Conversion {
  /** SQL for the value, and for it as text. */
  readonly value: string;
  readonly text: string;
  /** Absent for what a spec's own expression gives, which may be rounded but must fit. */
  readonly from?: ColumnType;
  readonly to: ColumnType;
  readonly fromCharset?: string;
  readonly toCharset?: string;
  readonly has: Capabilities;
}

const always = ['TRUE'];

/**
 * SQL that is true of a value that would not be the same in the new column. Undefined if there can be none. Strict mode
 * is not enough: even there the server rounds, drops trailing blanks and times of day, and pads binary strings.
 */
export function damageTest(
  value: string,
  old: Column | undefined,
  column: Column,
  has: Capabilities,
): string | undefined {
  const from = old && parseType(old.type);
  const charset = (of: Column | undefined): string | undefined => {
    const name = of?.type === 'json' ? 'utf8mb4' : charsetIn({ collation: of?.collation, charset: of?.mysql?.charset });
    return name && serverEncoding(name, has);
  };
  const text =
    from?.family === 'text' || from?.family === 'binary'
      ? value
      : `CONCAT(${value}${from?.family === 'bit' ? ' + 0' : ''})`;
  const to = parseType(column.type);
  const conditions = [
    ...conditionsOf({ value, text, from, to, fromCharset: charset(old), toCharset: charset(column), has }),
  ];
  if (to.name === 'vector')
    conditions.push(`LENGTH(${value}) ${has.padsVectors ? '<>' : '>'} ${4 * (to.size ?? 2048)}`);
  // A FLOAT is printed with six digits, and may hold more.
  if (from?.name === 'float' && !isNumeric(to)) conditions.push(missesFloat(text, value));
  if (changesClock(from, to)) conditions.push(inRepeatedHour(`CAST(${text} AS DATETIME(6))`));
  return conditions.length === 0
    ? undefined
    : `${value} IS NOT NULL AND (${conditions.map((each) => `(${each})`).join(' OR ')})`;
}

/** Whether an instant becomes a local time, or the reverse. */
export function changesClock(from: ColumnType | undefined, to: ColumnType): boolean {
  return from !== undefined && (from.name === 'timestamp') !== (to.name === 'timestamp');
}

/**
 * SQL that is true of a local time that the session's zone has twice. The server settles on one instant, so the other is
 * sought with the offsets of the day before and the day after.
 */
function inRepeatedHour(local: string): string {
  const others = [-1, 1].map((days) => {
    const other = `UNIX_TIMESTAMP(${local} + INTERVAL ${days} DAY) - ${days * 86_400}`;
    return `${other} <> UNIX_TIMESTAMP(${local}) AND CAST(FROM_UNIXTIME(${other}) AS DATETIME(6)) = ${local}`;
  });
  return others.join(' OR ');
}

function conditionsOf(conversion: Conversion): string[] {
  const { value, text, from, to } = conversion;
  if (isNumeric(to)) return asNumber(conversion);
  switch (to.family) {
    case 'text':
      return [...unconvertible(conversion), ...tooLong(conversion)];
    case 'binary':
      return asBytes(conversion);
    case 'enum':
    case 'set':
      return asMembers(conversion);
    case 'date':
      return asDate(conversion);
    case 'time':
      return asTime(conversion);
    case 'json':
      return [...unconvertible(conversion), `NOT JSON_VALID(CONVERT(${text} USING utf8mb4))`];
    case 'geometry':
      if (from && from.family !== 'geometry') return always;
      return to.name === 'geometry'
        ? []
        : [`REPLACE(ST_GeometryType(${value}), 'GEOMC', 'GEOMETRYC') <> ${literal(to.name.toUpperCase())}`];
    default:
      return /^(?:uuid|inet[46])$/.test(to.name) ? [`CAST(${value} AS ${to.name}) IS NULL`] : [];
  }
}

function asNumber({ value, text, from, to }: Conversion): string[] {
  if (from && isNumeric(from)) {
    const number = from.family === 'bit' || from.family === 'year' ? `(${value} + 0)` : value;
    return holdsAll(from, to) ? [] : [...outOfRange(number, to, from), ...rounded(number, from, to)];
  }
  if (from && (!hasCollation(from) || to.family === 'bit') && from.family !== 'binary' && from.family !== 'json')
    return always;
  if (!from && to.family === 'bit') return [];
  const number = to.family === 'float' ? `(${text} + 0e0)` : `CAST(${text} AS DECIMAL(65,30))`;
  if (!from)
    return [notMatching(text, ' *[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)(e[-+]?[0-9]+)? *'), ...outOfRange(number, to)];
  // Leading zeros are part of a code such as 007, and a number has none.
  const pattern =
    to.family === 'integer' ? '-?(0|[1-9][0-9]*)' : '-?((0|[1-9][0-9]*)([.][0-9]+)?|[.][0-9]+)([eE][-+]?[0-9]+)?';
  const exact = `CAST(${text} AS DECIMAL(65,30))`;
  return [
    // As text, 0 is the year 2000.
    notMatching(text, to.family === 'year' ? '[0-9]{4}' : pattern),
    // Too small to tell from zero.
    `${number} = 0 AND ${notMatching(text, '-?[0.]+([eE].*)?')}`,
    ...outOfRange(number, to),
    ...rounded(exact, undefined, to),
  ];
}

/** MySQL 8 matches no binary string, and a bare `$` would let a line break at the end through. */
function notMatching(text: string, pattern: string): string {
  return `CONCAT(CONVERT(${text} USING utf8mb4), ';') NOT REGEXP '^${pattern};$'`;
}

function bytes(sql: string): string {
  return `CAST(${sql} AS BINARY)`;
}

/** Characters that the new character set lacks, or bytes that are no text in it. */
function unconvertible({ text, from, fromCharset, toCharset = 'utf8mb4' }: Conversion): string[] {
  const converted = `CONVERT(${text} USING ${toCharset})`;
  if (from?.family === 'binary' || from?.family === 'geometry') return [`NOT (${bytes(converted)} <=> ${text})`];
  if (from && (!fromCharset || fromCharset === toCharset)) return [];
  if (toCharset === 'utf8mb4' && /^(?:utf8|ascii|latin1|$)/.test(fromCharset ?? '')) return [];
  const back = fromCharset ?? 'utf8mb4';
  return [`NOT (${bytes(`CONVERT(${converted} USING ${back})`)} <=> ${bytes(`CONVERT(${text} USING ${back})`)})`];
}

function tooLong({ text, from, to, fromCharset, toCharset = 'utf8mb4' }: Conversion): string[] {
  const converted = `CONVERT(${text} USING ${toCharset})`;
  const most = from?.family === 'text' ? (blobCapacity(from) ?? from.size ?? Infinity) : Infinity;
  const capacity = blobCapacity(to);
  if (capacity !== undefined) {
    const growth =
      from && blobCapacity(from) && (fromCharset === toCharset || fromCharset?.startsWith('utf8'))
        ? 1
        : bytesPerCharacter(toCharset);
    return most * growth <= capacity || to.name === 'longtext' ? [] : [`LENGTH(${converted}) > ${capacity}`];
  }
  const cut = most <= (to.size ?? 0) ? [] : [`CHAR_LENGTH(${converted}) > ${to.size}`];
  return to.name === 'char' && from && from.name !== 'char' ? [...cut, `${converted} LIKE '% '`] : cut;
}

function asBytes({ value, text, from, to }: Conversion): string[] {
  const length = `LENGTH(${from?.family === 'other' || from?.family === 'bit' ? bytes(value) : text})`;
  if (to.name === 'binary') return [`${length} ${from ? '<>' : '>'} ${to.size}`];
  const capacity = blobCapacity(to) ?? to.size ?? 0;
  return from?.family === 'binary' && (blobCapacity(from) ?? from.size ?? 0) <= capacity
    ? []
    : [`${length} > ${capacity}`];
}

/** The server would take another member that is equal in the collation, so members are compared as bytes. */
function asMembers(conversion: Conversion): string[] {
  const { text, from, to } = conversion;
  const { family, members = [] } = to;
  const kept = from?.family === family && from.members?.every((member) => members.includes(member));
  if (kept) return unconvertible(conversion);
  const exact = bytes(`CONVERT(${text} USING utf8mb4)`);
  if (family === 'enum') return [`${exact} NOT IN (${members.map(literal).join(', ')})`];
  // Each item must be a member, and none may come twice.
  const items = `LENGTH(${exact}) - LENGTH(REPLACE(${exact}, ',', '')) + 1`;
  const found = members.map((member) => `(FIND_IN_SET(${bytes(literal(member))}, ${exact}) > 0)`).join(' + ');
  return [`${exact} <> '' AND ${items} <> ${found}`];
}

function cutFraction(value: string, { from, to: { size = 0 } }: Conversion): string[] {
  const had = from?.family === 'date' || from?.family === 'time' ? (from.size ?? 0) : 6;
  return from && had > size ? [`MICROSECOND(${value}) % ${10 ** (6 - size)} <> 0`] : [];
}

function asDate(conversion: Conversion): string[] {
  const { value, text, from, to, has } = conversion;
  const isDate = from?.family === 'date';
  if (from && !isDate && !hasCollation(from)) return always;
  const moment = isDate ? value : `CAST(${from ? text : value} AS DATETIME(6))`;
  const pattern = '[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}([ T][0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.][0-9]{1,6})?)?)?';
  const conditions = isDate ? [] : [`${moment} IS NULL`, ...(from ? [notMatching(text, pattern)] : [])];
  if (to.name === 'date')
    return from && from.name !== 'date'
      ? [...conditions, `TIME_TO_SEC(${moment}) + MICROSECOND(${moment}) <> 0`]
      : conditions;
  // Out of range, or in the hour that daylight saving skips. MySQL 8 counts seconds further than it can store them.
  const seconds = `UNIX_TIMESTAMP(${moment})`;
  const storable = `FROM_UNIXTIME(NULLIF(${seconds}, 0)) <=> ${moment} AND ${seconds} < ${2 ** (has.unsignedTimestamps ? 32 : 31)}`;
  const unstorable = `YEAR(${moment}) <> 0 AND NOT (${storable})`;
  return [
    ...conditions,
    ...cutFraction(moment, conversion),
    ...(to.name === 'timestamp' && from?.name !== 'timestamp' ? [unstorable] : []),
  ];
}

function asTime(conversion: Conversion): string[] {
  const { value, text, from } = conversion;
  if (!from) return [`CAST(${value} AS TIME) IS NULL`];
  if (from.family === 'time') return cutFraction(value, conversion);
  if (!hasCollation(from)) return always;
  const pattern = '-?([0-7]?[0-9]{1,2}|8[0-2][0-9]|83[0-8]):[0-5][0-9](:[0-5][0-9]([.][0-9]{1,6})?)?';
  return [notMatching(text, pattern), ...cutFraction(`CAST(${text} AS TIME(6))`, conversion)];
}
