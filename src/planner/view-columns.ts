import type { View } from '../core/schema/objects.ts';
import type { SqlDialect } from '../core/sql/dialect.ts';
import { tokenize } from '../core/sql/lexer.ts';
import { isName, type Token } from '../core/sql/token.ts';
import { Reader } from './sql-effects/reader.ts';

/** The columns that a view has and its new definition certainly lacks. A `*` leaves that open, and so loses none. */
export function lostViewColumns(from: View, to: View, dialect: SqlDialect): string[] {
  const items = selectList(to, dialect);
  const listed = to.columns?.map(({ name }) => name) ?? [];
  if (listed.length === 0 && items.some((item) => item.at(-1)?.keyword === '*')) return [];
  // With no AS, the server takes a column's name from somewhere in its expression.
  const possible = items.slice(listed.length).flatMap((item) => (hasAlias(item) ? item.slice(-1) : item));
  const kept = new Set([...listed, ...possible.map(({ value }) => value)].map((name) => name.toLowerCase()));
  return certainNames(from, dialect).filter((name) => !kept.has(name.toLowerCase()));
}

function certainNames(view: View, dialect: SqlDialect): string[] {
  const listed = view.columns?.map(({ name }) => name) ?? [];
  const named = selectList(view, dialect)
    .slice(listed.length)
    .filter((item) => hasAlias(item) || item.every((token, at) => (at % 2 === 0 ? isName(token) : token.text === '.')));
  return [...listed, ...named.flatMap((item) => item.at(-1)?.value ?? [])];
}

function hasAlias(item: readonly Token[]): boolean {
  return item.at(-2)?.keyword === 'AS';
}

/** The items of the first SELECT that is not in a named query. A query with none counts as `*`. */
function selectList({ sql }: View, dialect: SqlDialect): (readonly Token[])[] {
  const reader = Reader.of(sql, dialect);
  reader.skipAny('(');
  reader.until('SELECT');
  if (!reader.accept('SELECT')) return [tokenize('*', dialect)];
  reader.skipAny('ALL', 'DISTINCT');
  return reader
    .until('FROM', 'UNION', 'INTERSECT', 'EXCEPT', ')')
    .items()
    .map(({ tokens }) => tokens);
}
