import type { TrueupError } from '../../support/errors.ts';
import { DatabaseError, isDatabaseError } from './database-error.ts';

/** Something that happened on a connection. Bound values are never recorded. */
export type ConnectionEvent =
  | (Timed & { readonly kind: 'statement' })
  | (Timed & { readonly kind: 'error'; readonly error: TrueupError })
  /** A notice or a warning from the server. */
  | { readonly kind: 'notice'; readonly time: Date; readonly message: string };

interface Timed {
  /** Cut short where it holds a password. */
  readonly sql: string;
  /** When it was sent. */
  readonly time: Date;
  /** In milliseconds. For a stream, until the first rows. */
  readonly duration: number;
}

export function withoutSecrets(sql: string): string {
  const secret = /\b(?:identified\s+(?:by|via|with)|set\s+password|\w*password\s*[=(]?\s*(?=\w?&?['"$]))/i.exec(sql);
  return secret ? `${sql.slice(0, secret.index + secret[0].length).trimEnd()} …` : sql;
}

/** A syntax error quotes the text at which the server stopped, which in a statement about an account may be its password. */
export function withoutQuotedSecret(error: unknown, sql: string): unknown {
  const isAboutAccount = /^\s*(?:(?:create|alter)\s+(?:or\s+replace\s+)?(?:user|role)|grant|set\s+password)\b/i.test(
    sql,
  );
  if (!isAboutAccount || !isDatabaseError(error, 'syntax-error') || withoutSecrets(sql) === sql) return error;
  const { sqlState, nativeCode, offset } = error;
  const message =
    "The statement has a syntax error. The server's message is left out, since it may quote the password.";
  return new DatabaseError('syntax-error', message, { sqlState, nativeCode, offset });
}
