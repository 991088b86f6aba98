import type { QualifiedName } from '../../core/schema/common.ts';
import type { SqlDialect } from '../../core/sql/dialect.ts';
import { isName, type Token } from '../../core/sql/token.ts';
import { Reader } from '../sql-effects/reader.ts';

/** Tokens in which a word keeps its `keyword` only where it can be one. */
export function tokensOf(sql: string, dialect: SqlDialect): Token[] {
  const { tokens } = Reader.of(sql, dialect);
  return tokens.map((token, at) => {
    const [before, after] = [tokens[at - 1]?.keyword, tokens[at + 1]?.keyword];
    return token.kind === 'word' && (before === '.' || after === '.') ? { ...token, keyword: '' } : token;
  });
}

/** Takes a parenthesis that opens here, and gives what is in it. */
export function group(reader: Reader): Reader | undefined {
  if (!reader.accept('(')) return undefined;
  const inside = reader.until(')');
  reader.index++;
  return inside;
}

/** Takes a parenthesis that opens here, and gives its items. */
export function list(reader: Reader): Reader[] | undefined {
  const inside = group(reader);
  return inside && itemsOf(inside);
}

/** Takes the rest, cut at the commas that are in neither parentheses nor brackets. */
export function itemsOf(reader: Reader): Reader[] {
  const items: Token[][] = [];
  let depth = 0;
  for (const token of reader.rest) {
    if (items.length === 0) items.push([]);
    if (token.keyword === '(' || token.keyword === '[') depth++;
    else if (token.keyword === ')' || token.keyword === ']') depth--;
    if (token.keyword === ',' && depth === 0) items.push([]);
    else items.at(-1)?.push(token);
  }
  reader.index = reader.tokens.length;
  return items.map((tokens) => new Reader(tokens));
}

/** Like `until`, but it also passes over each CASE expression. */
export function untilOutsideCase(reader: Reader, ...keywords: readonly string[]): Reader {
  const start = reader.index;
  for (let depth = 0; !reader.done && (depth > 0 || !keywords.includes(reader.keyword())); reader.pass()) {
    if (reader.at('CASE')) depth++;
    else if (reader.at('END') && depth > 0) depth--;
  }
  return new Reader(reader.tokens.slice(start, reader.index));
}

export function isUnreserved(token: Token | undefined, dialect: SqlDialect): boolean {
  return isName(token) && !dialect.reservedWords.has(token?.keyword.toLowerCase() ?? '');
}

export function nameOfParts(parts: readonly string[]): QualifiedName {
  return { schema: parts.at(-2), name: parts.at(-1) ?? '' };
}

export function qualifiedName(reader: Reader): QualifiedName {
  return nameOfParts(reader.name().parts);
}
