import { isUtf8 } from 'node:buffer';
import type { Session } from '../../../core/connection/session.ts';
import type { Table } from '../../../core/schema/table.ts';
import { tokenize } from '../../../core/sql/lexer.ts';
import { append } from '../../../support/collections.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { runUnits, textOf } from '../execution/batch.ts';
import { defaultOf, expressionOf } from '../model/columns.ts';
import { dialect, literal, splice } from '../syntax.ts';

/** The true strings of expressions, by the `partKey` of the column, check or index that has them. */
type Strings = Map<string, string[]>;

/** The information schema does not say which table a check is on, but its name is unique in the database. */
function partKey(table: string, place: string, name = ''): string {
  return [place === 'check' ? '' : table, place, name].join('\0');
}

const storedExpressions = (tables: string): string[] => [
  `SELECT table_name AS owner, 'column' AS place, column_name AS name,
     IF(generation_expression = '', HEX(column_default), HEX(generation_expression)) AS bytes
   FROM information_schema.columns
   WHERE table_schema = DATABASE() AND table_name IN (${tables}) AND extra LIKE '%GENERATED%'`,
  `SELECT table_name AS owner, 'index' AS place, index_name AS name, HEX(expression) AS bytes
   FROM information_schema.statistics
   WHERE table_schema = DATABASE() AND table_name IN (${tables}) AND expression IS NOT NULL ORDER BY seq_in_index`,
  `SELECT '' AS owner, 'check' AS place, constraint_name AS name, HEX(check_clause) AS bytes
   FROM information_schema.check_constraints WHERE constraint_schema = DATABASE()`,
];

/**
 * In an expression, MySQL 8 prints a `?` for each byte of an emoji, and of a letter that it has converted for a latin1
 * column. The information schema has the true bytes.
 */
export async function withStoredStrings(session: Session, tables: readonly Table[]): Promise<readonly Table[]> {
  const misprinted = new Set(capabilitiesOf(session.server).printsIntroducers ? tables.filter(hasQuestionMark) : []);
  if (misprinted.size === 0) return tables;
  const queries = storedExpressions([...misprinted].map(({ name }) => literal(name)).join(', '));
  const outcomes = await runUnits(session, queries);
  const strings: Strings = new Map();
  for (const { owner, place, name, bytes } of outcomes.flatMap(({ rows = [] }) => rows)) {
    const part = partKey(textOf(owner), textOf(place), textOf(name));
    for (const text of storedStrings(textOf(bytes))) append(strings, part, text);
  }
  return tables.map((table) => (misprinted.has(table) ? withStrings(table, strings) : table));
}

/** The information schema does not show a temporary table, but its strings are those that it was made with. */
export function withTypedStrings(printed: Table, typed: Table): Table {
  if (!hasQuestionMark(printed)) return printed;
  const strings: Strings = new Map();
  for (const { part, sql } of expressionsOf(typed)) for (const text of stringsIn(sql)) append(strings, part, text);
  return withStrings(printed, strings);
}

function expressionsOf({ name: table, columns, checks, indexes }: Table): { part: string; sql?: string }[] {
  return [
    ...columns.map((column) => ({ part: partKey(table, 'column', column.name), sql: expressionOf(column) })),
    ...checks.map(({ name, sql }) => ({ part: partKey(table, 'check', name), sql })),
    ...indexes.flatMap((index) => index.columns.map(({ sql }) => ({ part: partKey(table, 'index', index.name), sql }))),
  ];
}

function hasQuestionMark(table: Table): boolean {
  return expressionsOf(table).some(({ sql }) => sql?.includes('?'));
}

/** The text has been escaped once more, and each of its bytes made a character. */
function storedStrings(hex: string): string[] {
  const sql = Buffer.from(hex, 'hex')
    .toString()
    .replace(/\\(['\\])/g, '$1');
  return stringsIn(sql).map((text) => {
    const bytes = Buffer.from(text, 'latin1');
    return isUtf8(bytes) ? bytes.toString() : text;
  });
}

function stringsIn(sql: string | undefined): string[] {
  return tokenize(sql ?? '', dialect).flatMap(({ kind, value }) => (kind === 'string' ? value : []));
}

/** A printed table, with each misprinted string replaced by the one of its part that it stands for. */
function withStrings(table: Table, strings: Strings): Table {
  const exact = (sql: string, place: string, name?: string): string =>
    restored(sql, strings.get(partKey(table.name, place, name)) ?? []);
  return {
    ...table,
    columns: table.columns.map((column) => {
      const { generated, name } = column;
      if (generated) return { ...column, generated: { ...generated, sql: exact(generated.sql, 'column', name) } };
      const sql = defaultOf(column);
      return sql === undefined ? column : { ...column, default: { sql: exact(sql, 'column', name) } };
    }),
    checks: table.checks.map((check) => ({ ...check, sql: exact(check.sql, 'check', check.name) })),
    indexes: table.indexes.map(({ name, columns, ...index }) => ({
      name,
      columns: columns.map((part) => (part.sql ? { ...part, sql: exact(part.sql, 'index', name) } : part)),
      ...index,
    })),
  };
}

/** Uses up `strings`, since several may be printed alike. */
function restored(sql: string, strings: string[]): string {
  const replacements = tokenize(sql, dialect).flatMap(({ kind, value, start, end }, index, tokens) => {
    const place = kind === 'string' ? strings.findIndex((text) => isPrintedAs(text, value)) : -1;
    const [text = value] = place < 0 ? [] : strings.splice(place, 1);
    if (text === value) return [];
    const before = tokens[index - 1];
    const hasIntroducer = before?.end === start && before.text.startsWith('_');
    return { start: hasIntroducer ? before.start : start, end, text: literal(text) };
  });
  return splice(sql, replacements);
}

/** Each letter outside ASCII is printed as itself, or as one `?`, or if it is an emoji as four. */
function isPrintedAs(text: string, printed: string): boolean {
  const pattern = [...text].map((letter) => {
    const code = letter.codePointAt(0) ?? 0;
    const itself = `\\u{${code.toString(16)}}`;
    return code < 0x80 ? itself : `(?:${itself}|\\?{${code > 0xffff ? 4 : 1}})`;
  });
  return new RegExp(`^${pattern.join('')}$`, 'u').test(printed);
}
