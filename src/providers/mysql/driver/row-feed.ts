import type mysql from 'mysql2';
import type { Row } from '../../../core/data/column.ts';
import { rowReader } from './values.ts';

/** The answer to one statement. The socket is paused whenever a full batch waits, which holds the server back. */
export class RowFeed {
  /** Of the first set of rows. A procedure's further sets are skipped. */
  fields: readonly mysql.FieldPacket[] = [];
  header: mysql.ResultSetHeader | undefined;
  finished = false;

  readonly #client: mysql.Connection;
  readonly #batchSize: number;
  #rows: Row[] = [];
  #toRow: ((row: unknown[]) => Row) | undefined;
  #failure: Error | null = null;
  #waiting: ((error: Error | null) => void) | undefined;

  constructor(client: mysql.Connection, query: mysql.Query, batchSize = Infinity) {
    this.#client = client;
    this.#batchSize = batchSize;
    const finish = (error?: Error): void => {
      client.off('error', finish);
      this.#failure ??= error ?? null;
      this.finished = true;
      this.#wake();
    };
    // A cut connection is reported there, and not to the query.
    client.on('error', finish);
    query
      .on('fields', (fields: unknown) => this.#startSet(fields as mysql.FieldPacket[] | undefined))
      .on('result', (result: unknown) => this.#add(result))
      .on('error', finish)
      .on('end', finish);
  }

  /** Calls back when a batch or the end has come. */
  fill(done: (error: Error | null) => void): void {
    this.#waiting = done;
    if (this.finished || this.#rows.length >= this.#batchSize) this.#wake();
    else this.#client.resume();
  }

  takeRows(): Row[] {
    return this.#rows.splice(0);
  }

  discardRest(): Promise<unknown> {
    this.#toRow = undefined;
    this.#rows = [];
    return new Promise((resolve) => this.fill(resolve));
  }

  #startSet(fields: mysql.FieldPacket[] | undefined): void {
    const isFirst = fields !== undefined && this.fields.length === 0;
    this.#toRow = isFirst ? rowReader(fields) : undefined;
    if (isFirst) this.fields = fields;
  }

  #add(result: unknown): void {
    if (!Array.isArray(result)) this.header = result as mysql.ResultSetHeader;
    else if (this.#toRow && this.#rows.push(this.#toRow(result)) >= this.#batchSize) {
      this.#client.pause();
      this.#wake();
    }
  }

  #wake(): void {
    const waiting = this.#waiting;
    this.#waiting = undefined;
    waiting?.(this.#failure);
  }
}
