import type { Session } from '../../core/connection/session.ts';
import type { ColumnRules, IncomingKey, RowRules } from '../../planner/row-rules.ts';
import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import type { Schema } from '../../core/schema/schema.ts';
import type { Column, Table } from '../../core/schema/table.ts';
import { withExactValues } from './execution/settings.ts';
import { defaultSql, fits, isDecimalAmount } from './model/defaults.ts';
import { drawsFrom } from './model/sequences.ts';
import { literal, qualified, quote } from './syntax.ts';
import { integerLimits, isText, readType, type SqlType, unlimited, writeType } from './types.ts';

export const rowRules: RowRules = {
  identifier: quote,
  table: qualified,
  column: columnRules,
  insertInto(table, columns) {
    const overrides = table.columns.some(({ postgres }) => postgres?.identity === 'always');
    return `INSERT INTO ${qualified(table)} ${columns}${overrides ? ' OVERRIDING SYSTEM VALUE' : ''}`;
  },
  update: (table) => `UPDATE ${qualified(table)}`,
  // A table with checks still pending cannot be altered.
  closing: ['SET CONSTRAINTS ALL IMMEDIATE'],
  unfiltered: { before: 'SET LOCAL row_security = off', after: 'SET LOCAL row_security TO DEFAULT' },
  enforcesKeys: true,
  withSettings: withExactValues,
  outsideKeys,
  portableValues: 'SET LOCAL IntervalStyle = postgres',
};

/** A key that involves a partitioned table has a copy for each partition. Only the first to reach the table counts. */
async function outsideKeys(session: Session, table: QualifiedName): Promise<IncomingKey[]> {
  const names = (relation: string, numbers: string): string =>
    `ARRAY(SELECT attname FROM unnest(${numbers}) WITH ORDINALITY AS part (number, place)
      JOIN pg_attribute ON attrelid = ${relation} AND attnum = number ORDER BY place)`;
  const relation = `to_regclass(${literal(qualified(table))})::oid`;
  const rows = await session.query<Omit<IncomingKey, 'child'> & { schema: string | null; name: string }>(
    `WITH RECURSIVE family (member) AS (SELECT ${relation} UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = member)
    SELECT NULLIF(nspname, current_schema()) AS schema, relname AS name, ${names('conrelid', 'conkey')} AS columns,
      ${names('confrelid', 'confkey')} AS "parentColumns", conparentid <> 0 OR confrelid <> ${relation} AS "isIndirect"
    FROM pg_constraint JOIN pg_class c ON c.oid = conrelid JOIN pg_namespace n ON n.oid = relnamespace
    WHERE confrelid IN (TABLE family) AND (confdeltype IN ('c', 'n', 'd') OR confupdtype IN ('c', 'n', 'd'))
      AND conparentid NOT IN (SELECT oid FROM pg_constraint WHERE confrelid IN (TABLE family))
    ORDER BY nspname, relname, conname`,
  );
  return rows.map(({ schema, name, ...key }) => ({ ...key, child: { schema: schema ?? undefined, name } }));
}

function columnRules(column: Column, table: Table, schema: Schema): ColumnRules {
  const { type, labels } = underlying(readType(column.type), schema);
  // A cast cuts text to fit, where storing it fails.
  const compared = writeType(isText(type) || /bit/.test(type.builtin ?? '') ? unlimited(type) : type);
  const cast = (sql: string): string => `CAST(${sql} AS ${compared})`;
  return {
    isText: isText(type) && !type.array && !labels,
    literal(text) {
      if (isDecimalAmount(text, type)) return cast(text);
      const isValue = !text.includes('\0') && (type.array || (labels?.includes(text) ?? fits(text, type)));
      return isValue ? defaultSql({ literal: text }, compared) : undefined;
    },
    matches: (value, wanted) => `${labels ? cast(value) : value} = ${cast(wanted)}`,
    // Not every type has an equality, but each has one way to print a value.
    same: (value, wanted) => `${value}::text COLLATE "C" = ${cast(wanted)}::text`,
    readBack: (value) => `quote_nullable(${value}::text)`,
    converted: (value) => cast(value),
    passCounter: integerLimits.has(type.builtin ?? '') ? counterOf(column, table) : undefined,
  };
}

/** A domain as its base type and an enum as text, since the same plan may create or change either. */
function underlying(type: SqlType, schema: Schema): { type: SqlType; labels?: readonly string[] } {
  const key = type.custom && nameKey(type.custom);
  const labels = schema.enums.find((each) => nameKey(each) === key)?.values;
  if (labels) return { type: { builtin: 'text', modifiers: [], array: type.array }, labels };
  const domain = schema.domains.find((each) => nameKey(each) === key);
  const base = domain && readType(domain.type);
  return base ? underlying({ ...base, array: base.array || type.array }, schema) : { type };
}

/** Drawing a number is the one way to learn where any sequence stands, and it never moves the sequence back. */
function counterOf(column: Column, table: Table): ColumnRules['passCounter'] {
  const drawn = drawsFrom(column);
  if (!drawn && !column.autoIncrement && !column.postgres?.identity) return undefined;
  const sequence = drawn
    ? literal(qualified(drawn))
    : `pg_get_serial_sequence(${literal(qualified(table))}, ${literal(column.name)})`;
  return (number) =>
    `SELECT setval(seqrelid, ${number}) FROM pg_sequence WHERE seqrelid = ${sequence}::regclass ` +
    `AND CASE WHEN seqincrement > 0 AND ${number} <= seqmax THEN nextval(${sequence}) <= ${number} END`;
}
