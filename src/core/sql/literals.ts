import { TrueupError } from '../../support/errors.ts';
import type { SqlDialect } from './dialect.ts';

const backslashed = new Map(Object.entries({ '\\': '\\\\', '\0': '\\0', '\x1a': '\\Z', '\r': '\\r' }));

/**
 * A string literal. On PostgreSQL it means the same whatever standard_conforming_strings is. A quote is always doubled,
 * so even a MySQL server whose NO_BACKSLASH_ESCAPES the dialect does not reflect sees the string end where it does.
 */
export function quoteString(text: string, dialect: SqlDialect): string {
  const doubled = text.replaceAll("'", "''");
  if (dialect.escapeStrings) {
    if (text.includes('\0')) {
      throw new TrueupError('invalid-string', 'A string literal cannot hold the NUL character', {
        hint: 'Remove the character, or store the value as binary.',
      });
    }
    return text.includes('\\') && dialect.name !== 'generic'
      ? `E'${doubled.replaceAll('\\', '\\\\')}'`
      : `'${doubled}'`;
  }
  if (dialect.backslashEscapes) {
    // eslint-disable-next-line no-control-regex -- the mysql client mangles these when it reads a script
    return `'${doubled.replace(/[\\\0\x1a\r]/g, (found) => backslashed.get(found) ?? found)}'`;
  }
  // SQLite stops reading a statement at a NUL.
  if (text.includes('\0') && !dialect.charsetIntroducers) return `('${doubled.replaceAll('\0', "' || char(0) || '")}')`;
  return `'${doubled}'`;
}

/** A dollar-quoted string, with a tag that the text cannot close. */
export function dollarQuote(text: string, tag = ''): string {
  let quote = `$${tag}$`;
  for (let attempt = 1; (text + quote).indexOf(quote) < text.length; attempt++) quote = `$${tag}_${attempt}$`;
  return quote + text + quote;
}
