import { words } from '../sql-text.ts';
import type { QualifiedName } from '../../core/schema/common.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { quoteIdentifier, readQualified } from '../../core/sql/identifiers.ts';
import { tokenize } from '../../core/sql/lexer.ts';
import { quoteString } from '../../core/sql/literals.ts';
import { closingParenthesis, type Token } from '../../core/sql/token.ts';
import { clip } from './model/names.ts';

export const dialect = dialectOf('postgres');

export function quote(name: string): string {
  return quoteIdentifier(name, dialect);
}

export function quoteAll(names: readonly string[]): string {
  return names.map(quote).join(', ');
}

export function qualified({ schema, name }: QualifiedName): string {
  return schema === undefined ? quote(name) : `${quote(schema)}.${quote(name)}`;
}

export function literal(text: string): string {
  return quoteString(text, dialect);
}

export function role(name: string): string {
  return /^(public|current_user|current_role)$/.test(name) ? name.toUpperCase() : quote(name);
}

/** The object that an SQL name such as `sales."Orders"` stands for. */
export function readName(sql: string, defaultSchema?: string): QualifiedName {
  return nameOfParts(readQualified(sql.trim(), dialect), defaultSchema);
}

export function nameOfParts(parts: readonly string[], defaultSchema?: string): QualifiedName {
  const [schema, name] = [parts.at(-2), clip(parts.at(-1) ?? '')];
  return schema === undefined || schema === defaultSchema ? { name } : { schema: clip(schema), name };
}

/** Text that more SQL can follow, even if it ends in a line comment. */
export function open(sql: string): string {
  return /--[^\n]*$/.test(sql) ? `${sql}\n` : sql;
}

export function parenthesized(sql: string): string {
  return `(${open(sql)})`;
}

export { words };

export function tokensOf(sql: string): Token[] {
  return tokenize(sql, dialect);
}

/** The text from the first of the tokens to the last. */
export function spanned(sql: string, tokens: readonly Token[]): string {
  return sql.slice(tokens[0]?.start ?? 0, tokens.at(-1)?.end ?? 0);
}

/** Without the blanks, comments and semicolons at its end. */
export function withoutTerminator(sql: string): string {
  if (!/[;]|--|\/\*/.test(sql)) return sql.trim();
  return sql.slice(0, tokensOf(sql).findLast(({ keyword }) => keyword !== ';')?.end ?? 0).trim();
}

/** Cuts the tokens at each comma that is in no brackets. */
export function splitAtCommas(tokens: readonly Token[]): Token[][] {
  const items: Token[][] = tokens.length > 0 ? [[]] : [];
  let depth = 0;
  for (const token of tokens) {
    if (token.keyword === '(' || token.keyword === '[') depth++;
    else if (token.keyword === ')' || token.keyword === ']') depth--;
    if (token.keyword === ',' && depth === 0) items.push([]);
    else items.at(-1)?.push(token);
  }
  return items;
}

/** The items of the list in the parentheses that open at this index, or else in the first ones. */
export function listAt(tokens: readonly Token[], opening?: number): Token[][] {
  opening ??= tokens.findIndex(({ keyword }) => keyword === '(');
  return splitAtCommas(tokens.slice(opening + 1, closingParenthesis(tokens, opening)));
}

/** The index after a dotted name that begins at `start`. */
export function endOfName(tokens: readonly Token[], start: number): number {
  let end = start + 1;
  while (tokens[end]?.keyword === '.') end += 2;
  return end;
}

export function partsOfName(tokens: readonly Token[]): string[] {
  return tokens.filter(({ keyword }) => keyword !== '.').map(({ value }) => value);
}
