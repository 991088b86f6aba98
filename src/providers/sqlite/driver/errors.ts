import { DatabaseError, type DatabaseErrorCode, type RowQuotes } from '../../../core/connection/database-error.ts';
import { raisedByRoutine } from '../../../core/connection/server-words.ts';
import { messageOf, TrueupError } from '../../../support/errors.ts';

/** Matched against the result name followed by the message, since most failures share SQLITE_ERROR. */
const patterns: [RegExp, DatabaseErrorCode][] = [
  [/^SQLITE_BUSY_SNAPSHOT/, 'serialization-failure'],
  [/^SQLITE_(BUSY|LOCKED)/, 'lock-timeout'],
  [/^SQLITE_CONSTRAINT/, 'constraint-violation'],
  [/^SQLITE_READONLY/, 'read-only'],
  [/^SQLITE_(PERM|AUTH|CANTOPEN)/, 'permission-denied'],
  [/^SQLITE_NOTADB/, 'not-a-database'],
  [/^SQLITE_(MISMATCH|TOOBIG)/, 'invalid-data'],
  [/^SQLITE_ERROR (near .*syntax error|incomplete input|unrecognized token)/s, 'syntax-error'],
  [/^SQLITE_ERROR\w* (no such |table .* has no column named)/, 'unknown-object'],
  [/^SQLITE_ERROR (.* already exists|duplicate column name)/, 'duplicate-object'],
];

export function translateError(error: unknown): TrueupError {
  if (error instanceof TrueupError) return error;
  const { code } = error as { code?: string };
  const nativeCode = code?.startsWith('SQLITE_') ? code : undefined;
  const message = messageOf(error);
  const match = patterns.find(([pattern]) => pattern.test(`${nativeCode} ${message}`));
  return new DatabaseError(match?.[1] ?? 'database-error', message, {
    nativeCode,
    rowQuotes: rowQuotesOf(nativeCode, message),
  });
}

/** SQLite's own messages quote a value only where it is read as a JSON path or a full-text query. */
function rowQuotesOf(nativeCode: string | undefined, message: string): RowQuotes | undefined {
  if (nativeCode === 'SQLITE_CONSTRAINT_TRIGGER') return raisedByRoutine;
  return /JSON path|^fts5: |MATCH expression/.test(message) ? { passages: /['"[].*/gs } : undefined;
}
