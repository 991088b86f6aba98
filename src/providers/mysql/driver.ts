import { setTimeout as sleep } from 'node:timers/promises';
import type mysql from 'mysql2';
import type { ServerAddress } from '../../core/connection/address.ts';
import { DatabaseError, isDatabaseError } from '../../core/connection/database-error.ts';
import { isolationSql, joinStatements, narrowInteger, parseVersion } from '../../core/connection/driver.ts';
import type {
  Driver,
  DriverOptions,
  RawRow,
  TransactionOptions,
  TransactionState,
} from '../../core/connection/driver.ts';
import type { Feature } from '../../core/connection/features.ts';
import { connectionLost, ledElsewhere, reachServer, type Attempt } from '../../core/connection/network.ts';
import { loosenMisfits, type Binding, type Cursor, type Reply, type Request } from '../../core/connection/request.ts';
import type { RawValue } from '../../core/connection/session.ts';
import type { ColumnOptions } from '../../core/data/column.ts';
import { dialectOf, type SqlDialect } from '../../core/sql/dialect.ts';
import { versionAtLeast, type ServerInfo } from '../../support/engines.ts';
import { messageOf } from '../../support/errors.ts';
import { classify, isServerError, rowQuotesOf, serverError } from './driver/errors.ts';
import { maxPreparedStatements, openClient } from './driver/open.ts';
import { RowFeed } from './driver/row-feed.ts';
import { describeColumn, parameter, utcReading } from './driver/values.ts';
import { exactBinary, exactText, resultSets } from './driver/wire.ts';

export async function openDriver(address: ServerAddress, options: DriverOptions): Promise<Driver> {
  const driver = await reachServer(address, async (attempt) => {
    return new MysqlDriver(await openClient(address, attempt), address, attempt);
  });
  await driver.start(options).catch(async (error: unknown) => {
    await driver.close();
    throw error;
  });
  return driver;
}

const inTransactionFlag = 1;
const noBackslashEscapesFlag = 512;
const cannotBePrepared = '1295';

class MysqlDriver implements Driver {
  server: ServerInfo = { provider: 'mysql' };
  readonly native: mysql.Connection;
  onNotice: Driver['onNotice'] = () => {};
  readonly #address: ServerAddress;
  readonly #attempt: Attempt;
  readonly #prepared = new Set<string>();
  #dialect = dialectOf('mysql');
  #lost: DatabaseError | undefined;

