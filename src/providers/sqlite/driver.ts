import type Sqlite from 'better-sqlite3';
import type { FileAddress } from '../../connection/address.ts';
import { narrowInteger, parseVersion } from '../../connection/driver.ts';
import type { Driver, DriverOptions, RawRow, TransactionOptions, TransactionState } from '../../connection/driver.ts';
import type { RawValue } from '../../connection/session.ts';
import type { ServerInfo } from '../../support/engines.ts';
import { translateError } from './driver/errors.ts';
import { openFile } from './driver/open.ts';

export async function openDriver(address: FileAddress, options: DriverOptions): Promise<Driver> {
  return new SqliteDriver(await openFile(address, options));
}

class SqliteDriver implements Driver {
  readonly server: ServerInfo;
  readonly native: Sqlite.Database;
  onNotice: (message: string) => void = () => {};

  constructor(database: Sqlite.Database) {
    this.native = database;
    const version = database.prepare<[], string>('SELECT sqlite_version()').pluck().get();
    this.server = { provider: 'sqlite', version: parseVersion(version ?? '') };
  }

  get isOpen(): boolean {
    return this.native.open;
  }

  get transactionState(): TransactionState {
    return this.native.inTransaction ? 'active' : 'idle';
  }

  async query(sql: string, parameters: readonly RawValue[] = []): Promise<RawRow[]> {
    return translating(() => this.#rows(sql, parameters));
  }

  async queryAll(statements: readonly string[]): Promise<RawRow[][]> {
    return translating(() => statements.map((sql) => this.#rows(sql, [])));
  }

  async run(sql: string): Promise<void> {
    translating(() => this.native.exec(sql));
  }

  /** Every SQLite transaction is serializable, which satisfies any level asked for. */
  begin(_options: TransactionOptions): Promise<void> {
    return this.run('BEGIN');
  }

  /** A statement runs on this thread, so it has ended before any request to cancel it can be heard. */
  async cancel(): Promise<void> {}

  async close(): Promise<void> {
    translating(() => this.native.close());
  }

  #rows(sql: string, parameters: readonly RawValue[]): RawRow[] {
    const statement = this.native.prepare<unknown[], RawRow>(sql);
    const values = parameters.map(bindable);
    if (!statement.reader) {
      statement.run(values);
      return [];
    }
    const rows = statement.all(values);
    for (const row of rows) {
      for (const name in row) {
        const value = row[name];
        if (typeof value === 'bigint') row[name] = narrowInteger(value);
      }
    }
    return rows;
  }
}

function translating<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw translateError(error);
  }
}

/** The package binds every number as a float, which a text column would store as "1.0". */
function bindable(value: RawValue): unknown {
  return typeof value === 'boolean' || Number.isSafeInteger(value) ? BigInt(value as number) : value;
}
