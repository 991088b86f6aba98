import { addQuotes } from '../../../core/values/sql-quoting.ts';
import type { Capabilities } from '../capabilities.ts';

/** A character set's default collation, by the set's name. */
export type DefaultCollations = Readonly<Record<string, string>>;

/** A collation where it is known. With no server to ask, a character set alone may be all there is. */
export interface Encoding {
  readonly charset?: string;
  readonly collation?: string;
}

const widths = new Map(
  Object.entries({ utf8mb4: 4, utf16: 4, utf16le: 4, utf32: 4, gb18030: 4, utf8mb3: 3, ujis: 3, eucjpms: 3 }),
);
const twoByteSets = new Set(['ucs2', 'big5', 'sjis', 'cp932', 'euckr', 'gb2312', 'gbk']);

/** The name of a character set or a collation in lower case, with `utf8` spelled `utf8mb3`. */
export function canonicalEncoding(name: string): string {
  return name.toLowerCase().replace(/^utf8(?=_|$)/, 'utf8mb3');
}

/** The name as this server takes it. */
export function serverEncoding(name: string, { knowsUtf8mb3Collations }: Capabilities): string {
  const spelled = knowsUtf8mb3Collations ? name : name.replace(/^utf8mb3(?=_|$)/i, 'utf8');
  return /^(?!binary$)\w+$/i.test(spelled) ? spelled : addQuotes(spelled, '`');
}

export function charsetOf(collation: string): string {
  return collation.split('_', 1)[0] ?? collation;
}

export function charsetIn({ charset, collation }: Encoding): string | undefined {
  return collation === undefined ? charset : charsetOf(collation);
}

export function bytesPerCharacter(charset: string | undefined): number {
  return charset === undefined ? 4 : (widths.get(charset) ?? (twoByteSets.has(charset) ? 2 : 1));
}

/** What a table or a column gets for what it states, given what it would inherit. */
export function settleEncoding(
  stated: Encoding,
  inherited: Encoding,
  defaults: DefaultCollations | undefined,
): Encoding {
  const charset = stated.charset && canonicalEncoding(stated.charset);
  if (stated.collation) {
    const collation = canonicalEncoding(stated.collation);
    // MariaDB's newest collations may be named without their character set.
    const context = collation.startsWith('uca1400') ? (charset ?? charsetIn(inherited)) : undefined;
    return { collation: context ? `${context}_${collation}` : collation };
  }
  if (!charset) return inherited;
  const collation = defaults && Object.hasOwn(defaults, charset) ? defaults[charset] : undefined;
  return collation ? { collation } : { charset };
}

/** The least that must be stated to get `collation` where `inherited` is the default. */
export function statedEncoding(
  collation: string | undefined,
  inherited: string | undefined,
  defaults: DefaultCollations,
): Encoding {
  if (collation === undefined || collation === inherited) return {};
  const charset = charsetOf(collation);
  // The default of utf8mb4 is not the same on all servers.
  return charset !== 'utf8mb4' && defaults[charset] === collation ? { charset } : { collation };
}

/** A comment as the server will hold it, in a character set that has no emoji. */
export function storedComment(comment: string | undefined): string | undefined {
  return comment?.replace(/[\u{10000}-\u{10FFFF}]/gu, '?') || undefined;
}
