import { createHash } from 'node:crypto';
import type pg from 'pg';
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
import { Portal, type PortalOptions } from './driver/portal.ts';
import { rawTypes } from './driver/raw-types.ts';
import { parameterTypes } from './driver/values.ts';

export async function openDriver(address: ServerAddress, options: DriverOptions): Promise<Driver> {
  return new PostgresDriver(await reachServer(address, (attempt) => openClient(address, attempt)), options);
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
  transactionState: TransactionState = 'idle';
  onNotice: (message: string) => void = () => {};
  readonly #open: OpenClient;
  readonly #readOnly: boolean;
  /** Statements that have a name on the server, oldest first, and those of them that can be relied on just now. */
  readonly #named = new Set<string>();
  readonly #trusted = new Set<string>();
  #lost: DatabaseError | undefined;
  #readyCount = 0;
  #onReady: (() => void) | undefined;

  constructor(open: OpenClient, { readOnly = false }: DriverOptions) {
    this.#readOnly = readOnly;
    this.#open = open;
    this.native = open.client;
    this.server = { provider: 'postgres', version: parseVersion(open.reported.get('server_version') ?? '') };
    this.native.on('error', (error) => this.#lose(connectionLost(error)));
    this.native.on('notice', ({ message }) => this.onNotice(message ?? ''));
    this.native.connection.prependListener('readyForQuery', ({ status }: { status: string }) => {
      // A pooler may give each transaction another server, and there a missing statement would be the end of it.
      if (this.transactionState === 'idle' && status !== 'I') this.#trusted.clear();
      this.transactionState = status === 'I' ? 'idle' : status === 'E' ? 'failed' : 'active';
      this.#readyCount++;
      this.#onReady?.();
    });
  }

  get isOpen(): boolean {
    return this.#lost === undefined;
  }

  async query(sql: string, parameters?: readonly RawValue[]): Promise<RawRow[]> {
    return (await this.#results(sql, parameters)).at(-1)?.rows ?? [];
  }

  async queryAll(statements: readonly string[]): Promise<RawRow[][]> {
    return (await this.#results(joinStatements(statements))).map(({ rows }) => rows);
  }

  async run(sql: string): Promise<void> {
    await this.#results(sql);
  }

  async execute(request: Request): Promise<Reply> {
    const portal = await this.#start(request, false);
    const rows = portal.takeRows();
    const { columns, affectedRows, finished } = portal;
    return { columns, rows, affectedRows, rest: finished ? undefined : this.#cursor(portal) };
  }

  async describe(request: Request): Promise<readonly ColumnOptions[]> {
    return (await this.#start(request, true)).columns;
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
    this.#lose(new DatabaseError('connection-closed', 'The connection is closed.'));
    await this.native.end();
  }

  async #results(sql: string, parameters?: readonly RawValue[]): Promise<pg.QueryResult<RawRow>[]> {
    if (this.#readOnly) return this.#readOnlyResults(sql, parameters);
    return this.#send(sql, parameters);
  }

  async #readOnlyResults(sql: string, parameters?: readonly RawValue[]): Promise<pg.QueryResult<RawRow>[]> {
    if (parameters?.length) {
      // The package sends a statement with values by itself, so the setting needs a transaction to live in.
      const alone = this.transactionState === 'idle';
      await this.#send(alone ? 'BEGIN READ ONLY' : makeReadOnly);
      return this.#send(sql, parameters).finally(() => (alone && this.isOpen ? this.#send('COMMIT') : undefined));
    }
    const statements = splitStatements(sql, this.dialect).flatMap(({ text }) =>
      needsGuard(text) ? [makeReadOnly, text] : [text],
    );
    const results = await this.#send(joinStatements(statements));
    return results.filter((_, index) => statements[index] !== makeReadOnly);
  }

  async #send(sql: string, parameters?: readonly RawValue[]): Promise<pg.QueryResult<RawRow>[]> {
    const query = { text: withoutNul(sql), values: parameters as RawValue[] | undefined, types: rawTypes };
    return [await this.#exchange(() => this.native.query<RawRow>(query))].flat();
  }

  async #start(request: Request, describeOnly: boolean): Promise<Portal> {
    const types = parameterTypes(request);
    // The name follows from the content, so whichever server holds it holds the same statement.
    const name = request.reuse
      ? `trueup_${createHash('sha1').update(`${types.join()} ${request.sql}`).digest('hex')}`
      : '';
    const parsed = this.#trusted.has(name) && !describeOnly;
    const options: PortalOptions = {
      ...request,
      sql: withoutNul(request.sql),
      types,
      name,
      parsed,
      describeOnly,
      release: parsed || name === '' ? [] : [name, ...this.#makeRoomFor(name)],
      preamble: this.#readOnly && needsGuard(request.sql) ? makeReadOnly : undefined,
    };
    const wasIdle = this.transactionState === 'idle';
    try {
      const portal = new Portal(options);
      await this.#exchange(() => this.native.query(portal).arrival());
      if (name !== '') this.#trusted.add(name);
      return portal;
    } catch (error) {
      this.#trusted.delete(name);
      // The statement is gone, or its table has changed. Nothing has run.
      const stale = isDatabaseError(error) && (error.sqlState === '26000' || error.sqlState === '0A000');
      if (stale && parsed && wasIdle) return this.#start(request, describeOnly);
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
      },
    };
  }

  async #exchange<T>(send: () => Promise<T>): Promise<T> {
    if (this.#lost) throw this.#lost;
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
    this.transactionState = 'idle';
    this.#onReady?.();
    return (this.#lost ??= error);
  }
}

/** A failed transaction accepts these and nothing else. */
function needsGuard(statement: string): boolean {
  return !/^\s*(rollback|abort|commit|end)\b/i.test(statement);
}
