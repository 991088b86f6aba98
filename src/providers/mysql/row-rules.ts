import type { ColumnRules, RowRules } from '../../planner/row-rules.ts';
import type { Column } from '../../core/schema/table.ts';
import { valueToSql } from '../../core/values/sql-literal.ts';
import { tryValueFromText } from '../../core/values/value-text.ts';
import { DECIMAL } from '../../core/values/value.ts';
import { groupBy } from '../../support/collections.ts';
import { textOf } from './execution/batch.ts';
import { withSettings } from './execution/settings.ts';
import { identifier, literal, qualified } from './syntax.ts';
import { type ColumnType, integerRange, isNumeric, parseType } from './types.ts';

export const rowRules: RowRules = {
  identifier,
  table: qualified,
  column: columnRules,
  insertInto: (table, columns) => `INSERT INTO ${qualified(table)} ${columns}`,
  update: (table) => `UPDATE ${qualified(table)}`,
  fromNothing: 'FROM DUAL',
  // Rows, unlike DDL, can be written all or not at all.
  opening: ['START TRANSACTION'],
  closing: ['COMMIT'],
  latest: 'FOR UPDATE',
  enforcesKeys: true,
  withSettings,

  async outsideKeys(session, { name }) {
    const rows = await session.query(
      `SELECT table_schema AS home, table_name AS child, constraint_name AS link, column_name AS own,
          referenced_column_name AS target FROM information_schema.key_column_usage
        WHERE table_schema NOT IN (DATABASE(), 'mysql', 'sys', 'performance_schema', 'information_schema')
          AND referenced_table_schema = DATABASE()
          AND CAST(referenced_table_name AS BINARY) = ${literal(name)} ORDER BY 1, 2, 3, ordinal_position`,
    );
    return [...groupBy(rows, ({ home, child, link }) => [home, child, link].map(textOf).join('\0')).values()].map(
      (parts) => ({
        child: { schema: textOf(parts[0]?.home), name: textOf(parts[0]?.child) },
        columns: parts.map(({ own }) => textOf(own)),
        parentColumns: parts.map(({ target }) => textOf(target)),
      }),
    );
  },
};

function columnRules(column: Column): ColumnRules {
  const type = parseType(column.type);
  const matches = (value: string, wanted: string): string => `${value} = ${stored(wanted, type)}`;
  const printed = (sql: string): string => (type.name === 'json' ? `JSON_EXTRACT(${sql}, '$')` : sql);
  const exact = (sql: string): string => `CAST(CONVERT(${printed(sql)} USING utf8mb4) AS BINARY)`;
  return {
    isText: (type.family === 'text' && type.name !== 'json') || type.family === 'set',
    literal: (text) => literalOf(text, type),
    matches,
    same:
      type.family === 'text' || type.name === 'json'
        ? (value, wanted) => `${exact(value)} = ${exact(wanted)}`
        : matches,
    readBack(value) {
      // MySQL would print the sum with too few digits.
      if (type.name === 'double') return `COALESCE(CONCAT(${value}), 'NULL')`;
      if (isNumeric(type)) return `COALESCE(CAST(${value} + 0 AS CHAR), 'NULL')`;
      return isBinary(type) ? `COALESCE(CONCAT('X''', HEX(${value}), ''''), 'NULL')` : `QUOTE(CAST(${value} AS CHAR))`;
    },
    converted: (value, old) =>
      parseType(old.type).family === type.family && type.family !== 'float' ? value : undefined,
  };
}

function isBinary({ name }: ColumnType): boolean {
  return /binary|blob/.test(name);
}

/** Even a strict server rounds a fraction into an integer, and a comparison takes any text for some number. */
function literalOf(text: string, type: ColumnType): string | undefined {
  const range = integerRange(type);
  if (range) {
    const number = wholeNumber(text);
    return number !== undefined && number >= range[0] && number <= range[1] ? String(number) : undefined;
  }
  if (isNumeric(type)) return DECIMAL.test(text.trim()) ? text.trim() : undefined;
  if (isBinary(type)) {
    const bytes = tryValueFromText(text, 'binary');
    return bytes === undefined ? undefined : valueToSql(bytes, { provider: 'mysql' });
  }
  if (type.members) return membersOf(text, type);
  if (/^(?:date|timestamp)/.test(type.name) && tryValueFromText(text, 'timestamp') === undefined) return undefined;
  return literal(type.name === 'char' ? text.replace(/ +$/, '') : text);
}

function wholeNumber(text: string): bigint | undefined {
  const value =
    tryValueFromText(text, 'int64') ?? tryValueFromText(text, 'uint64') ?? tryValueFromText(text, 'boolean');
  return value === undefined ? undefined : BigInt(value as bigint | boolean);
}

/** An ENUM or a SET stores its own spelling of a member, and a SET its own order. */
function membersOf(text: string, { name, members = [] }: ColumnType): string | undefined {
  const given = name === 'enum' ? [text] : text.split(',').filter(Boolean);
  const found = given.map(
    (word) =>
      members.find((member) => member === word) ??
      members.find((member) => member.toLowerCase() === word.toLowerCase()),
  );
  return found.includes(undefined) ? undefined : literal(members.filter((member) => found.includes(member)).join(','));
}

/** The literal as the column would hold it. */
function stored(wanted: string, { name, family, size, scale }: ColumnType): string {
  if (family === 'decimal') return `CAST(${wanted} AS DECIMAL(${size},${scale}))`;
  if (family === 'float') {
    const number = Number(scale === undefined ? wanted : Number(wanted).toFixed(scale));
    return (name === 'float' ? Math.fround(number) : number).toExponential();
  }
  if (name === 'date') return `CAST(${wanted} AS DATE)`;
  if (/^(?:datetime|timestamp|time)$/.test(name))
    return `CAST(${wanted} AS ${name === 'time' ? 'TIME' : 'DATETIME'}(${size ?? 0}))`;
  return name === 'binary' ? `CAST(${wanted} AS BINARY(${size}))` : wanted;
}
