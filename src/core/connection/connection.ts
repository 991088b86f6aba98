import type { RowRecord } from '../data/column.ts';
import type { ServerOperation } from '../operation/server-operation.ts';
import type { Catalog } from '../schema/catalog.ts';
import type { Batch } from '../sql/batch.ts';
import type { SqlDialect } from '../sql/dialect.ts';
import { isQuotedIdentifier, quoteIdentifier, readIdentifier } from '../sql/identifiers.ts';
import type { ServerInfo } from '../../support/engines.ts';
import { Emitter } from '../../support/events.ts';
import type { Address } from './address.ts';
import { Channel } from './channel.ts';
import type { DataSelect } from './data-select.ts';
import type { Driver, RawRow, TransactionOptions } from './driver.ts';
import type { Feature } from './features.ts';
import type { ConnectionEvent } from './history.ts';
import { MetaStore } from './meta-store.ts';
import { MetaWatch } from './meta/watch.ts';
import type { ConnectionOptions } from './options.ts';
import type { RawOptions, Session } from './session.ts';
import { captureValues, type Values } from './statements/given-values.ts';
import type {
  Cancellable,
  ExecuteManyOptions,
  ExecuteOptions,
  RowValues,
  SelectOptions,
  Sql,
} from './statements/options.ts';
import type { PreparedStatement } from './statements/prepared-statement.ts';
import type { ExecutionResult } from './statements/result.ts';
import type { Runner } from './statements/runner.ts';
import { Transactions, type TransactionStatus } from './transactions.ts';

export type { ConnectionOptions };

/** What a connection needs of the providers, which lie in a later layer. */
export interface Services {
  connect(address: Address, options: ConnectionOptions): Promise<Connection>;
  readCatalog(connection: Connection): Promise<Catalog>;
  createOperation(connection: Connection, type: string): Promise<ServerOperation>;
  perform(connection: Connection, operations: readonly ServerOperation[], signal?: AbortSignal): Promise<void>;
}

export interface ConnectionEvents {
  /** A statement has ended, or the server has sent a notice. */
  event: [event: ConnectionEvent];
  transactionChanged: [status: TransactionStatus];
  /** The connection is about to close. Calls made from a listener still run. */
  closing: [];
  closed: [];
}

/** An open connection to a database, from `connect`. Calls run one at a time, in the order made. */
export class Connection extends Emitter<ConnectionEvents> implements Session {
  readonly address: Address;
  readonly options: ConnectionOptions;
  /** Empty until its first `update`. */
  readonly metaStore: MetaStore;

  readonly #services: Services;
  readonly #channel: Channel;
  readonly #transactions: Transactions;
  readonly #watch: MetaWatch;
  readonly #history: ConnectionEvent[] = [];
  #runner: Runner | undefined;
  #closing = false;

