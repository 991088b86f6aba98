import type { ColumnOptions } from '../data/column.ts';
import type { SqlDialect } from '../sql/dialect.ts';
import type { ServerInfo } from '../../support/engines.ts';
import { TrueupError } from '../../support/errors.ts';
import { DatabaseError, type RowQuotes } from './database-error.ts';
import type { Feature } from './features.ts';
import type { ConnectionOptions } from './options.ts';
import type { Reply, Request } from './request.ts';
import type { RawValue } from './session.ts';

export type RawRow = Record<string, unknown>;

export type IsolationLevel = 'read-uncommitted' | 'read-committed' | 'repeatable-read' | 'serializable';

/** `failed` is PostgreSQL's state after an error, in which only a rollback is accepted. */
export type TransactionState = 'idle' | 'active' | 'failed';

export interface TransactionOptions {
  readonly isolation?: IsolationLevel;
  readonly readOnly?: boolean;
}

export type DriverOptions = Pick<ConnectionOptions, 'create' | 'readOnly'>;

/**
 * What an engine supplies to `Connection`, which makes one call at a time, `cancel` aside. Every failure is a
 * `DatabaseError`, and by the time that a call settles, `transactionState` is the server's.
 */
export interface Driver {
  readonly server: ServerInfo;
  /** As this session's settings have it. */
  readonly dialect: SqlDialect;
  readonly transactionState: TransactionState;
  /** False once closed or lost. */
  readonly isOpen: boolean;
  /** The driver package's own connection object. */
  readonly native: unknown;
  /** Set by the connection, to hear of the server's notices and warnings. */
  onNotice: (message: string, rowQuotes?: RowQuotes) => void;

  query(sql: string, parameters?: readonly RawValue[]): Promise<RawRow[]>;
  queryAll(statements: readonly string[]): Promise<RawRow[][]>;
  run(sql: string): Promise<void>;
  execute(request: Request): Promise<Reply>;
  /** Has the server check a statement without running it. Gives the columns of its rows. */
  describe(request: Request): Promise<readonly ColumnOptions[]>;
  /** Called when what prepared statements mean may have changed. */
  forgetStatements(): void;
  supports(feature: Feature): boolean;
  begin(options: TransactionOptions): Promise<void>;
  /** Asks the server to stop the running statement, and settles when the request can no longer hit a later one. */
  cancel(): Promise<void>;
  close(): Promise<void>;
}

/** One text that holds all the statements, even if some end in a semicolon or a line comment. */
export function joinStatements(statements: readonly string[]): string {
  return statements.map((sql) => sql.trimEnd().replace(/;$/, '')).join('\n;');
}

/** For engines that take a NUL for the end of the text, and would run what comes before it. */
export function withoutNul(sql: string): string {
  if (!sql.includes('\0')) return sql;
  throw new DatabaseError('syntax-error', 'The SQL holds a NUL character.', { offset: sql.indexOf('\0') });
}

/** A 64-bit integer as a number if that is exact. */
export function narrowInteger(value: string | bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : BigInt(value);
}

const isolationLevels: IsolationLevel[] = ['read-uncommitted', 'read-committed', 'repeatable-read', 'serializable'];

export function isolationSql(level: IsolationLevel): string {
  if (isolationLevels.includes(level)) return `ISOLATION LEVEL ${level.replace('-', ' ').toUpperCase()}`;
  throw new TrueupError('invalid-option', `"${level}" is not an isolation level.`, {
    hint: `Use one of ${isolationLevels.join(', ')}.`,
  });
}

export function parseVersion(text: string): [number, number, number] {
  const [, major = 0, minor = 0, patch = 0] = /(\d+)(?:\.(\d+))?(?:\.(\d+))?/.exec(text) ?? [];
  return [Number(major), Number(minor), Number(patch)];
}
