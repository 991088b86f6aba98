import { unicodeEscape } from '../../support/words.ts';

/** Where a backslash escapes: in every string, only after an `E` prefix, or nowhere. */
export type BackslashRule = 'always' | 'prefixed' | 'never';

/** The mysql client would mangle the control characters among these when it reads a script. */
const mysqlEscaped = new Map(Object.entries({ '\\': '\\\\', '\0': '\\0', '\x1a': '\\Z', '\r': '\\r' }));
const mysqlEscapes = new Map(
  Object.entries({ '0': '\0', b: '\b', n: '\n', r: '\r', t: '\t', Z: '\x1a', '%': '\\%', _: '\\_' }),
);
const cEscapes = new Map(Object.entries({ b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }));

/** Puts text between quotes, and doubles that quote inside it. SQL writes both names and strings this way. */
export function addQuotes(text: string, quote: string): string {
  return quote + text.replaceAll(quote, () => quote + quote) + quote;
}

/** The inverse of `addQuotes`, for text whose first and last character are the quote. */
export function removeQuotes(quoted: string): string {
  const quote = quoted.charAt(0);
  return quoted.slice(1, -1).replaceAll(quote + quote, quote);
}

/**
 * A string literal. On PostgreSQL it means the same whatever standard_conforming_strings is. A quote is always doubled,
 * so a MySQL server sees the string end in the same place with or without NO_BACKSLASH_ESCAPES.
 */
export function stringLiteral(text: string, backslash: BackslashRule): string {
  const quoted = addQuotes(text, "'");
  // eslint-disable-next-line no-control-regex -- these are the characters to escape
  if (backslash === 'always') return quoted.replace(/[\\\0\x1a\r]/g, (found) => mysqlEscaped.get(found) ?? found);
  return backslash === 'prefixed' && text.includes('\\') ? `E${quoted.replaceAll('\\', '\\\\')}` : quoted;
}

/** The content of a string in which a backslash escapes one character. */
export function decodeBackslashes(content: string, quote: string): string {
  return content.replace(quote === "'" ? /\\(.)|''/gs : /\\(.)|""/gs, (_, escaped: string | undefined) =>
    escaped === undefined ? quote : (mysqlEscapes.get(escaped) ?? escaped),
  );
}

/** The content of `E'...'`. A run of octal and hexadecimal escapes is bytes of UTF-8. */
export function decodeEscapeString(content: string): string {
  return content.replace(
    /((?:\\[0-7]{1,3}|\\x[\da-fA-F]{1,2})+)|\\(u[\da-fA-F]{4}|U[\da-fA-F]{8})|\\(.)|''/gs,
    (_, bytes?: string, unicode?: string, escaped?: string) => {
      if (bytes) return Buffer.from(bytes.slice(1).split('\\').map(byteOf)).toString();
      if (unicode) return characterOf(unicode.slice(1));
      return escaped === undefined ? "'" : (cEscapes.get(escaped) ?? escaped);
    },
  );
}

/** The content of `U&'...'` or `U&"..."`. */
export function decodeUnicodeEscapes(content: string, escape: string): string {
  const mark = unicodeEscape(escape);
  const pattern = new RegExp(`${mark}(?:${mark}|([\\da-fA-F]{4}|\\+[\\da-fA-F]{6}))`, 'g');
  return content.replace(pattern, (_, digits?: string) => (digits ? characterOf(digits) : escape));
}

function byteOf(escape: string): number {
  return escape.startsWith('x') ? parseInt(escape.slice(1), 16) : parseInt(escape, 8);
}

function characterOf(hexDigits: string): string {
  const point = parseInt(hexDigits, 16);
  return point <= 0x10ffff ? String.fromCodePoint(point) : '\ufffd';
}
