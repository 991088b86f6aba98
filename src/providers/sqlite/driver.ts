import { setImmediate as nextTurn } from 'node:timers/promises';
import type Sqlite from 'better-sqlite3';
import type { FileAddress } from '../../core/connection/address.ts';
import { isolationSql, narrowInteger, parseVersion, withoutNul } from '../../core/connection/driver.ts';
import type {
  Driver,
  DriverOptions,
  RawRow,
  TransactionOptions,
  TransactionState,
} from '../../core/connection/driver.ts';
import type { Feature } from '../../core/connection/features.ts';
import { loosenMisfits, type Cursor, type Reply, type Request } from '../../core/connection/request.ts';
import type { RawValue } from '../../core/connection/session.ts';
import type { ColumnOptions, Row } from '../../core/data/column.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import type { ServerInfo } from '../../support/engines.ts';
import { translateError } from './driver/errors.ts';
import { openFile } from './driver/open.ts';
import { bindable, describeColumns, parameter, rowReader } from './driver/values.ts';

export async function openDriver(address: FileAddress, options: DriverOptions): Promise<Driver> {
  return new SqliteDriver(await openFile(address, options));
}

type Prepared = Sqlite.Statement<unknown[], unknown[]>;

const maxCachedStatements = 256;

const features: readonly Feature[] = [
  'blobs',
  'default-values',
  'indexes',
  'triggers',
  'views',
  'transactions',
  'savepoints',
  'transactional-ddl',
  'returning',
];

class SqliteDriver implements Driver {
  readonly server: ServerInfo;
  readonly dialect = dialectOf('sqlite');
  readonly native: Sqlite.Database;
  onNotice: (message: string) => void = () => {};
  readonly #statements = new Map<string, Prepared>();
  #readOnlyTransaction = false;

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
    return this.#attempt(() => this.#rows(sql, parameters));
  }

  async queryAll(statements: readonly string[]): Promise<RawRow[][]> {
    return this.#attempt(() => statements.map((sql) => this.#rows(sql, [])));
  }

  async run(sql: string): Promise<void> {
    this.#attempt(() => this.native.exec(withoutNul(sql)));
  }

  async execute(request: Request): Promise<Reply> {
    return this.#attempt(() => {
      const statement = this.#prepare(request);
      const values = request.values.map(parameter);
      if (statement.reader) return this.#read(statement, values, request.batchSize);
      const { changes, lastInsertRowid } = statement.run(values);
      return { columns: [], rows: [], affectedRows: changes, lastInsertId: narrowInteger(lastInsertRowid as bigint) };
    });
  }

  async describe(request: Request): Promise<readonly ColumnOptions[]> {
    return this.#attempt(() => describeColumns(this.#prepare(request)));
  }

  forgetStatements(): void {
    this.#statements.clear();
  }

  supports(feature: Feature): boolean {
    return features.includes(feature);
  }

  /** Every SQLite transaction is serializable, which satisfies any level asked for. */
  async begin({ isolation, readOnly }: TransactionOptions): Promise<void> {
    if (isolation) isolationSql(isolation);
    await this.run('BEGIN');
    if (!readOnly || this.native.pragma('query_only', { simple: true })) return;
    await this.run('PRAGMA query_only = 1');
    this.#readOnlyTransaction = true;
  }

  /** A statement runs on this thread, so it has ended before any request to cancel it can be heard. */
  async cancel(): Promise<void> {}

  async close(): Promise<void> {
    this.#attempt(() => this.native.close());
  }

  #attempt<T>(call: () => T): T {
    try {
      return call();
    } catch (error) {
      throw translateError(error);
    } finally {
      if (this.#readOnlyTransaction && this.isOpen && !this.native.inTransaction) {
        this.#readOnlyTransaction = false;
        this.native.exec('PRAGMA query_only = 0');
      }
    }
  }

  #prepare({ sql, values, reuse }: Request): Prepared {
    const cached = this.#statements.get(sql);
    if (cached) return cached;
    const statement: Prepared = this.native.prepare(withoutNul(sql));
    if (statement.reader) statement.raw();
    if (this.#statements.size >= maxCachedStatements) this.#statements.clear();
    if (reuse || values.length > 0) this.#statements.set(sql, statement);
    return statement;
  }

  #read(statement: Prepared, values: unknown[], batchSize: number | undefined): Reply {
    const iterator = batchSize === undefined ? undefined : statement.iterate(values);
    const nextBatch = (): unknown[][] => (iterator ? take(iterator, batchSize ?? 0) : statement.all(values));
    const first = nextBatch();
    // Only now, since running a statement prepares it again if the schema has changed.
    const declared = describeColumns(statement);
    const toRow = rowReader(declared);
    const rows = first.map(toRow);
    const rest: Cursor | undefined = iterator && {
      // The pause lets the process hear of signals and timers during a long read.
      read: (): Promise<Row[]> => nextTurn().then(() => this.#attempt(nextBatch).map(toRow)),
      close: async () => void iterator.return?.(),
    };
    const affectedRows = statement.readonly || iterator ? undefined : rows.length;
    return { columns: loosenMisfits(declared, rows), rows, affectedRows, rest };
  }

  #rows(sql: string, parameters: readonly RawValue[]): RawRow[] {
    const statement = this.native.prepare<unknown[], RawRow>(withoutNul(sql));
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

function take<T>(iterator: Iterator<T>, count: number): T[] {
  const items: T[] = [];
  while (items.length < count) {
    const next = iterator.next();
    if (next.done) break;
    items.push(next.value);
  }
  return items;
}
