import { addQuotes } from '../values/sql-quoting.ts';
import { lowerAscii } from './characters.ts';
import type { SqlDialect } from './dialect.ts';
import { nameKey } from './identifiers.ts';
import { tokenize } from './lexer.ts';
import type { Token } from './token.ts';

/** As types, these mean something else in quotes. */
const changedByQuotes = new Set(['char', 'bit']);

/**
 * Whether two texts are equal token for token. Blanks, comments, the case of bare words, needless identifier quotes and
 * closing semicolons do not count. Strings are compared by content.
 */
export function sameTokens(a: string, b: string, dialect: SqlDialect): boolean {
  if (a === b) return true;
  const left = significantTokens(a, dialect);
  const right = significantTokens(b, dialect);
  return left.length === right.length && left.every((token, index) => sameToken(token, right[index], dialect));
}

/**
 * A key that is equal for texts with the same tokens. Where the engine ignores the case of names, so does the key,
 * while `sameTokens` also tells `"a"` from `"A"`, which SQLite may take for strings.
 */
export function tokenKey(sql: string, dialect: SqlDialect): string {
  return significantTokens(sql, dialect)
    .map((token) => keyOfToken(token, dialect))
    .join(' ');
}

export function keyOfToken(token: Token, dialect: SqlDialect): string {
  switch (token.kind) {
    case 'word':
    case 'number':
    case 'hex':
    case 'bits':
      return lowerAscii(token.text);
    case 'quoted': {
      const name = nameKey(token.value, dialect);
      const special = dialect.reservedWords.has(name) || (dialect.folding === 'lower' && changedByQuotes.has(name));
      return !special && /^[a-z_\u0080-\uffff][a-z\d_$\u0080-\uffff]*$/.test(name) ? name : JSON.stringify(name);
    }
    case 'string':
      return token.prefix + addQuotes(token.value, "'");
    default:
      return token.value;
  }
}

/** Removes blanks, comments and parentheses from around an expression. A subquery or a row keeps its own pair. */
export function stripOuterParentheses(sql: string, dialect: SqlDialect): string {
  const tokens = tokenize(sql, dialect);
  const redundant = redundantPairs(tokens);
  let first = 0;
  let last = tokens.length - 1;
  while (redundant.get(first) === last) {
    first++;
    last--;
  }
  return sql.slice(tokens[first]?.start ?? 0, tokens[last]?.end ?? 0);
}

/** From the opening to the closing index of each pair of parentheses that holds one expression. */
function redundantPairs(tokens: readonly Token[]): Map<number, number> {
  const pairs = new Map<number, number>();
  const open: { index: number; needed: boolean }[] = [];
  tokens.forEach(({ keyword }, index) => {
    const inner = open.at(-1);
    if (keyword === '(' || keyword === '[') {
      const starts = ['SELECT', 'WITH', 'VALUES', 'TABLE', ')'].includes(tokens[index + 1]?.keyword ?? '');
      open.push({ index, needed: keyword === '[' || starts });
    } else if (inner && (keyword === ')' || keyword === ']')) {
      open.pop();
      if (!inner.needed) pairs.set(inner.index, index);
    } else if (inner && [',', 'UNION', 'INTERSECT', 'EXCEPT'].includes(keyword)) inner.needed = true;
  });
  return pairs;
}

function sameToken(a: Token, b: Token | undefined, dialect: SqlDialect): boolean {
  if (!b) return false;
  if (a.kind === 'quoted' && b.kind === 'quoted') return a.value === b.value;
  return a.text === b.text || keyOfToken(a, dialect) === keyOfToken(b, dialect);
}

function significantTokens(sql: string, dialect: SqlDialect): Token[] {
  const tokens = tokenize(sql, dialect);
  while (tokens.at(-1)?.keyword === ';') tokens.pop();
  return tokens;
}
