import type pg from 'pg';
import type { ServerAddress } from '../../connection/address.ts';
import { DatabaseError } from '../../connection/database-error.ts';
import { isolationSql, joinStatements, parseVersion } from '../../connection/driver.ts';
import type { Driver, RawRow, TransactionOptions, TransactionState } from '../../connection/driver.ts';
import { connectionLost, reachServer } from '../../connection/network.ts';
import type { RawValue } from '../../connection/session.ts';
import type { ServerInfo } from '../../support/engines.ts';
import { messageOf } from '../../support/errors.ts';
import { isFatal, isServerError, serverError } from './driver/errors.ts';
import { openClient, sendCancelRequest, type OpenClient } from './driver/open.ts';
import { rawTypes } from './driver/raw-types.ts';

export async function openDriver(address: ServerAddress): Promise<Driver> {
  return new PostgresDriver(await reachServer(address, (attempt) => openClient(address, attempt)));
}

class PostgresDriver implements Driver {
  readonly server: ServerInfo;
  readonly native: pg.Client;
  transactionState: TransactionState = 'idle';
  onNotice: (message: string) => void = () => {};
  readonly #open: OpenClient;
  #lost: DatabaseError | undefined;
  #readyCount = 0;
  #onReady: (() => void) | undefined;

  constructor(open: OpenClient) {
    this.#open = open;
    this.native = open.client;
    this.server = { provider: 'postgres', version: parseVersion(open.reported.get('server_version') ?? '') };
    this.native.on('error', (error) => this.#lose(connectionLost(error)));
    this.native.on('notice', ({ message }) => this.onNotice(message ?? ''));
    this.native.connection.prependListener('readyForQuery', ({ status }: { status: string }) => {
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

  async #results(text: string, parameters?: readonly RawValue[]): Promise<pg.QueryResult<RawRow>[]> {
    const values = parameters as RawValue[] | undefined;
    return [await this.#exchange(() => this.native.query<RawRow>({ text, values, types: rawTypes }))].flat();
  }

  async #exchange<T>(send: () => Promise<T>): Promise<T> {
    if (this.#lost) throw this.#lost;
    const readyCount = this.#readyCount;
    try {
      return await send();
    } catch (error) {
      if (!isServerError(error)) throw this.#lost ?? new DatabaseError('database-error', messageOf(error), { cause: error });
      if (isFatal(error)) throw this.#lose(serverError(error, 'connection-lost'));
      // The error arrives ahead of the message that gives the transaction's new state.
      if (this.isOpen && this.#readyCount === readyCount) await new Promise<void>((resolve) => (this.#onReady = resolve));
      throw serverError(error);
    }
  }

  #lose(error: DatabaseError): DatabaseError {
    this.transactionState = 'idle';
    this.#onReady?.();
    return (this.#lost ??= error);
  }
}
