import type { QueryError } from 'mysql2';
import { DatabaseError, type DatabaseErrorCode, type RowQuotes } from '../../../core/connection/database-error.ts';
import { raisedByRoutine } from '../../../core/connection/server-words.ts';
import type { ProviderName } from '../../../support/engines.ts';

const numbers: [DatabaseErrorCode, number[]][] = [
  ['authentication-failed', [1045, 1130, 1251, 1698, 1862, 3118, 3159]],
  ['unknown-database', [1008, 1046, 1049]],
  ['connection-lost', [1053, 1152, 1153, 1927]],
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
  ['unknown-object', [1051, 1054, 1091, 1109, 1146, 1176, 1305, 1360]],
  ['duplicate-object', [1007, 1050, 1060, 1061, 1304, 1359, 1826]],
];

const codes = new Map(numbers.flatMap(([code, list]) => list.map((number) => [number, code] as const)));

/** From 4000 on, the two servers give the same numbers to different errors. */
const ownCodes: Partial<Record<ProviderName, Readonly<Record<number, DatabaseErrorCode>>>> = {
  mariadb: { 4031: 'unknown-object', 4092: 'unknown-object', 4151: 'authentication-failed' },
  mysql: { 4031: 'connection-lost' },
};

/** SIGNAL gives these numbers, unless it names another. */
const signalled = new Set([1642, 1643, 1644]);
/** The errors and warnings that quote a value, in whatever language the server speaks. */
const quotingValues = new Set([
  1062, 1292, 1300, 1366, 1367, 1411, 1525, 1526, 1557, 1569, 1586, 1690, 1761, 1762, 1916, 1917, 1918, 1977, 3026,
  3140, 3141, 3560, 3616, 3617, 3731, 3732, 3854, 4095, 4096, 6138,
]);
/** Catches those that a later release adds. */
const quotesValueInEnglish = /\b(?:value|entry|string|record):? ['"]/i;
/** From the first quote up to the name of the key or column, and any number before that quote. */
const inData: RowQuotes = {
  passages: /(?<=^[^'"]*)(?:['"].*?(?= for (?:key|column|function) \S+(?: at row \d+)?$|$)|(?<!\w)-?\d[\w.]*)/gs,
};

/** Errors of the socket have an `errno` too, but a negative one. */
export function isServerError(error: unknown): error is QueryError {
  return error instanceof Error && 'sqlMessage' in error && ((error as Partial<QueryError>).errno ?? 0) > 0;
}

/** Before the server has said which it is, only MariaDB's own numbers can come. */
export function classify(
  { errno = 0, sqlState = '', message }: QueryError,
  provider: ProviderName = 'mariadb',
): DatabaseErrorCode {
  // This one number stands for any server option that forbids a statement.
  if (errno === 1290 && /read.only/.test(message)) return 'read-only';
  const byClass = sqlState.startsWith('23') && errno !== 1052 ? 'constraint-violation' : undefined;
  const byNumber = ownCodes[provider]?.[errno] ?? codes.get(errno);
  return byNumber ?? byClass ?? (sqlState.startsWith('22') ? 'invalid-data' : 'database-error');
}

export function serverError(error: QueryError, code: DatabaseErrorCode, hint?: string): DatabaseError {
  const { errno = 0, sqlState, message } = error;
  const rowQuotes = sqlState === '45000' ? raisedByRoutine : rowQuotesOf(errno, message);
  const details = { sqlState: sqlState || undefined, nativeCode: String(errno), hint, rowQuotes };
  return new DatabaseError(code, message, details);
}

export function rowQuotesOf(errno: number, message: string): RowQuotes | undefined {
  if (signalled.has(errno)) return raisedByRoutine;
  return quotingValues.has(errno) || quotesValueInEnglish.test(message) ? inData : undefined;
}
