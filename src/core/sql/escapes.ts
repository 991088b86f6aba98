const mysqlEscapes = new Map(
  Object.entries({ '0': '\0', b: '\b', n: '\n', r: '\r', t: '\t', Z: '\x1a', '%': '\\%', _: '\\_' }),
);
const cEscapes = new Map(Object.entries({ b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }));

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
  const mark = `\\u${escape.charCodeAt(0).toString(16).padStart(4, '0')}`;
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
