/** `1 row`, `1,200 rows`, `2 indexes`. */
export function counted(count: number | bigint, noun: string): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${Number(count) === 1 ? noun : plural(noun)}`;
}

export function plural(noun: string): string {
  if (/(statistics|privileges)$/.test(noun)) return noun;
  return /[^aeiou]y$/.test(noun) ? `${noun.slice(0, -1)}ies` : /(s|x|ch|sh)$/.test(noun) ? `${noun}es` : `${noun}s`;
}

/** `a`, `a and b`, `a, b and c`. */
export function listed(items: readonly string[], conjunction = 'and'): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

/** Those that are given, as one paragraph. */
export function sentences(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

/** On one line, and no longer than `length`. */
export function shortened(text: string, length: number): string {
  const line = text.replace(/\s+/g, ' ').trim();
  return line.length <= length ? line : `${line.slice(0, length - 3)}...`;
}

/** As one word of a command that a message suggests. */
export function shellWord(text: string): string {
  return /^[\p{L}\p{N}_./:@=+,-]+$/u.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** One UTF-16 code unit as `\u0009`, which JSON and regular expressions both read. */
export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
