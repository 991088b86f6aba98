import pg from 'pg';
import { DatabaseError, type DatabaseErrorCode, type RowQuotes } from '../../../core/connection/database-error.ts';
import { raisedByRoutine } from '../../../core/connection/server-words.ts';

/** By SQLSTATE, or else by its two-character class. */
const codes = new Map<string, DatabaseErrorCode>([
  ['08', 'connection-lost'],
  ['08P01', 'database-error'],
  ['22', 'invalid-data'],
  ['23', 'constraint-violation'],
  ['25006', 'read-only'],
  ['25P02', 'transaction-aborted'],
  ['28', 'authentication-failed'],
  ['3D000', 'unknown-database'],
  ['3F000', 'unknown-object'],
  ['40001', 'serialization-failure'],
  ['40P01', 'deadlock'],
  ['42501', 'permission-denied'],
  ['42601', 'syntax-error'],
  ...['42703', '42704', '42883', '42P01'].map((state) => [state, 'unknown-object'] as const),
  ...['42701', '42710', '42723', '42P04', '42P06', '42P07'].map((state) => [state, 'duplicate-object'] as const),
  ['55P03', 'lock-timeout'],
  ['57014', 'cancelled'],
]);

/** The classes of SQLSTATE that concern sessions, objects and resources. */
const aboutObjects = /^(?:08|0[AB]|2[58BD]|3[BDF]|4[02]|5[34578])/;
/** What is quoted, in the quotes of any language; what follows a colon; and numbers, but not those of `numeric(8,2)`. */
const inData: RowQuotes = { passages: /["«»„“「].*["«»“”」]|(?<=: ).+|(?<![\w(,])-?\d[\w.:+-]*/gs };
/** A broken constraint is named in the message, and the row is in the DETAIL. */
const inDetailOnly: RowQuotes = { passages: /(?!)/g };

export function isServerError(error: unknown): error is pg.DatabaseError {
  return error instanceof pg.DatabaseError;
}

/** The server ends the session after these. The severity alone would not do, since it is translated. */
export function isFatal({ severity, code = '' }: pg.DatabaseError): boolean {
  return severity === 'FATAL' || severity === 'PANIC' || /^(57P0[1245]|25P0[34])$/.test(code);
}

export function classify({ code = '', message }: pg.DatabaseError): DatabaseErrorCode {
  // A timeout and a cancel request share their SQLSTATE.
  if (code === '57014' && message.includes('statement timeout')) return 'statement-timeout';
  return codes.get(code) ?? codes.get(code.slice(0, 2)) ?? 'database-error';
}

export function serverError(error: pg.DatabaseError, code = classify(error), hint = error.hint): DatabaseError {
  const offset = error.position === undefined ? undefined : Number(error.position) - 1;
  const details = { sqlState: error.code, detail: error.detail, hint, offset, rowQuotes: rowQuotesOf(error) };
  return new DatabaseError(code, error.message, details);
}

function rowQuotesOf({ code = '', routine = '', file = '' }: pg.DatabaseError): RowQuotes | undefined {
  const isRaised = /^exec_stmt_(?:raise|assert)$/.test(routine) || /^pl(?:py|perl|tcl)/.test(file);
  if (isRaised) return raisedByRoutine;
  if (code.startsWith('23') || code === '44000') return inDetailOnly;
  // Some types, such as tsquery and hstore, call a value that they cannot read a syntax error.
  const isAboutValue = code === '42601' && /^(?:ts|hstore|ltree|ltxt|jsonpath|_int|cube|seg)/.test(file);
  return aboutObjects.test(code) && !isAboutValue ? undefined : inData;
}