  /** @internal */
  constructor(driver: Driver, address: Address, options: ConnectionOptions, services: Services) {
    super();
    this.address = address;
    this.options = options;
    this.#services = services;
    this.#channel = new Channel(driver, options.readOnly ?? false, {
      onEvent: (event) => this.#record(event),
      onSettled: () => this.#transactions.followServer(),
    });
    this.#transactions = new Transactions(this.#channel, (status) => this.emit('transactionChanged', status));
    this.metaStore = new MetaStore(() => this.#uninterrupted(() => services.readCatalog(this)));
    this.#watch = new MetaWatch(this.metaStore, this.#channel, options.autoUpdateMetaStore ?? false);
  }

  get server(): ServerInfo {
    return this.#channel.driver.server;
  }

  /** How this session reads SQL: for `SqlParser`, for rendering and for quoting. */
  get dialect(): SqlDialect {
    return this.#channel.driver.dialect;
  }

  get isOpen(): boolean {
    return this.#channel.driver.isOpen;
  }

  get inTransaction(): boolean {
    return this.#channel.inTransaction;
  }

  get transactionStatus(): TransactionStatus {
    return this.#transactions.status;
  }

  /** The latest events, oldest first. */
  get history(): readonly ConnectionEvent[] {
    return [...this.#history];
  }

  /** @internal */
  get native(): unknown {
    return this.#channel.driver.native;
  }

  /** @internal */
  get showsValues(): boolean {
    return this.#channel.valuesWithheld === 0;
  }

  /** @internal Keeps row values out of messages until the result is called. A program's own calls get them whole. */
  withholdValues(): () => void {
    this.#channel.valuesWithheld++;
    return () => void this.#channel.valuesWithheld--;
  }

  supports(feature: Feature): boolean {
    return this.#channel.driver.supports(feature);
  }

  /** SQL for a name. A quoted name is exact; a bare one folds as the engine folds it, unless the options say not to. */
  quoteIdentifier(name: string): string {
    return quoteIdentifier(this.exactName(name), this.dialect);
  }

  /** @internal */
  exactName(name: string): string {
    const isExact = this.options.caseSensitiveIdentifiers && !isQuotedIdentifier(name);
    return isExact ? name : readIdentifier(name, this.dialect);
  }

  /** The rows of one statement. The server binds `values` to its `##name::type` variables. */
  select(sql: Sql, values?: Values, options: SelectOptions = {}): Promise<DataSelect> {
    const given = captureValues(values);
    return this.#withRunner((runner) => runner.select(sql, given, options));
  }

  /** Runs one statement of any kind. */
  execute(sql: Sql, values?: Values, options: ExecuteOptions = {}): Promise<ExecutionResult> {
    const given = captureValues(values);
    return this.#withRunner((runner) => runner.execute(sql, given, options));
  }

  /** Runs statements in order, and stops at the first failure with a `BatchError`. It opens no transaction. */
  executeBatch(script: string | Batch, values?: Values, options: Cancellable = {}): Promise<ExecutionResult[]> {
    const given = captureValues(values);
    return this.#withRunner((runner) => runner.executeBatch(script, given, options));
  }

  /** Runs one statement once for each set of values. It opens no transaction. */
  executeMany(
    sql: Sql,
    sets: Iterable<Values> | AsyncIterable<Values>,
    options: ExecuteManyOptions = {},
  ): Promise<ExecutionResult[]> {
    return this.#withRunner((runner) => runner.executeMany(sql, sets, options));
  }

  /** Has the server check a statement, and keep it ready to be run many times. */
  prepare(sql: Sql, options: Cancellable = {}): Promise<PreparedStatement> {
    return this.#withRunner((runner) => runner.prepare(this, sql, options));
  }

  /** Adds one row, and gives it as stored, with its defaults and its generated key. */
  insert(table: string, values: RowValues, options: Cancellable = {}): Promise<RowRecord | undefined> {
    const copy = { ...values };
    return this.#withRunner((runner) => runner.insert(table, copy, options));
  }

  /** Changes the rows that have all the values of `where`, and gives their number. */
  update(table: string, values: RowValues, where: RowValues, options: Cancellable = {}): Promise<number> {
    const [changes, condition] = [{ ...values }, { ...where }];
    return this.#withRunner((runner) => runner.update(table, changes, condition, options));
  }

  /** Deletes the rows that have all the values of `where`, and gives their number. */
  delete(table: string, where: RowValues, options: Cancellable = {}): Promise<number> {
    const condition = { ...where };
    return this.#withRunner((runner) => runner.delete(table, condition, options));
  }

  /** An empty operation of a type such as `CREATE_TABLE`, for this server. */
  createOperation(type: string): Promise<ServerOperation> {
    return this.#services.createOperation(this, type);
  }

  /** Performs operations in order: all or none of them, where the engine can undo DDL. */
  perform(operations: ServerOperation | readonly ServerOperation[], { signal }: Cancellable = {}): Promise<void> {
    const list = [operations].flat();
    return this.#watch.updateAfter(() => this.#uninterrupted(() => this.#services.perform(this, list, signal)));
  }

  query<Row = RawRow>(sql: string, { parameters, signal }: RawOptions = {}): Promise<Row[]> {
    return this.#sendRaw(sql, (driver) => driver.query(sql, parameters), signal) as Promise<Row[]>;
  }

  async queryAll(statements: readonly string[], { signal }: RawOptions = {}): Promise<RawRow[][]> {
    if (statements.length === 0) return [];
    return this.#sendRaw(statements.join('\n;'), (driver) => driver.queryAll(statements), signal);
  }

  async run(sql: string, options: RawOptions = {}): Promise<void> {
    if (options.parameters) await this.query(sql, options);
    else await this.#sendRaw(sql, (driver) => driver.run(sql), options.signal);
  }

  /** Commits if `work` succeeds, and rolls back if not. Inside a transaction it uses a savepoint, and ignores `options`. */
  transaction<T>(work: () => Promise<T>, options: TransactionOptions = {}): Promise<T> {
    return this.#watch.updateAfter(() => this.#transactions.enclose(work, true, options));
  }

  rehearse<T>(work: () => Promise<T>): Promise<T> {
    return this.#watch.updateAfter(() => this.#transactions.enclose(work, false, {}));
  }

  begin(options: TransactionOptions = {}): Promise<void> {
    return this.#transactions.begin(options);
  }

  commit(): Promise<void> {
    return this.#watch.updateAfter(() => this.#transactions.commit());
  }

  /** Does nothing if no transaction is open. */
  rollback(): Promise<void> {
    return this.#watch.updateAfter(() => this.#transactions.rollback());
  }

  savepoint(name: string): Promise<void> {
    return this.#transactions.savepoint('savepoint', this.exactName(name));
  }

  /** The savepoint stays, and those made after it go. */
  rollbackTo(name: string): Promise<void> {
    return this.#watch.updateAfter(() => this.#transactions.savepoint('rollback-savepoint', this.exactName(name)));
  }

  releaseSavepoint(name: string): Promise<void> {
    return this.#transactions.savepoint('release-savepoint', this.exactName(name));
  }

  async openAnother(database?: string): Promise<Connection> {
    const { address } = this;
    const other = database === undefined ? {} : 'file' in address ? { file: database } : { database };
    const connection = await this.#services.connect({ ...address, ...other }, this.options);
    if (database === undefined && !this.showsValues) connection.withholdValues();
    return connection;
  }

  /** Waits for the calls made so far. An open transaction is rolled back. */
  async close(): Promise<void> {
    if (!this.#closing) {
      this.#closing = true;
      this.emit('closing');
    }
    if (await this.#channel.close()) this.emit('closed');
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #sendRaw<T>(sql: string, call: (driver: Driver) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.#watch.updateAfter(() => this.#channel.send(sql, call, signal));
  }

  /** Runs `work` with no other call, and no update of the MetaStore, in between its statements. */
  #uninterrupted<T>(work: () => Promise<T>): Promise<T> {
    return this.#channel.queue.exclusively(() => this.#watch.paused(work));
  }

  /** The parser and the data models load on first use. The queue is held meanwhile, so that calls stay in order. */
  #withRunner<T>(work: (runner: Runner) => Promise<T>): Promise<T> {
    return this.#channel.queue.exclusively(async () => {
      const runner = (this.#runner ??= new (await import('./statements/runner.ts')).Runner({
        connection: this,
        channel: this.#channel,
        transactions: this.#transactions,
        watch: this.#watch,
      }));
      return work(runner);
    });
  }

  #record(event: ConnectionEvent): void {
    if (this.#history.push(event) > (this.options.historySize ?? 100)) this.#history.shift();
    this.emit('event', event);
  }
}
