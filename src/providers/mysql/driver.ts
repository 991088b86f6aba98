import type mysql from 'mysql2';
import type { ServerAddress } from '../../connection/address.ts';
import { DatabaseError } from '../../connection/database-error.ts';
import { isolationSql, joinStatements, parseVersion } from '../../connection/driver.ts';
import type { Driver, RawRow, TransactionOptions, TransactionState } from '../../connection/driver.ts';
import { connectionLost, reachServer, type Attempt } from '../../connection/network.ts';
import type { RawValue } from '../../connection/session.ts';
import type { ServerInfo } from '../../support/engines.ts';
import { messageOf } from '../../support/errors.ts';
import { isServerError, serverError } from './driver/errors.ts';
import { openClient } from './driver/open.ts';
import { exactText, rawRows } from './driver/wire.ts';

export async function openDriver(address: ServerAddress): Promise<Driver> {
  const driver = await reachServer(address, async (attempt) => {
    return new MysqlDriver(await openClient(address, attempt), address, attempt);
  });
  await driver.start().catch(async (error: unknown) => {
    await driver.close();
    throw error;
  });
  return driver;
}

interface Reply {
  readonly fields: readonly mysql.FieldPacket[];
  readonly rows: unknown[][];
  readonly header?: mysql.ResultSetHeader;
}

const inTransactionFlag = 1;

class MysqlDriver implements Driver {
  server: ServerInfo = { provider: 'mysql' };
  readonly native: mysql.Connection;
  onNotice: (message: string) => void = () => {};
  readonly #address: ServerAddress;
  readonly #attempt: Attempt;
  #lost: DatabaseError | undefined;

  constructor(client: mysql.Connection, address: ServerAddress, attempt: Attempt) {
    this.native = client;
    this.#address = address;
    this.#attempt = attempt;
    client.on('error', (error) => (this.#lost ??= connectionLost(error)));
  }

  /** SET NAMES picks the server's own collation for utf8mb4. The greeting's version is not used: proxies invent it. */
  async start(): Promise<void> {
    const [, rows] = await this.queryAll(['SET NAMES utf8mb4, autocommit = 1', 'SELECT VERSION() AS version']);
    const version = String(rows?.[0]?.version).replace(/^5\.5\.5-/, '');
    this.server = { provider: /mariadb/i.test(version) ? 'mariadb' : 'mysql', version: parseVersion(version) };
  }

  get isOpen(): boolean {
    return this.#lost === undefined;
  }

  get transactionState(): TransactionState {
    const { serverStatus = 0 } = this.native as { serverStatus?: number };
    return this.isOpen && serverStatus & inTransactionFlag ? 'active' : 'idle';
  }

  async query(sql: string, parameters?: readonly RawValue[]): Promise<RawRow[]> {
    const reply = (await this.#send(sql, parameters)).findLast(({ header }) => !header);
    return reply ? rawRows(reply.fields, reply.rows) : [];
  }

  async queryAll(statements: readonly string[]): Promise<RawRow[][]> {
    return (await this.#send(joinStatements(statements))).map(({ fields, rows }) => rawRows(fields, rows));
  }

  async run(sql: string): Promise<void> {
    if (sql.trim() !== '') await this.#send(sql);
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

  async #send(sql: string, parameters?: readonly RawValue[]): Promise<Reply[]> {
    if (this.#lost) throw this.#lost;
    try {
      return await new Promise((resolve, reject) => {
        const done = (error: Error | null, results: unknown, fields: unknown): void =>
          error ? reject(error) : resolve(replies(results, fields));
        if (!parameters?.length) this.native.query({ sql, rowsAsArray: true, typeCast: exactText }, done);
        else this.native.execute({ sql, rowsAsArray: true }, parameters.map(bindable), done);
      });
    } catch (error) {
      throw await this.#explain(error);
    }
  }

  async #explain(error: unknown): Promise<DatabaseError> {
    if (!isServerError(error)) {
      if ((error as mysql.QueryError).fatal) this.#lost ??= connectionLost(error);
      return this.#lost ?? new DatabaseError('database-error', messageOf(error), { cause: error });
    }
    const failure = serverError(error);
    if (failure.code === 'connection-lost') this.#lost ??= failure;
    // An error carries no status, yet a deadlock rolls the transaction back and failed DDL commits it.
    if (this.transactionState === 'active') await new Promise((resolve) => this.native.query('DO 0', resolve));
    return failure;
  }
}

function bindable(value: RawValue): RawValue {
  return value instanceof Uint8Array ? Buffer.from(value.buffer, value.byteOffset, value.byteLength) : value;
}

/** The package gives one statement's reply bare, and those of several in arrays. */
function replies(results: unknown, fields: unknown): Reply[] {
  const several = Array.isArray(fields) && (fields[0] === undefined || Array.isArray(fields[0]));
  const allFields = (several ? fields : [fields]) as (mysql.FieldPacket[] | undefined)[];
  return ((several ? results : [results]) as unknown[]).map((result, index) =>
    Array.isArray(result)
      ? { fields: allFields[index] ?? [], rows: result as unknown[][] }
      : { fields: [], rows: [], header: result as mysql.ResultSetHeader },
  );
}
