import { removeQuotes } from '../../values/sql-quoting.ts';
import type { SqlDialect } from '../dialect.ts';
import { foldIdentifier, isBareName, isQuotedIdentifier, splitIdentifier } from '../identifiers.ts';
import type { Identifier, QualifiedName } from './expressions.ts';

/**
 * Text is read as SQL reads it: `shop.orders` has two parts, a bare part folds, and a part in double quotes is exact.
 * An array holds exact parts, whatever their characters.
 */
export type Name = string | readonly string[];

export function exactIdentifier(name: string): Identifier {
  return /^[a-z_][a-z\d_]*$/.test(name) ? { name } : { name, quoted: true };
}

/** The name that the engine takes an identifier for: a quoted one is exact, and a bare one folds. */
export function exactNameOf({ name, quoted }: Identifier, dialect: SqlDialect): string {
  return quoted ? name : foldIdentifier(name, dialect);
}

export function exactParts(name: QualifiedName, dialect: SqlDialect): string[] {
  return name.map((part) => exactNameOf(part, dialect));
}

export function qualifiedNameOf(name: Name): Identifier[] {
  return typeof name === 'string' ? (splitIdentifier(name) ?? [name]).map(readPart) : name.map(exactIdentifier);
}

/** For a name that has one part, such as an alias. A dot in it is a character like any other. */
export function identifierOf(name: Name): Identifier {
  return typeof name === 'string' ? readPart(name) : exactIdentifier(name.join('.'));
}

function readPart(text: string): Identifier {
  if (isBareName(text)) return { name: text };
  return { name: isQuotedIdentifier(text) ? removeQuotes(text) : text, quoted: true };
}
