import { setTimeout as sleep } from 'node:timers/promises';
import type { Row } from '../data/column.ts';
import { messageOf, TrueupError } from '../../support/errors.ts';
import { redactSql } from '../sql/redact.ts';
import { CallQueue } from './call-queue.ts';
import { DatabaseError } from './database-error.ts';
import type { Driver } from './driver.ts';
import type { ConnectionEvent } from './history.ts';
import { assertReadsOnly } from './read-only.ts';
import type { Cursor, Reply, Request } from './request.ts';
import { redactError, redactNotice, type Exchange } from './server-words.ts';

export interface ChannelListener {
  onEvent(event: ConnectionEvent): void;
  /** After every call, failed or not. */
  onSettled(): void;
}

const cancelInterval = 500;

// These may match too much. A false match only discards prepared statements and marks the MetaStore as stale.
const changesSchema =
  /(?:^|[;\n]|\*\/)[ \t]*(?:create|alter|drop|rename|comment|grant|revoke|call|use|do(?!\s+(?:update|nothing)))\s/i;
const changesSession = /(?:^|;)\s*(?:set|reset|discard|deallocate|pragma)\b/i;

/** Passes calls to a driver one at a time. It enforces read-only mode, times each call and cancels on a signal. */
export class Channel {
  readonly driver: Driver;
  readonly queue = new CallQueue();
  /** Whether the last transaction was ended by an error, as by a deadlock on MySQL. */
  rolledBackByServer = false;
  /** Goes up whenever the schema may have been changed through this channel, or such a change undone. */
  schemaVersion = 0;
  /** How many callers want row values left out of the server's errors and warnings. */
  valuesWithheld = 0;
  readonly #readOnly: boolean;
  readonly #listener: ChannelListener;
  #cursor: Cursor | undefined;
  /** The statement that is running, or whose rows are being read. */
  #sql = '';
  #uncommittedDdl = false;
  #closed = false;

  constructor(driver: Driver, readOnly: boolean, listener: ChannelListener) {
    this.driver = driver;
    this.#readOnly = readOnly;
    this.#listener = listener;
    driver.onNotice = (message, rowQuotes) =>
      listener.onEvent({ kind: 'notice', time: new Date(), message: redactNotice(message, rowQuotes, this.#exchange) });
  }

  /** Queues `call`. `sql` is the text that it sends, for the read-only check and the history. */
  send<T>(sql: string, call: (driver: Driver) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return this.queue.run(async () => {
      this.#assertAvailable();
      this.#sql = sql;
      const wasOpen = this.inTransaction;
      const time = new Date();
      const start = performance.now();
      const timing = (): { sql: string; time: Date; duration: number } => {
        return { sql: redactSql(sql, this.driver.dialect), time, duration: performance.now() - start };
      };
      try {
        if (this.#readOnly) assertReadsOnly(sql, this.driver.dialect);
        const result = await this.#cancellable(() => call(this.driver), signal);
        if (this.inTransaction) this.rolledBackByServer = false;
        this.#listener.onEvent({ kind: 'statement', ...timing() });
        return result;
      } catch (failure) {
        const error = redactError(failure, this.#exchange);
        if (wasOpen && !this.inTransaction) this.rolledBackByServer = true;
        if (error instanceof TrueupError) this.#listener.onEvent({ kind: 'error', error, ...timing() });
        throw error;
      } finally {
        if (!this.#cursor) this.#sql = '';
        this.#noteEffects(sql);
        this.#listener.onSettled();
      }
    });
  }

  execute(request: Request, signal?: AbortSignal): Promise<Reply> {
    const call = async (driver: Driver): Promise<Reply> => {
      const reply = await driver.execute(request);
      this.#cursor = reply.rest;
      return reply.rest ? { ...reply, rest: this.#queuedCursor(reply.rest, signal) } : reply;
    };
    return this.send(request.sql, call, signal);
  }

  /** Ends a stream that was left open. */
  closeCursor(): Promise<void> {
    return this.queue.run(() => this.#release(this.#cursor));
  }

  /** False if it was closed already. */
  close(): Promise<boolean> {
    return this.queue.run(async () => {
      if (this.#closed) return false;
      this.#closed = true;
      await this.#release(this.#cursor).finally(() => this.driver.close());
      this.#listener.onSettled();
      return true;
    });
  }

  get inTransaction(): boolean {
    return this.driver.transactionState !== 'idle';
  }

  get #exchange(): Exchange {
    return { sql: this.#sql, dialect: this.driver.dialect, showsValues: this.valuesWithheld === 0 };
  }

  #noteEffects(sql: string): void {
    const isDdl = changesSchema.test(sql);
    const ended = !this.inTransaction;
    const undoesDdl = this.#uncommittedDdl && (ended || /\brollback\b/i.test(sql));
    if (isDdl || undoesDdl) this.schemaVersion++;
    if (isDdl || undoesDdl || changesSession.test(sql)) this.driver.forgetStatements();
    this.#uncommittedDdl = !ended && (this.#uncommittedDdl || isDdl);
  }

  #assertAvailable(): void {
    if (this.#closed) throw new DatabaseError('connection-closed', 'The connection is closed.');
    // Waiting for the stream would deadlock if the call comes from the loop that reads it.
    if (!this.#cursor) return;
    throw new DatabaseError('connection-busy', 'The connection is streaming rows, and can do nothing else meanwhile.', {
      hint: 'Read the stream to its end or close it, or use a second connection from openAnother().',
    });
  }

  #queuedCursor(cursor: Cursor, signal: AbortSignal | undefined): Cursor {
    const read = async (): Promise<Row[]> => {
      if (this.#cursor !== cursor) {
        throw new DatabaseError('connection-closed', 'The stream was ended with its connection or transaction.');
      }
      let rows: Row[] = [];
      try {
        return (rows = await this.#cancellable(() => cursor.read(), signal));
      } catch (error) {
        throw redactError(error, this.#exchange);
      } finally {
        if (rows.length === 0) await this.#release(cursor);
      }
    };
    return { read: () => this.queue.run(read), close: () => this.queue.run(() => this.#release(cursor)) };
  }

  async #release(cursor: Cursor | undefined): Promise<void> {
    if (!cursor || cursor !== this.#cursor) return;
    this.#cursor = undefined;
    await cursor.close().finally(() => this.#listener.onSettled());
  }

  async #cancellable<T>(call: () => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    if (!signal) return call();
    if (signal.aborted) throw new DatabaseError('cancelled', 'The statement was cancelled.', { cause: signal.reason });
    const settled = new AbortController();
    let cancelling: Promise<void> | undefined;
    const cancel = (): void => void (cancelling = this.#keepCancelling(settled.signal));
    signal.addEventListener('abort', cancel);
    try {
      return await call();
    } finally {
      signal.removeEventListener('abort', cancel);
      if (cancelling) settled.abort();
      await cancelling;
    }
  }

  /** Repeats the request, since the server ignores one that arrives before its statement or between two of them. */
  async #keepCancelling(settled: AbortSignal): Promise<void> {
    while (!settled.aborted) {
      await this.driver.cancel().catch((error) => this.driver.onNotice(`Could not cancel: ${messageOf(error)}`));
      await sleep(cancelInterval, undefined, { signal: settled }).catch(() => {});
    }
  }
}
