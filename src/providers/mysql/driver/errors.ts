import type { QueryError } from 'mysql2';
import { DatabaseError, type DatabaseErrorCode } from '../../../core/connection/database-error.ts';

const numbers: [DatabaseErrorCode, number[]][] = [
  ['authentication-failed', [1045, 1130, 1251, 1698, 1862, 3118, 3159, 4151]],
  ['unknown-database', [1008, 1046, 1049]],
  ['connection-lost', [1053, 1152, 1153, 1927, 4031]],
  ['cancelled', [1317]],
  ['lock-timeout', [1205, 3572]],
  ['statement-timeout', [1969, 3024]],
  ['deadlock', [1213]],
  ['serialization-failure', [1020]],
  ['permission-denied', [1044, 1095, 1142, 1143, 1227, 1370, 1410, 1419]],
  ['read-only', [1036, 1792, 1836]],
  ['constraint-violation', [1138, 1364, 3819]],
  ['invalid-data', [1265, 1366]],
  ['syntax-error', [1064, 1149]],
  ['unknown-object', [1051, 1054, 1091, 1109, 1146, 1176, 1305, 1360, 4092]],
  ['duplicate-object', [1007, 1050, 1060, 1061, 1304, 1359, 1826]],
];

const codes = new Map(numbers.flatMap(([code, list]) => list.map((number) => [number, code] as const)));

/** Errors of the socket have an `errno` too, but a negative one. */
export function isServerError(error: unknown): error is QueryError {
  return error instanceof Error && 'sqlMessage' in error && ((error as Partial<QueryError>).errno ?? 0) > 0;
}

export function classify({ errno = 0, sqlState = '', message }: QueryError): DatabaseErrorCode {
  // This one number stands for any server option that forbids a statement.
  if (errno === 1290 && /read.only/.test(message)) return 'read-only';
  const byClass = sqlState.startsWith('23') && errno !== 1052 ? 'constraint-violation' : undefined;
  return codes.get(errno) ?? byClass ?? (sqlState.startsWith('22') ? 'invalid-data' : 'database-error');
}

export function serverError(error: QueryError, hint?: string): DatabaseError {
  const details = { sqlState: error.sqlState || undefined, nativeCode: String(error.errno), hint };
  return new DatabaseError(classify(error), error.message, details);
}
