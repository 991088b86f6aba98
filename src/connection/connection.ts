import type { ServerInfo } from '../support/engines.ts';
import { TrueupError } from '../support/errors.ts';
import type { Address } from './address.ts';
import { CallQueue } from './call-queue.ts';
import { DatabaseError } from './database-error.ts';
import type { Driver, DriverOptions, RawRow, TransactionOptions } from './driver.ts';
import type { RawOptions, Session } from './session.ts';

export type ConnectionOptions = DriverOptions;

export type Connector = (address: Address, options: ConnectionOptions) => Promise<Connection>;

/** An open connection to a database, from `connect`. Calls run one at a time, in the order made. */
export class Connection implements Session {
  readonly address: Address;
  readonly options: ConnectionOptions;
  readonly #driver: Driver;
  readonly #connect: Connector;
  readonly #queue = new CallQueue();
  #closed = false;
  #savepointCount = 0;

  /** @internal */
  constructor(driver: Driver, address: Address, options: ConnectionOptions, connect: Connector) {
    this.#driver = driver;
    this.address = address;
    this.options = options;
    this.#connect = connect;
  }

  get server(): ServerInfo {
    return this.#driver.server;
  }

  get isOpen(): boolean {
    return this.#driver.isOpen;
  }

  get inTransaction(): boolean {
    return this.#driver.transactionState !== 'idle';
  }

  /** @internal */
  get native(): unknown {
    return this.#driver.native;
  }

  query<Row = RawRow>(sql: string, { parameters, signal }: RawOptions = {}): Promise<Row[]> {
    return this.#call(() => this.#driver.query(sql, parameters), signal) as Promise<Row[]>;
  }

  async queryAll(statements: readonly string[], { signal }: RawOptions = {}): Promise<RawRow[][]> {
    return statements.length === 0 ? [] : this.#call(() => this.#driver.queryAll(statements), signal);
  }

  async run(sql: string, options: RawOptions = {}): Promise<void> {
    if (options.parameters) await this.query(sql, options);
    else await this.#call(() => this.#driver.run(sql), options.signal);
  }

  begin(options: TransactionOptions = {}): Promise<void> {
    return this.#call(async () => {
      if (this.inTransaction) throw new TrueupError('transaction-open', 'A transaction is already open.');
      await this.#driver.begin(options);
    });
  }

  commit(): Promise<void> {
    return this.run('COMMIT');
  }

  rollback(): Promise<void> {
    return this.#call(async () => (this.inTransaction ? this.#driver.run('ROLLBACK') : undefined));
  }

  transaction<T>(work: () => Promise<T>, options: TransactionOptions = {}): Promise<T> {
    return this.#enclose(work, true, options);
  }

  rehearse<T>(work: () => Promise<T>): Promise<T> {
    return this.#enclose(work, false, {});
  }

  #enclose<T>(work: () => Promise<T>, keep: boolean, options: TransactionOptions): Promise<T> {
    return this.#queue.exclusively(async () => {
      const savepoint = this.inTransaction ? `SAVEPOINT trueup_${++this.#savepointCount}` : undefined;
      const undo = async (): Promise<void> => {
        if (!savepoint) await this.rollback();
        else if (this.inTransaction) await this.run(`ROLLBACK TO ${savepoint}; RELEASE ${savepoint}`);
      };
      await (savepoint ? this.run(savepoint) : this.begin(options));
      try {
        const result = await work();
        await (!keep ? undo() : savepoint ? this.run(`RELEASE ${savepoint}`) : this.commit());
        return result;
      } catch (error) {
        await undo().catch(() => {});
        throw error;
      }
    });
  }

  openAnother(database?: string): Promise<Connection> {
    const { address } = this;
    if (database === undefined) return this.#connect(address, this.options);
    return this.#connect('file' in address ? { ...address, file: database } : { ...address, database }, this.options);
  }

  close(): Promise<void> {
    return this.#queue.run(async () => {
      if (this.#closed) return;
      this.#closed = true;
      await this.#driver.close();
    });
  }

  #call<T>(call: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.#queue.run(async () => {
      if (this.#closed) throw new DatabaseError('connection-closed', 'The connection is closed.');
      if (signal?.aborted) throw new DatabaseError('cancelled', 'The statement was cancelled.');
      let cancelling: Promise<void> | undefined;
      const cancel = (): void => void (cancelling = this.#driver.cancel());
      signal?.addEventListener('abort', cancel);
      try {
        return await call();
      } finally {
        signal?.removeEventListener('abort', cancel);
        await cancelling;
      }
    });
  }
}
