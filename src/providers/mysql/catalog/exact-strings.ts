import { isUtf8 } from 'node:buffer';
import type { Session } from '../../../core/connection/session.ts';
import type { Table } from '../../../core/schema/table.ts';
import { tokenize } from '../../../core/sql/lexer.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { runUnits, textOf } from '../execution/batch.ts';
import { defaultOf } from '../model/columns.ts';
import { dialect, literal } from '../syntax.ts';

/** Where an expression stands in its table. */
type Place = 'column' | 'check' | 'index';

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
  const doubted = new Set(capabilitiesOf(session.server).printsIntroducers ? tables.filter(hasQuestionMark) : []);
  if (doubted.size === 0) return tables;
  const queries = storedExpressions([...doubted].map(({ name }) => literal(name)).join(', '));
  const outcomes = await runUnits(
    session,
    queries.map((query) => [query]),
  );
  const strings = new Map<string, string[]>();
  for (const row of outcomes.flatMap(({ rows = [] }) => rows)) {
    const key = [row.owner, row.place, row.name].map(textOf).join('\0');
    strings.set(key, [...(strings.get(key) ?? []), ...storedStrings(textOf(row.bytes))]);
  }
  return tables.map((table) =>
    doubted.has(table)
      ? withStrings(
          table,
          (place, name) => strings.get([place === 'check' ? '' : table.name, place, name].join('\0')) ?? [],
        )
      : table,
  );
}

function hasQuestionMark({ columns, checks, indexes }: Table): boolean {
  const marked = (sql: string | undefined): boolean => sql?.includes('?') === true;
  return (
    columns.some((column) => marked(column.generated?.sql ?? defaultOf(column))) ||
    checks.some(({ sql }) => marked(sql)) ||
    indexes.some((index) => index.columns.some(({ sql }) => marked(sql)))
  );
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

export function stringsIn(sql: string | undefined): string[] {
  return tokenize(sql ?? '', dialect).flatMap(({ kind, value }) => (kind === 'string' ? value : []));
}

/** A printed table, with each misprinted string replaced by the one of its part that it stands for. */
export function withStrings(table: Table, stringsOf: (place: Place, name: string) => readonly string[]): Table {
  if (!hasQuestionMark(table)) return table;
  return {
    ...table,
    columns: table.columns.map((column) => {
      const { generated, name } = column;
      const [sql, strings] = [defaultOf(column), [...stringsOf('column', name)]];
      if (generated) return { ...column, generated: { ...generated, sql: restored(generated.sql, strings) } };
      return sql === undefined ? column : { ...column, default: { sql: restored(sql, strings) } };
    }),
    checks: table.checks.map((check) => ({
      ...check,
      sql: restored(check.sql, [...stringsOf('check', check.name ?? '')]),
    })),
    indexes: table.indexes.map((index) => {
      const strings = [...stringsOf('index', index.name)];
      return {
        ...index,
        columns: index.columns.map((part) => (part.sql ? { ...part, sql: restored(part.sql, strings) } : part)),
      };
    }),
  };
}

/** Uses up `strings`, since several may be printed alike. */
function restored(sql: string, strings: string[]): string {
  const tokens = tokenize(sql, dialect);
  let result = '';
  let copied = 0;
  tokens.forEach(({ kind, value, start, end }, index) => {
    const place = kind === 'string' ? strings.findIndex((text) => isPrintedAs(text, value)) : -1;
    const [text = value] = place < 0 ? [] : strings.splice(place, 1);
    if (text === value) return;
    const before = tokens[index - 1];
    result +=
      sql.slice(copied, before?.end === start && before.text.startsWith('_') ? before.start : start) + literal(text);
    copied = end;
  });
  return result + sql.slice(copied);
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
