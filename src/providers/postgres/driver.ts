import { createHash } from 'node:crypto';
import pg from 'pg';
import type { ServerAddress } from '../../core/connection/address.ts';
import { DatabaseError, isDatabaseError } from '../../core/connection/database-error.ts';
import { isolationSql, joinStatements, parseVersion, withoutNul } from '../../core/connection/driver.ts';
import type {
  Driver,
  DriverOptions,
  RawRow,
  TransactionOptions,
  TransactionState,
} from '../../core/connection/driver.ts';
import type { Feature } from '../../core/connection/features.ts';
import { connectionLost, reachServer } from '../../core/connection/network.ts';
import type { Cursor, Reply, Request } from '../../core/connection/request.ts';
import type { RawValue } from '../../core/connection/session.ts';
import type { ColumnOptions } from '../../core/data/column.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { splitStatements } from '../../core/sql/split.ts';
import type { ServerInfo } from '../../support/engines.ts';
import { messageOf } from '../../support/errors.ts';
import { sendCancelRequest } from './driver/cancel.ts';
import { isFatal, isServerError, serverError } from './driver/errors.ts';
import { openClient, type OpenClient } from './driver/open.ts';
import { PooledSession, type Send } from './driver/pooled-session.ts';
import { Portal, type PortalOptions, type Wire } from './driver/portal.ts';
import { rawTypes } from './driver/raw-types.ts';
import { sessionStates } from './driver/session-state.ts';
import { cutAfterResets, parseOptions, setStatement, settingsOf, type Settings } from './driver/settings.ts';
import { parameterTypes } from './driver/values.ts';

export async function openDriver(address: ServerAddress, options: DriverOptions): Promise<Driver> {
  const driver = new PostgresDriver(
    await reachServer(address, (attempt) => openClient(address, attempt)),
    address,
    options,
  );
  await driver.start().catch(async (error: unknown) => {
    await driver.close();
    throw error;
  });
  return driver;
}

/**
 * Sent ahead of each statement of a read-only connection. A default for the whole session would be left behind for
 * other clients of a pooler.
 */
const makeReadOnly = 'SET transaction_read_only = on';

const maxNamedStatements = 256;

class PostgresDriver implements Driver {
  readonly server: ServerInfo;
  readonly dialect = dialectOf('postgres');
  readonly native: pg.Client;
  onNotice: (message: string) => void = () => {};
  readonly #open: OpenClient;
  readonly #readOnly: boolean;
  /** Those that the server did not get at start-up. */
  readonly #settings: Settings;
  readonly #pooled: PooledSession | undefined;
  #serverState: TransactionState = 'idle';
  /** Statements that have a name on the server, oldest first, and those of them that can be relied on just now. */
  readonly #named = new Set<string>();
  readonly #trusted = new Set<string>();
  #lost: DatabaseError | undefined;
  #readyCount = 0;
  #onReady: (() => void) | undefined;

