import pg from 'pg';
import { DatabaseError, type DatabaseErrorCode } from '../../../core/connection/database-error.ts';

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
  return new DatabaseError(code, error.message, { sqlState: error.code, detail: error.detail, hint, offset });
}
