import { TrueupError } from '../../support/errors.ts';
import { stringLiteral } from '../values/sql-quoting.ts';
import type { SqlDialect } from './dialect.ts';

/** A string literal in this dialect. */
export function quoteString(text: string, dialect: SqlDialect): string {
  if (dialect.escapeStrings) {
    if (text.includes('\0')) {
      throw new TrueupError('invalid-string', 'A string literal cannot hold the NUL character', {
        hint: 'Remove the character, or store the value as binary.',
      });
    }
    return stringLiteral(text, dialect.name === 'generic' ? 'never' : 'prefixed');
  }
  const literal = stringLiteral(text, dialect.backslashEscapes ? 'always' : 'never');
  // SQLite stops reading a statement at a NUL.
  const stopsAtNul = literal.includes('\0') && !dialect.charsetIntroducers;
  return stopsAtNul ? `(${literal.replaceAll('\0', "' || char(0) || '")})` : literal;
}

/** A dollar-quoted string, with a tag that the text cannot close. */
export function dollarQuote(text: string, tag = ''): string {
  let quote = `$${tag}$`;
  for (let attempt = 1; (text + quote).indexOf(quote) < text.length; attempt++) quote = `$${tag}_${attempt}$`;
  return quote + text + quote;
}

/** A number that is written into SQL as it is. */
export function wholeNumber(text: string): string {
  if (/^[+-]?\d+$/.test(text)) return text;
  throw new TrueupError('invalid-value', `${JSON.stringify(text)} is not a whole number.`);
}
