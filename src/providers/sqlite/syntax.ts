import { lowerAscii } from '../../core/sql/characters.ts';
import { sqlite as dialect } from '../../core/sql/dialects/sqlite.ts';
import { quoteIdentifier } from '../../core/sql/identifiers.ts';
import { tokenize, type Token } from '../../core/sql/lexer.ts';
import { quoteString } from '../../core/sql/literals.ts';
import { indexBy } from '../../support/collections.ts';

export { splice, words, type Replacement } from '../sql-text.ts';
export { dialect };

/** SQLite ignores the case of ASCII letters in every name, quoted or not. */
export const fold = lowerAscii;

export function byName<T extends { readonly name: string }>(objects: Iterable<T>): Map<string, T> {
  return indexBy(objects, ({ name }) => fold(name));
}

export function quote(name: string): string {
  return quoteIdentifier(name, dialect);
}

export function literal(text: string): string {
  return quoteString(text, dialect);
}

export function tokensOf(sql: string): Token[] {
  const tokens = tokenize(sql, dialect);
  // The end of the text closes a comment, and SQLite stores such a statement as typed.
  const last = tokens.at(-1);
  if (last?.kind === 'unterminated' && last.text.startsWith('/*')) tokens.pop();
  return tokens;
}

/** SQLite also takes a string where its grammar wants a name. */
export function canBeName(token: Token | undefined): token is Token {
  return token?.kind === 'word' || token?.kind === 'quoted' || token?.kind === 'string';
}

/** Everything in the text that could be a name, folded. */
export function namesIn(sql: string): Set<string> {
  return new Set(tokensOf(sql).flatMap((token) => (canBeName(token) ? [fold(token.value)] : [])));
}

/** The text without the blanks, comments and closing semicolons around it. */
export function trimSql(sql: string): string {
  if (!/--|\/\*|;/.test(sql)) return sql.trim();
  const tokens = tokensOf(sql);
  while (tokens.at(-1)?.keyword === ';') tokens.pop();
  return sql.slice(tokens[0]?.start ?? 0, tokens.at(-1)?.end ?? 0);
}
