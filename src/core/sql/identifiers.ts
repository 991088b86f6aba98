import { addQuotes, removeQuotes } from '../values/sql-quoting.ts';
import { lowerAscii } from './characters.ts';
import type { SqlDialect } from './dialect.ts';

const plainName = /^[A-Za-z_][A-Za-z0-9_]*$/;
const bareName = /^[A-Za-z_\u0080-\uffff][\w$#\u0080-\uffff]*$/;
const quotedName = /^(?:"(?:[^"]|"")+"|`(?:[^`]|``)+`)$/;

export function isKeyword(word: string, dialect: SqlDialect): boolean {
  const lower = lowerAscii(word);
  return dialect.reservedWords.has(lower) || dialect.cautionWords.has(lower);
}

/** Whether every engine reads the text as one word. */
export function isBareName(text: string): boolean {
  return /^[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*$/.test(text);
}

export function needsQuotes(exactName: string, dialect: SqlDialect): boolean {
  return (
    !plainName.test(exactName) || foldIdentifier(exactName, dialect) !== exactName || isSpecial(exactName, dialect)
  );
}

/** SQL for exactly this name, quoted only at need. */
export function quoteIdentifier(exactName: string, dialect: SqlDialect): string {
  return needsQuotes(exactName, dialect) ? alwaysQuote(exactName, dialect) : exactName;
}

/** SQL for a bare word: the word, unless it is a keyword here, and then the name that it would have folded to. */
export function guardWord(word: string, dialect: SqlDialect): string {
  return isSpecial(word, dialect) ? alwaysQuote(foldIdentifier(word, dialect), dialect) : word;
}

function isSpecial(word: string, dialect: SqlDialect): boolean {
  // `_binary` and `_utf8` are character set introducers.
  return isKeyword(word, dialect) || (dialect.charsetIntroducers && word.startsWith('_'));
}

export function alwaysQuote(exactName: string, dialect: SqlDialect): string {
  return addQuotes(exactName, dialect.identifierQuote);
}

/** SQL for a dotted name. Parts that are absent are left out. */
export function quoteQualified(exactNames: readonly (string | undefined)[], dialect: SqlDialect): string {
  return exactNames.flatMap((name) => (name ? [quoteIdentifier(name, dialect)] : [])).join('.');
}

/** The name that the engine makes of a bare word. */
export function foldIdentifier(word: string, dialect: SqlDialect): string {
  return dialect.folding === 'lower' ? lowerAscii(word) : word;
}

/** Equal for two exact names that the engine takes for the same column. */
export function nameKey(exactName: string, dialect: SqlDialect): string {
  return dialect.folding === 'lower' ? exactName : lowerAscii(exactName);
}

export function isTooLong(exactName: string, dialect: SqlDialect): boolean {
  const length = dialect.identifierLengthUnit === 'bytes' ? Buffer.byteLength(exactName) : [...exactName].length;
  return length > dialect.maxIdentifierLength;
}

/** Whether the text is one name in double quotes or backticks. */
export function isQuotedIdentifier(text: string): boolean {
  return quotedName.test(text);
}

/**
 * The exact name that a text stands for by libgda's rules. A quoted name is exact, and a bare one folds as the engine
 * folds it. Text that could not be a bare name (`order lines`, `a.b`) is taken as it is.
 */
export function readIdentifier(text: string, dialect: SqlDialect): string {
  const quote = text.charAt(0);
  const isQuote = quote === '"' || (quote === '`' && dialect.identifierOpeners.includes(quote));
  if (isQuote && quotedName.test(text)) return removeQuotes(text);
  if (quote === '[' && dialect.identifierOpeners.includes(quote) && /^\[[^\]]+\]$/.test(text)) return text.slice(1, -1);
  return bareName.test(text) ? foldIdentifier(text, dialect) : text;
}

/** The inverse of `readIdentifier`. It uses double quotes on every engine, and is not SQL: keywords stay bare. */
export function writeIdentifier(exactName: string, dialect: SqlDialect): string {
  const bare = exactName === '' || (bareName.test(exactName) && foldIdentifier(exactName, dialect) === exactName);
  return bare ? exactName : addQuotes(exactName, '"');
}

/** The parts of a dotted name, each as written, or undefined if a part is empty or a quote is misplaced. */
export function splitIdentifier(text: string): string[] | undefined {
  const part = /("(?:[^"]|"")+"|`(?:[^`]|``)+`|[^."`]+)(\.|$)/y;
  const parts: string[] = [];
  for (let match = part.exec(text); match; match = part.exec(text)) {
    parts.push(match[1] ?? '');
    if (!match[2]) return parts;
  }
  return undefined;
}

/** The exact names in a dotted name. Text that is not one is a single name. */
export function readQualified(text: string, dialect: SqlDialect): string[] {
  return (splitIdentifier(text) ?? [text]).map((part) => readIdentifier(part, dialect));
}
