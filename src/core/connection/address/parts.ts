import { unescape } from 'node:querystring';
import { TrueupError } from '../../../support/errors.ts';
import { didYouMean } from '../../../support/suggest.ts';

export interface Credentials {
  readonly user?: string;
  readonly password?: string;
}

/** The reason must never quote the URL: any part of a malformed one may be the password. */
export function invalidUrl(reason: string, hint?: string): TrueupError {
  return new TrueupError('invalid-url', `The database URL cannot be used: ${reason}.`, { hint });
}

export const encodingHint = 'In a password or a name, write @ as %40, / as %2F, ? as %3F, & as %26 and % as %25.';

/** Percent-decodes, leaving alone a `%` that starts no escape, as in a password that nobody encoded. */
export function decode(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => unescape(escapes));
}

/** Takes `user:password@` off the front. */
export function splitCredentials(text: string): Credentials & { readonly rest: string } {
  const at = text.lastIndexOf('@');
  if (at < 0) return { rest: text };
  const [user, password] = splitOnce(text.slice(0, at), ':');
  return { rest: text.slice(at + 1), user: decode(user) || undefined, password: password && decode(password) };
}

export function splitOnce(text: string, separator: string): [string, string | undefined] {
  const index = text.indexOf(separator);
  return index < 0 ? [text, undefined] : [text.slice(0, index), text.slice(index + 1)];
}

/** `key=value` pairs, decoded. A `+` stays a `+`, as in libpq. */
export function parsePairs(text: string, separator: string): [string, string][] {
  const pairs: [string, string][] = [];
  for (const pair of text.split(separator)) {
    if (pair.trim() === '') continue;
    const [key, value] = splitOnce(pair, '=');
    if (value === undefined) throw invalidUrl('one of its parameters has no "="', encodingHint);
    pairs.push([decode(key.trim()), decode(value.trim())]);
  }
  return pairs;
}

/** A misspelt `sslmode` must not pass unnoticed, so a parameter that nobody knows is an error. */
export function unknownParameter(name: string, known: Iterable<string>): TrueupError {
  if (!/^[\w.-]+$/.test(name)) return invalidUrl('one of its parameters is malformed', encodingHint);
  return invalidUrl(`the parameter "${name}" is not known`, didYouMean(name, known) ?? 'Remove it from the URL.');
}

export function parseFlag(name: string, value: string): boolean {
  if (/^(1|t|true|on|yes)$/i.test(value)) return true;
  if (/^(0|f|false|off|no)$/i.test(value)) return false;
  throw invalidUrl(`"${name}" must be true or false`);
}

export function parseCount(name: string, value: string): number {
  if (!/^\d{1,9}$/.test(value)) throw invalidUrl(`"${name}" must be a whole number`);
  return Number(value);
}
