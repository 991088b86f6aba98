import { TrueupError } from '../../support/errors.ts';
import { lowerAscii } from './characters.ts';
import { type DialectLike, dialectOf, resolveDialect } from './dialect.ts';
import { alwaysQuote, foldIdentifier, guardWord, isBareName, quoteIdentifier, splitIdentifier } from './identifiers.ts';
import { identifierOf } from './tree/names.ts';

export interface QuoteOptions {
  readonly dialect?: DialectLike;
  /** Take a bare name as exact, so that it keeps its case. */
  readonly force?: boolean;
  /** Give the one spelling that libgda's MetaStore has for the name: bare in lower case, or else in double quotes. */
  readonly metaStore?: boolean;
}

function invalidIdentifier(text: string, hint: string): TrueupError {
  return new TrueupError('invalid-identifier', `${JSON.stringify(text)} is not a valid identifier`, { hint });
}

/** SQL for one name, which may be in quotes already. A dot does not split it. */
export function quoteSqlIdentifier(text: string, { dialect = 'generic', force, metaStore }: QuoteOptions = {}): string {
  if (!/^[^\0]+$/.test(text)) throw invalidIdentifier(text, 'A name has at least one character, and no NUL.');
  const target = resolveDialect(dialect);
  const { name, quoted } = identifierOf(text);
  const exact = quoted === true || force === true;
  if (metaStore) return quoteIdentifier(exact ? name : lowerAscii(name), dialectOf('generic'));
  return exact ? alwaysQuote(name, target) : guardWord(name, target);
}

/** The exact name that the engine takes the text for. */
export function unquoteSqlIdentifier(text: string, dialect: DialectLike = 'generic'): string {
  return isBareName(text) ? foldIdentifier(text, resolveDialect(dialect)) : identifierOf(text).name;
}

/** The parts of a dotted name, each as written. */
export function splitSqlIdentifier(text: string): string[] {
  const parts = splitIdentifier(text);
  if (!parts)
    throw invalidIdentifier(text, 'Put a name on each side of every dot, and quotes around whole parts only.');
  return parts;
}
