export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** libgda's notation: printable ASCII and newlines as they are, a doubled backslash, and `\ooo` for the rest. */
export function escapeBytes(bytes: Uint8Array): string {
  return asBuffer(bytes)
    .toString('latin1')
    .replace(/[^\n -[\]-~]/g, (byte) =>
      byte === '\\' ? '\\\\' : `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`,
    );
}

/** Reads `\x` and hex digits, or libgda's notation, which never has an `x` after a single backslash. */
export function parseBytes(text: string): Uint8Array | undefined {
  if (text.startsWith('\\x')) return parseHex(text.slice(2));
  let valid = true;
  const unescaped = Buffer.from(text)
    .toString('latin1')
    .replace(/\\(\\|[0-3][0-7]{2})?/g, (_match, escape: string | undefined) => {
      if (escape === undefined) valid = false;
      return escape === undefined || escape === '\\' ? '\\' : String.fromCharCode(parseInt(escape, 8));
    });
  return valid ? Buffer.from(unescaped, 'latin1') : undefined;
}

export function parseHex(digits: string): Uint8Array | undefined {
  return digits.length % 2 === 0 && !/[^0-9a-f]/i.test(digits) ? Buffer.from(digits, 'hex') : undefined;
}
