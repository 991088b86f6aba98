import type { Table } from '../../../core/schema/table.ts';
import { isKeyword } from '../../../core/sql/identifiers.ts';
import { isName, type Token } from '../../../core/sql/token.ts';
import { byName, dialect, fold, literal, quote, splice, tokensOf, type Replacement } from '../syntax.ts';
import { rowidNames } from '../types.ts';

/** The functions and collations that our build of SQLite has, folded. An application may define more. */
export interface Builtins {
  readonly functions: readonly string[];
  readonly collations: readonly string[];
}

function isOperand(tokens: readonly Token[], index: number): boolean {
  const before = tokens[index - 1]?.keyword ?? '';
  const after = tokens[index + 1]?.keyword ?? '';
  return after !== '(' && after !== '.' && before !== 'COLLATE' && before !== 'AS';
}

/** The tokens of a table's own expression that SQLite takes for strings, since they are in double quotes and name no column. */
export function doubleQuotedStrings(tokens: readonly Token[], table: Table): Token[] {
  const columns = byName(table.columns);
  return tokens.filter((token, index) => {
    if (!token.text.startsWith('"') || !isOperand(tokens, index) || tokens[index - 1]?.keyword === '.') return false;
    return !columns.has(fold(token.value)) && !rowidNames.includes(fold(token.value));
  });
}

export function asString({ start, end, value }: Token): Replacement {
  return { start, end, text: literal(value) };
}

/** Our build of SQLite reads double-quoted strings in a stored schema, but accepts them in no statement. */
export function singleQuoted(sql: string, table: Table): string {
  return sql.includes('"') ? splice(sql, doubleQuotedStrings(tokensOf(sql), table).map(asString)) : sql;
}

/** Without the table's name before its columns, so that the expression holds under any other name. */
export function unqualified(sql: string): string {
  if (!sql.includes('.')) return sql;
  const tokens = tokensOf(sql);
  const qualifiers = tokens.flatMap((token, index) => {
    const dot = tokens[index + 1];
    return isName(token) && dot?.keyword === '.' ? [{ start: token.start, end: dot.end, text: '' }] : [];
  });
  return splice(sql, qualifiers);
}

/** A table's own expression with each column written one way, so that only a string's case is a difference. */
export function comparable(sql: string, table: Table): string {
  const plain = unqualified(sql);
  if (!/["`[]/.test(plain)) return plain;
  const columns = byName(table.columns);
  const names = tokensOf(plain).flatMap(({ kind, value, start, end }) => {
    const column = kind === 'quoted' && columns.get(fold(value));
    return column ? [{ start, end, text: quote(column.name) }] : [];
  });
  return splice(plain, names);
}

/** The functions and collations in an expression that only an application can supply, as `f()` and `COLLATE c`. */
export function unknownNames(tokens: readonly Token[], builtins: Builtins): string[] {
  return tokens.flatMap((token, index) => {
    const previous = tokens[index - 1];
    if (previous?.keyword === 'COLLATE') return unknownCollation(token.value, builtins);
    // In CAST(a AS varying character(3)) the name is a type's.
    const isType = previous?.keyword === 'AS' || (previous?.kind === 'word' && !isKeyword(previous.text, dialect));
    const named = token.kind === 'quoted' || (token.kind === 'word' && !isKeyword(token.text, dialect));
    const called = token.keyword === 'REGEXP' || (named && !isType && tokens[index + 1]?.keyword === '(');
    return called && !builtins.functions.includes(fold(token.value)) ? [`${fold(token.value)}()`] : [];
  });
}

export function unknownCollation(name: string | undefined, builtins: Builtins): string[] {
  return name === undefined || builtins.collations.includes(fold(name)) ? [] : [`COLLATE ${name}`];
}

/** The checks, generated columns and index expressions of a table. */
export function expressionsOf({ checks, columns, indexes }: Table): string[] {
  return [
    ...checks.map(({ sql }) => sql),
    ...columns.flatMap(({ generated }) => generated?.sql ?? []),
    ...indexes.flatMap((index) => [index.where, ...index.columns.map(({ sql }) => sql)].flatMap((sql) => sql ?? [])),
  ];
}
