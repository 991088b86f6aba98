import type { QualifiedName } from '../../core/schema/common.ts';
import { sameTokens } from '../../core/sql/compare.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { alwaysQuote, quoteIdentifier, quoteQualified } from '../../core/sql/identifiers.ts';
import { tokenize } from '../../core/sql/lexer.ts';
import { quoteString } from '../../core/sql/literals.ts';
import { mentionedNames } from '../../core/sql/names.ts';
import { isName } from '../../core/sql/token.ts';
import { TrueupError } from '../../support/errors.ts';

export { splice, words, type Replacement } from '../sql-text.ts';

/** MariaDB's dialect reads all that MySQL's does. */
export const dialect = dialectOf('mariadb');

export function identifier(name: string): string {
  return quoteIdentifier(name, dialect);
}

/** For SQL that no person reads. */
export function quoted(name: string): string {
  return alwaysQuote(name, dialect);
}

export function qualified({ schema, name }: QualifiedName): string {
  return quoteQualified([schema, name], dialect);
}

export function identifierList(names: readonly string[]): string {
  return `(${names.map(identifier).join(', ')})`;
}

export function literal(text: string): string {
  return quoteString(text, dialect);
}

/** Parentheses that a comment at the end of the text cannot swallow. */
export function enclosed(sql: string): string {
  return /#|--/.test(sql) && tokenize(sql, dialect, { comments: true }).at(-1)?.kind === 'comment'
    ? `(${sql}\n)`
    : `(${sql})`;
}

export function sameSql(a: string | undefined, b: string | undefined): boolean {
  return a === undefined || b === undefined ? a === b : sameTokens(a, b, dialect);
}

/** Every name in the texts, in lower case, since only tables' names have a case that counts. */
export function namesIn(...texts: (string | undefined)[]): Set<string> {
  const names = new Set<string>();
  for (const text of texts) {
    for (const { parts } of text ? mentionedNames(text, dialect) : []) {
      for (const part of parts) names.add(part.toLowerCase());
    }
  }
  return names;
}

/** The column, if the SQL is no more than a column's name. */
export function soleName(sql: string): string | undefined {
  const tokens = tokenize(sql, dialect).filter(({ keyword }) => keyword !== '(' && keyword !== ')');
  const isDotted = tokens.every((token, at) => (at % 2 === 0 ? isName(token) : token.keyword === '.'));
  return isDotted && !/\(\s*\)/.test(sql) ? tokens.at(-1)?.value : undefined;
}

export function usesAny(sql: string | undefined, columns: Iterable<string>): boolean {
  const names = namesIn(sql);
  return [...columns].some((column) => names.has(column.toLowerCase()));
}

/** `user@host` as SQL. A role has no host. */
export function account(text: string): string {
  const at = text.lastIndexOf('@');
  return at < 0 ? quoted(text) : `${quoted(text.slice(0, at))}@${quoted(text.slice(at + 1))}`;
}

/** Throws for text that would end its statement and begin another, which even a plan would then run. */
export function refuseSecondStatement(sql: string, subject: string): void {
  const fault = tokenize(sql, dialect).find(({ kind, keyword }) => keyword === ';' || kind === 'unterminated');
  if (!fault) return;
  const problem =
    fault.keyword === ';' ? 'holds more than one statement' : 'has a quote or a comment that is not closed';
  throw new TrueupError('invalid-sql', `The SQL of ${subject} ${problem}.`, { hint: 'Correct it in the spec.' });
}
