import { removeQuotes } from '../../../core/values/sql-quoting.ts';
import type { Cursor } from './cursor.ts';

/** Takes `DEFINER = account` if it comes next, and gives `user@host`. CURRENT_USER is the same as none. */
export function readDefiner(cursor: Cursor): string | undefined {
  if (!cursor.accept('DEFINER', '=')) return undefined;
  if (cursor.choose('current_user', 'current_role')) {
    cursor.group();
    return undefined;
  }
  const user = cursor.value();
  const host = cursor.peek();
  if (!host?.text.startsWith('@')) return user;
  cursor.pass();
  return `${user}@${host.text === '@' ? cursor.value() : unquote(host.text.slice(1))}`;
}

/** An account as a spec may write it, as `user@host`. */
export function canonicalAccount(text: string): string {
  const at = text.lastIndexOf('@');
  return at < 0 ? unquote(text) : `${unquote(text.slice(0, at))}@${unquote(text.slice(at + 1))}`;
}

function unquote(text: string): string {
  return /^(['"`]).*\1$/s.test(text) ? removeQuotes(text) : text;
}
