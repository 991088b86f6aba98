import type { ServerInfo } from '../../support/engines.ts';

export type RawValue = string | number | bigint | boolean | Uint8Array | null;

export interface RawOptions {
  /** Bound by the server, in the engine's own placeholder syntax. With these, the text is one statement. */
  readonly parameters?: readonly RawValue[];
  /** Aborting stops the statement on the server. */
  readonly signal?: AbortSignal;
}

/**
 * The engine's own SQL, sent as it is: what catalog readers, judges and the executor need of a connection.
 * Calls run in the order made. A failure is a `DatabaseError`.
 */
export interface Session {
  readonly server: ServerInfo;

  /**
   * The rows of one statement, by column name. Booleans, floats and integers of up to 32 bits arrive as such, binary as
   * a Buffer, and PostgreSQL's json and arrays of text, name or integers parsed. Exact numerics, dates, times and all
   * else arrive as the server's text. A 64-bit integer is a number if that is exact, and a bigint otherwise.
   */
  query<Row = Record<string, unknown>>(sql: string, options?: RawOptions): Promise<Row[]>;

  /** Like `query` for each statement, in one round trip. The first failure ends the batch. */
  queryAll(statements: readonly string[], options?: Pick<RawOptions, 'signal'>): Promise<Record<string, unknown>[][]>;

  /** Runs one statement, or several separated by semicolons, and ignores their rows. */
  run(sql: string, options?: RawOptions): Promise<void>;

  /** Runs `work` in a transaction, or under a savepoint if one is open, and always rolls it back. */
  rehearse<T>(work: () => Promise<T>): Promise<T>;

  readonly inTransaction: boolean;

  /** @internal Whether messages may quote the values of this database's rows. */
  readonly showsValues: boolean;

  /** @internal The driver package's own connection object, for that engine's provider alone. */
  readonly native: unknown;

  /** Another connection with the same account and settings, to this database or another of the server's. */
  openAnother(database?: string): Promise<Session>;

  close(): Promise<void>;
}
