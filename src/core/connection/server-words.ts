import { HIDDEN } from '../../support/passwords.ts';
import { sentences } from '../../support/words.ts';
import type { SqlDialect } from '../sql/dialect.ts';
import { Lexer } from '../sql/lexer.ts';
import { passwordsIn } from '../sql/redact.ts';
import { DatabaseError, isDatabaseError, type RowQuotes } from './database-error.ts';

/** The statement that the server is answering. */
export interface Exchange {
  readonly sql: string;
  readonly dialect: SqlDialect;
  readonly showsValues: boolean;
}

/** A routine or a trigger words its own errors, so any part of one may be a value. */
export const raisedByRoutine: RowQuotes = { passages: /.+/gs, instead: 'A routine or a trigger raised an error.' };

/** From the first quote to the last, in the quotes of any language, since a value may hold quotes itself. */
const quotedPart = /['"«»„“「].*['"«»“”」]/s;
/** A server cuts long values short, so the start of a password is enough to give it away. */
const revealingLength = 4;
/** What the server quotes of these statements is what the user wrote. Others may be writing saved rows. */
const usersOwn = /^(?:CREATE|ALTER|DROP|COMMENT|GRANT|REVOKE|SET|DO|SELECT)$/;

/** The error as it may be shown: with none of the statement's passwords, and with row values only if they are wanted. */
export function redactError(error: unknown, exchange: Exchange): unknown {
  if (!isDatabaseError(error)) return error;
  const { code, sqlState, nativeCode, offset, outcome, rowQuotes } = error;
  const passwords = passwordsIn(exchange.sql, exchange.dialect);
  const hidesValues = rowQuotes !== undefined && !exchange.showsValues;
  if (passwords.length === 0 && !hidesValues) return error;

  // A syntax error may quote any piece of a password, such as what follows a stray quote.
  const clean = (text: string): string => withoutPasswords(text, passwords, code === 'syntax-error');
  const message = withoutValues(error.primaryMessage, rowQuotes, exchange);
  const detail = hidesValues ? undefined : error.detail;
  const ownHint = hidesValues && rowQuotes === raisedByRoutine ? undefined : error.hint;
  const isCut = message !== error.primaryMessage || detail !== error.detail;
  const hint = sentences(ownHint && clean(ownHint), isCut && 'Row values are left out: --show-values shows them.');
  const details = { sqlState, nativeCode, offset, outcome, detail: detail && clean(detail), hint: hint || undefined };
  return new DatabaseError(code, clean(message), details);
}

/** Like `redactError`, for a notice or a warning. */
export function redactNotice(message: string, rowQuotes: RowQuotes | undefined, exchange: Exchange): string {
  return withoutPasswords(withoutValues(message, rowQuotes, exchange), passwordsIn(exchange.sql, exchange.dialect));
}

function withoutValues(
  message: string,
  quotes: RowQuotes | undefined,
  { sql, dialect, showsValues }: Exchange,
): string {
  if (!quotes || showsValues) return message;
  const isUsersOwn = usersOwn.test(new Lexer(sql, dialect).next()?.keyword ?? '');
  return message.replace(quotes.passages, (passage) =>
    isUsersOwn && holdsWhole(sql, passage.replace(/^['"](.*)['"]$/s, '$1')) ? passage : (quotes.instead ?? HIDDEN),
  );
}

/** Whether the text is there as more than a part of some word. */
function holdsWhole(sql: string, text: string): boolean {
  const at = sql.indexOf(text);
  return at >= 0 && !/\w/.test(sql.charAt(at - 1) + sql.charAt(at + text.length));
}

function withoutPasswords(text: string, passwords: readonly string[], quotesStatement = false): string {
  if (passwords.length === 0) return text;
  const isRevealing = (part: string): boolean => passwords.some((one) => part.includes(one.slice(0, revealingLength)));
  const unquoted = text.replace(quotedPart, (part) => (quotesStatement || isRevealing(part) ? HIDDEN : part));
  // A shorter one would match parts of ordinary words.
  return passwords
    .filter(({ length }) => length >= revealingLength)
    .reduce((rest, password) => rest.replaceAll(password, HIDDEN), unquoted);
}