  constructor(client: mysql.Connection, address: ServerAddress, attempt: Attempt) {
    this.native = client;
    this.#address = address;
    this.#attempt = attempt;
    client.on('error', (error) => (this.#lost ??= connectionLost(error)));
  }

  /** SET NAMES picks the server's own collation for utf8mb4. The greeting's version is not used: proxies invent it. */
  async start({ readOnly }: DriverOptions): Promise<void> {
    const [, rows] = await this.queryAll([
      'SET NAMES utf8mb4, autocommit = 1',
      'SELECT VERSION() AS version, @@sql_mode AS mode, DATABASE() AS place',
      ...(readOnly ? ['SET SESSION TRANSACTION READ ONLY'] : []),
    ]);
    const version = String(rows?.[0]?.version).replace(/^5\.5\.5-/, '');
    this.server = { provider: /mariadb/i.test(version) ? 'mariadb' : 'mysql', version: parseVersion(version) };
    const dialect = dialectOf(this.server.provider);
    const ansiQuotes = String(rows?.[0]?.mode).includes('ANSI_QUOTES');
    this.#dialect = ansiQuotes ? { ...dialect, identifierOpeners: `${dialect.identifierOpeners}"` } : dialect;
    await this.#checkArrival(rows?.[0]?.place as string | null);
  }

  /** A proxy, or the server's `init_connect`, can put a session into another database than it asked for. */
  async #checkArrival(found: string | null): Promise<void> {
    const asked = this.#address.database;
    if (asked === undefined || found?.toLowerCase() === asked.toLowerCase()) return;
    const namesakes = await this.query('SELECT 1 FROM information_schema.schemata WHERE schema_name = ?', [asked]);
    if (namesakes.length > 0) throw ledElsewhere(asked, found ?? '');
  }

  get dialect(): SqlDialect {
    const backslashEscapes = !(this.#status & noBackslashEscapesFlag);
    if (backslashEscapes !== this.#dialect.backslashEscapes) this.#dialect = { ...this.#dialect, backslashEscapes };
    return this.#dialect;
  }

  get isOpen(): boolean {
    return this.#lost === undefined;
  }

  get transactionState(): TransactionState {
    return this.isOpen && this.#status & inTransactionFlag ? 'active' : 'idle';
  }

  async query(sql: string, parameters?: readonly RawValue[]): Promise<RawRow[]> {
    return (await this.#send(sql, parameters)).findLast(Boolean) ?? [];
  }

  async queryAll(statements: readonly string[]): Promise<RawRow[][]> {
    return (await this.#send(joinStatements(statements))).map((rows) => rows ?? []);
  }

  async run(sql: string): Promise<void> {
    if (sql.trim() !== '') await this.#send(sql);
  }

  async execute(request: Request): Promise<Reply> {
    const feed = await this.#start(request);
    const { fields, header } = feed;
    const rows = feed.takeRows();
    // Every other type holds only what it says.
    const columns = loosenMisfits(fields.map(describeColumn), rows, 'boolean');
    if (!feed.finished) return { columns, rows, rest: this.#cursor(feed) };
    if (header?.warningStatus) {
      for (const { Code, Message } of await this.query('SHOW WARNINGS')) {
        this.onNotice(String(Message), rowQuotesOf(Number(Code), String(Message)));
      }
    }
    const lastInsertId = header?.insertId ? narrowInteger(BigInt.asUintN(64, BigInt(header.insertId))) : undefined;
    return { columns, rows, affectedRows: header && Number(header.affectedRows), lastInsertId };
  }

  async describe({ sql }: Request): Promise<readonly ColumnOptions[]> {
    this.native.unprepare(preparedKey(sql));
    const { columns } = await this.#exchange<{ columns: mysql.FieldPacket[] }>((done) =>
      this.native.prepare(preparedKey(sql), done as () => void),
    );
    this.#prepared.add(sql);
    return columns.map(describeColumn);
  }

  /** A prepared statement keeps the database and the SQL mode that it was prepared under. */
  forgetStatements(): void {
    if (this.isOpen) for (const sql of this.#prepared) this.native.unprepare(preparedKey(sql));
    this.#prepared.clear();
  }

  supports(feature: Feature): boolean {
    const isMariadb = this.server.provider === 'mariadb';
    if (feature === 'sequences' || feature === 'aggregates') return isMariadb && versionAtLeast(this.server, 10, 3);
    if (feature === 'returning') return isMariadb && versionAtLeast(this.server, 10, 5);
    return !['default-values', 'inheritance', 'namespaces', 'transactional-ddl'].includes(feature);
  }

  begin({ isolation, readOnly }: TransactionOptions): Promise<void> {
    const level = isolation ? `SET TRANSACTION ${isolationSql(isolation)}; ` : '';
    return this.run(`${level}START TRANSACTION${readOnly ? ' READ ONLY' : ''}`);
  }

  async cancel(): Promise<void> {
    const other = new MysqlDriver(await openClient(this.#address, this.#attempt), this.#address, this.#attempt);
    await other.run(`KILL QUERY ${this.native.threadId}`).finally(() => other.close());
  }

  async close(): Promise<void> {
    const wasOpen = this.isOpen;
    this.#lost = new DatabaseError('connection-closed', 'The connection is closed.');
    if (wasOpen) await new Promise((resolve) => this.native.end(resolve));
    else this.native.destroy();
  }

  get #status(): number {
    return (this.native as { serverStatus?: number }).serverStatus ?? 0;
  }

  async #send(sql: string, parameters: readonly RawValue[] = []): Promise<(RawRow[] | undefined)[]> {
    const [results, fields] = await this.#exchange<unknown[]>((done) => {
      const finish = (error: Error | null, ...reply: unknown[]): void => done(error, reply);
      const values = parameters.map((value) => parameter({ value, type: 'any' }));
      if (values.length === 0) this.native.query({ sql, rowsAsArray: true, typeCast: exactText }, finish);
      else this.native.execute(this.#binaryQuery(sql), values, finish);
    });
    return resultSets(results, fields);
  }

  /** The binary protocol is used even with nothing to bind, since in text the server rounds a FLOAT to six digits. */
  async #start({ sql, values, reuse, batchSize }: Request): Promise<RowFeed> {
    const parameters: mysql.ExecuteValues[] = [];
    for (const binding of values) parameters.push(parameter(await this.#inSessionZone(binding)));
    const start = async (send: () => mysql.Query): Promise<RowFeed> => {
      if (this.#lost) throw this.#lost;
      return this.#fill(new RowFeed(this.native, send(), batchSize));
    };
    try {
      const feed = await start(() => this.native.execute(this.#binaryQuery(sql), parameters));
      if (feed.finished && !reuse && values.length === 0) this.#unprepare(sql);
      return feed;
    } catch (error) {
      if (!isDatabaseError(error) || error.nativeCode !== cannotBePrepared || values.length > 0) throw error;
      return start(() => this.native.query({ sql, rowsAsArray: true, typeCast: exactText }));
    }
  }

  /** MariaDB takes no zone in a timestamp. This does what MySQL 8 does with one. */
  async #inSessionZone(binding: Binding): Promise<Binding> {
    const utc = utcReading(binding);
    if (utc === undefined) return binding;
    const [row] = await this.query(`SELECT CAST(CONVERT_TZ('${utc}', '+00:00', @@time_zone) AS CHAR) AS local`);
    return { ...binding, value: (row?.local as string | null) ?? utc };
  }

  #binaryQuery(sql: string): mysql.QueryOptions {
    if (this.#prepared.size >= maxPreparedStatements && !this.#prepared.has(sql)) this.forgetStatements();
    this.#prepared.add(sql);
    return { sql, rowsAsArray: true, typeCast: exactBinary };
  }

  #unprepare(sql: string): void {
    this.#prepared.delete(sql);
    this.native.unprepare(preparedKey(sql));
  }

  async #fill(feed: RowFeed): Promise<RowFeed> {
    await this.#exchange((done) => feed.fill(done));
    return feed;
  }

  #cursor(feed: RowFeed): Cursor {
    return {
      read: async () => (await this.#fill(feed)).takeRows(),
      close: async () => {
        if (!this.isOpen) return;
        // The protocol has no way to decline the remaining rows, so unless they are few the statement is stopped.
        const drained = feed.discardRest().then(() => true);
        if (!(await Promise.race([drained, sleep(50, false)]))) await this.cancel().catch(() => {});
        await drained;
      },
    };
  }

  async #exchange<T>(send: (done: (error: Error | null, result?: T) => void) => void): Promise<T> {
    if (this.#lost) throw this.#lost;
    try {
      return await new Promise((resolve, reject) =>
        send((error, result) => (error ? reject(error) : resolve(result as T))),
      );
    } catch (error) {
      throw await this.#explain(error);
    }
  }

  async #explain(error: unknown): Promise<DatabaseError> {
    if (!isServerError(error)) {
      if ((error as mysql.QueryError).fatal) this.#lost ??= connectionLost(error);
      return this.#lost ?? new DatabaseError('database-error', messageOf(error), { cause: error });
    }
    const failure = serverError(error, classify(error, this.server.provider));
    if (failure.code === 'connection-lost') this.#lost ??= failure;
    // An error carries no status, yet a deadlock rolls the transaction back and failed DDL commits it.
    if (this.transactionState === 'active') await new Promise((resolve) => this.native.query('DO 0', resolve));
    return failure;
  }
}

/** The package files a prepared statement under its options too, though its types speak only of the text. */
function preparedKey(sql: string): string {
  return { sql, rowsAsArray: true } as unknown as string;
}
