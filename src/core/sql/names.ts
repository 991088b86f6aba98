import type { SqlDialect } from './dialect.ts';
import { alwaysQuote, nameKey, quoteIdentifier } from './identifiers.ts';
import { tokenize } from './lexer.ts';
import { isName, type Token } from './token.ts';

export interface MentionedName {
  /** The exact names of a chain such as `a.b.c`. */
  readonly parts: readonly string[];
  /** Whether a parenthesis follows, as it does a function's name. */
  readonly call: boolean;
  /** Whether it follows `::`, or the AS of a CAST. */
  readonly type: boolean;
}

interface Chain {
  readonly first: number;
  readonly last: number;
}

/** What follows these is a type, a collation or an alias, never a column. */
const beforeOtherNames = new Set(['::', 'AS', 'COLLATE']);
const units = /^(?:YEAR|QUARTER|MONTH|WEEK|DAY|HOUR|MINUTE|SECOND|MICROSECOND)$/;
const typeTail = /^(?:PRECISION|VARYING|WITH|WITHOUT|TIME|ZONE)$/;

/** Every name in the text, in order. Reserved words are left out; other keywords cannot be told from names. */
export function mentionedNames(sql: string, dialect: SqlDialect): MentionedName[] {
  const tokens = tokenize(sql, dialect);
  const casts = castTypeStarts(tokens);
  return chainsOf(tokens, dialect).map(({ first, last }) => ({
    parts: tokens.slice(first, last + 1).flatMap((token) => (isName(token) ? [token.value] : [])),
    call: tokens[last + 1]?.keyword === '(',
    type: tokens[first - 1]?.keyword === '::' || casts.has(first),
  }));
}

/**
 * Renames column references, from exact old names to exact new ones, and keeps the rest as written. In `t.a` only `a`
 * is a column. Strings, functions, types, collations and aliases are left alone.
 */
export function renameIdentifiers(
  sql: string,
  dialect: SqlDialect,
  renames: ReadonlyMap<string, string>,
  applies: (name: string, qualifier: string | undefined, inSubquery: boolean) => boolean = () => true,
): string {
  if (renames.size === 0) return sql;
  const byKey = new Map([...renames].map(([from, to]) => [nameKey(from, dialect), to]));
  const tokens = tokenize(sql, dialect);
  let result = '';
  let copied = 0;
  for (const chain of chainsOf(tokens, dialect)) {
    const token = tokens[chain.last];
    const name = token && byKey.get(nameKey(token.value, dialect));
    if (!token || name === undefined || !isColumnReference(tokens, chain)) continue;
    const qualifier = chain.first < chain.last ? tokens[chain.last - 2]?.value : undefined;
    if (!applies(token.value, qualifier, isInSubquery(tokens, chain.first))) continue;
    result += sql.slice(copied, token.start) + (token.kind === 'quoted' ? alwaysQuote : quoteIdentifier)(name, dialect);
    copied = token.end;
  }
  return result + sql.slice(copied);
}

function isInSubquery(tokens: readonly Token[], place: number): boolean {
  const opensQuery: boolean[] = [];
  for (const [index, { keyword }] of tokens.slice(0, place).entries()) {
    if (keyword === '(') opensQuery.push(/^(?:SELECT|WITH)$/.test(tokens[index + 1]?.keyword ?? ''));
    else if (keyword === ')') opensQuery.pop();
  }
  return opensQuery.includes(true);
}

function chainsOf(tokens: readonly Token[], dialect: SqlDialect): Chain[] {
  const chains: Chain[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    if (!token || !isName(token)) continue;
    const first = index;
    while (tokens[index + 1]?.keyword === '.' && isName(tokens[index + 2])) index += 2;
    const reserved = index === first && token.kind === 'word' && dialect.reservedWords.has(token.keyword.toLowerCase());
    if (!reserved) chains.push({ first, last: index });
  }
  return chains;
}

function castTypeStarts(tokens: readonly Token[]): Set<number> {
  const starts = new Set<number>();
  const callers: string[] = [];
  tokens.forEach(({ keyword }, index) => {
    if (keyword === '(') callers.push(tokens[index - 1]?.keyword ?? '');
    else if (keyword === ')') callers.pop();
    else if (keyword === 'AS' && callers.at(-1) === 'CAST') starts.add(index + 1);
  });
  return starts;
}

function isColumnReference(tokens: readonly Token[], { first, last }: Chain): boolean {
  const previous = tokens[first - 1];
  const before = previous?.keyword ?? '';
  const next = tokens[last + 1];
  const after = next?.keyword ?? '';
  if (after === '(' || after === '.' || after === '=>' || beforeOtherNames.has(before)) return false;
  if (first !== last || tokens[first]?.kind === 'quoted') return true;
  const word = tokens[first]?.keyword ?? '';
  // DATE '2024-01-05', EXTRACT(year FROM d), INTERVAL 1 DAY, AT TIME ZONE, double precision.
  if (next?.kind === 'string') return false;
  if (before === '(' && /^(?:EXTRACT|TIMESTAMPDIFF|TIMESTAMPADD)$/.test(tokens[first - 2]?.keyword ?? '')) return false;
  if (previous?.kind === 'number' || previous?.kind === 'string') return false;
  if (units.test(word) && (before === ')' || tokens[first - 2]?.keyword === 'INTERVAL')) return false;
  if (word === 'AT' && after === 'TIME') return false;
  return !(typeTail.test(word) && (after === 'ZONE' || /^(?:TIME|DOUBLE|CHARACTER|BIT)$/.test(before)));
}