  constructor(open: OpenClient, address: ServerAddress, { readOnly = false }: DriverOptions) {
    this.#readOnly = readOnly;
    this.#open = open;
    this.native = open.client;
    this.server = { provider: 'postgres', version: parseVersion(open.reported.get('server_version') ?? '') };
    const own = settingsOf(address, open.reported);
    const all = new Map([...parseOptions(address.settings.options).settings, ...own]);
    // A pooler may have dropped the options without a word.
    this.#settings = open.isPooled ? all : own;
    this.#pooled = open.isPooled ? this.#pooledSession() : undefined;
    sessionStates.set(this.native, { settings: all, pooled: this.#pooled });
    this.native.on('error', (error) => this.#lose(connectionLost(error)));
    this.native.on('notice', ({ message }) => this.onNotice(message ?? ''));
    this.native.connection.prependListener('readyForQuery', ({ status }: { status: string }) => {
      // A pooler may give each transaction another server, and there a missing statement would be the end of it.
      if (this.#serverState === 'idle' && status !== 'I') this.#trusted.clear();
      this.#serverState = status === 'I' ? 'idle' : status === 'E' ? 'failed' : 'active';
      this.#readyCount++;
      this.#onReady?.();
    });
  }

  /** Usually there is nothing to send. */
  async start(): Promise<void> {
    if (this.#pooled) return this.#pooled.start();
    const statements = [...this.#settings].map(([name, value]) => setStatement(name, value));
    if (statements.length > 0) await this.#send(joinStatements(statements));
  }

  get transactionState(): TransactionState {
    return this.#pooled?.transactionState ?? this.#serverState;
  }

  get isOpen(): boolean {
    return this.#lost === undefined;
  }

  async query(sql: string, parameters?: readonly RawValue[]): Promise<RawRow[]> {
    return (await this.#results(sql, parameters)).at(-1) ?? [];
  }

  queryAll(statements: readonly string[]): Promise<RawRow[][]> {
    return this.#results(joinStatements(statements));
  }

  async run(sql: string): Promise<void> {
    await this.#results(sql);
  }

  async execute(request: Request): Promise<Reply> {
    const [portal] = await this.#perform(request.sql, true, (_, isAlone) =>
      this.#start(request, isAlone ? 'alone' : 'run'),
    );
    if (!portal) return { columns: [], rows: [] };
    const rows = portal.takeRows();
    const { columns, affectedRows, finished } = portal;
    if (!finished) return { columns, rows, affectedRows, rest: this.#cursor(portal) };
    await this.#finish(cutAfterResets(request.sql, this.#settings)[0]?.repair);
    return { columns, rows, affectedRows };
  }

  async describe(request: Request): Promise<readonly ColumnOptions[]> {
    const start = (): Promise<Portal> => this.#start(request, 'describe');
    const { columns } = await (this.#pooled?.within(start) ?? start());
    await this.#finish();
    return columns;
  }

  forgetStatements(): void {
    this.#trusted.clear();
  }

  supports(_feature: Feature): boolean {
    return true;
  }

  begin({ isolation, readOnly }: TransactionOptions): Promise<void> {
    return this.run(`BEGIN${isolation ? ` ${isolationSql(isolation)}` : ''}${readOnly ? ' READ ONLY' : ''}`);
  }

  cancel(): Promise<void> {
    return sendCancelRequest(this.#open);
  }

  async close(): Promise<void> {
    await this.#pooled?.close();
    this.#lose(new DatabaseError('connection-closed', 'The connection is closed.'));
    await this.native.end();
  }

  #pooledSession(): PooledSession {
    const abandon = (error: DatabaseError): void => {
      this.#lose(error);
      this.native.connection.stream.destroy();
    };
    const send = (statements: readonly string[]): Promise<RawRow[][]> => this.#send(joinStatements(statements));
    return new PooledSession({ server: this.server, state: () => this.#serverState, send, abandon }, this.#settings);
  }

  async #perform<T>(sql: string, isWhole: boolean, send: Send<T>): Promise<(T | undefined)[]> {
    return this.#pooled ? this.#pooled.perform(withoutNul(sql), isWhole, send) : [await send(sql, false)];
  }

  /** Follows each statement that has succeeded, once its rows have been read. */
  async #finish(repair?: string): Promise<void> {
    if (repair) await this.#perform(repair, false, (sql) => this.#send(sql));
    await this.#pooled?.settle();
  }

  async #results(sql: string, parameters?: readonly RawValue[]): Promise<RawRow[][]> {
    const send: Send<RawRow[][]> = (text, isAlone) =>
      this.#readOnly ? this.#readOnlyResults(text, parameters) : this.#send(text, parameters, isAlone);
    let results: RawRow[][] = [];
    for (const { text, repair } of cutAfterResets(sql, this.#settings)) {
      const pieces = await this.#perform(text, !!parameters?.length, send);
      results = results.concat(pieces.flatMap((piece) => piece ?? [[]]));
      await this.#finish(repair);
    }
    return results;
  }

  async #readOnlyResults(sql: string, parameters?: readonly RawValue[]): Promise<RawRow[][]> {
    if (parameters?.length) {
      // The package sends a statement with values by itself, so the setting needs a transaction to live in.
      const alone = this.#serverState === 'idle';
      await this.#send(alone ? 'BEGIN READ ONLY' : makeReadOnly);
      return this.#send(sql, parameters).finally(() => (alone && this.isOpen ? this.#send('COMMIT') : undefined));
    }
    const statements = splitStatements(sql, this.dialect).flatMap(({ text }) =>
      needsGuard(text) ? [makeReadOnly, text] : [text],
    );
    const results = await this.#send(joinStatements(statements));
    return results.filter((_, index) => statements[index] !== makeReadOnly);
  }

  async #send(sql: string, parameters?: readonly RawValue[], isAlone = false): Promise<RawRow[][]> {
    const values = parameters as RawValue[] | undefined;
    const query = { text: withoutNul(sql), values, types: rawTypes, ...(isAlone && { queryMode: 'extended' }) };
    const results = [await this.#exchange(() => this.native.query<RawRow>(query), isAlone)].flat();
    return results.slice(isAlone ? -1 : 0).map(({ rows }) => rows);
  }

  async #start(request: Request, purpose: 'run' | 'alone' | 'describe'): Promise<Portal> {
    const types = parameterTypes(request);
    const describeOnly = purpose === 'describe';
    // The name follows from the content, so whichever server holds it holds the same statement. Behind a pooler it would
    // stay there for other clients.
    const name =
      request.reuse && !this.#pooled
        ? `trueup_${createHash('sha1').update(`${types.join()} ${request.sql}`).digest('hex')}`
        : '';
    const parsed = this.#trusted.has(name) && !describeOnly;
    const options: PortalOptions = {
      ...request,
      ...(purpose === 'alone' && { batchSize: undefined }),
      sql: withoutNul(request.sql),
      types,
      name,
      parsed,
      describeOnly,
      release: parsed || name === '' ? [] : [name, ...this.#makeRoomFor(name)],
      preamble: this.#readOnly && needsGuard(request.sql) ? makeReadOnly : undefined,
    };
    const wasIdle = this.#serverState === 'idle';
    try {
      const portal = new Portal(options);
      await this.#exchange(() => this.native.query(portal).arrival(), purpose === 'alone');
      if (name !== '') this.#trusted.add(name);
      return portal;
    } catch (error) {
      this.#trusted.delete(name);
      // The statement is gone, or its table has changed. Nothing has run.
      const stale = isDatabaseError(error) && (error.sqlState === '26000' || error.sqlState === '0A000');
      if (stale && parsed && wasIdle) return this.#start(request, purpose);
      throw error;
    }
  }

  /** The names to give up. */
  #makeRoomFor(name: string): string[] {
    this.#named.delete(name);
    this.#named.add(name);
    const [oldest] = this.#named;
    if (oldest === undefined || this.#named.size <= maxNamedStatements) return [];
    this.#named.delete(oldest);
    this.#trusted.delete(oldest);
    return [oldest];
  }

  #cursor(portal: Portal): Cursor {
    return {
      read: async () => {
        // One that came between two reads must not pass for the end of the rows.
        const { failure } = portal;
        if (failure)
          throw (
            this.#lost ?? (isServerError(failure) && !isFatal(failure) ? serverError(failure) : connectionLost(failure))
          );
        if (!portal.finished) await this.#exchange(() => portal.readOn());
        return portal.takeRows();
      },
      close: async () => {
        if (!portal.finished && this.isOpen) await this.#exchange(() => portal.close());
        if (this.isOpen) await this.#finish();
      },
    };
  }

  /**
   * Sends one statement of the extended protocol between the open transaction and a new one, all in one packet. The
   * COMMIT has no Sync of its own, and the BEGIN is there before the answer, so a pooler never sees the connection idle.
   */
  async #betweenTransactions<T>(send: () => Promise<T>): Promise<T> {
    const wire = this.native.connection as unknown as Wire;
    wire.stream.cork();
    wire.parse({ text: 'COMMIT' });
    wire.bind({});
    wire.execute({});
    const result = this.#exchange(send);
    wire.query('BEGIN');
    wire.stream.uncork();
    // The package sends nothing before the last answer has come, so this query only stands in line for the next.
    const begun = new Promise((resolve) => {
      this.native.query(Object.assign(new pg.Query('BEGIN', resolve), { submit: () => null }));
    });
    await Promise.allSettled([result, begun]);
    return result;
  }

  async #exchange<T>(send: () => Promise<T>, isAlone = false): Promise<T> {
    if (this.#lost) throw this.#lost;
    if (isAlone) return this.#betweenTransactions(send);
    const readyCount = this.#readyCount;
    try {
      return await send();
    } catch (error) {
      if (!isServerError(error))
        throw this.#lost ?? new DatabaseError('database-error', messageOf(error), { cause: error });
      if (isFatal(error)) throw this.#lose(serverError(error, 'connection-lost'));
      // The error arrives ahead of the message that gives the transaction's new state.
      if (this.isOpen && this.#readyCount === readyCount)
        await new Promise<void>((resolve) => (this.#onReady = resolve));
      throw serverError(error);
    }
  }

  #lose(error: DatabaseError): DatabaseError {
    this.#serverState = 'idle';
    this.#onReady?.();
    return (this.#lost ??= error);
  }
}

/** A failed transaction accepts these and nothing else. */
function needsGuard(statement: string): boolean {
  return !/^\s*(rollback|abort|commit|end)\b/i.test(statement);
}
