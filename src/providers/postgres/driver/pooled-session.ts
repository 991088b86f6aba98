import pg from 'pg';
import { DatabaseError, isDatabaseError } from '../../../core/connection/database-error.ts';
import type { RawRow, TransactionState } from '../../../core/connection/driver.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { idleTransaction } from './session-state.ts';
import { changedSetting, piecesOf, type Piece, type Trace } from './session-statements.ts';
import { setStatement } from './settings.ts';

/** The connection to the pooler, with nothing added to what is sent. */
export interface Line {
  readonly server: ServerInfo;
  state(): TransactionState;
  send(statements: readonly string[]): Promise<RawRow[][]>;
  /** Hangs up for good. A pooler discards a server connection that is left in a transaction. */
  abandon(error: DatabaseError): void;
}

/**
 * Sends the caller's SQL. With `isAlone`, it ends the open transaction first and begins another afterwards, in such a
 * way that the pooler has no chance to change the server connection in between.
 */
export type Send<T> = (sql: string, isAlone: boolean) => Promise<T>;

/** For poolers that would roll the last transaction back, and use the server connection again. */
const cleanup = `ROLLBACK; BEGIN; SET SESSION AUTHORIZATION DEFAULT; RESET ROLE; RESET ALL; CLOSE ALL; UNLISTEN *; DISCARD TEMP;
  SELECT pg_catalog.pg_advisory_unlock_all(); COMMIT; BEGIN`;

/**
 * Gives a connection a session of its own behind a pooler, which may hand each transaction to another server
 * connection, and that to another client afterwards.
 *
 * The connection's settings are made at the start of each transaction and taken back before it commits, so a statement
 * outside any gets a transaction too. Once the caller's SQL leaves something in the session, such as a setting or a
 * temporary table, an idle transaction keeps the server connection from other clients for as long as that is there.
 */
export class PooledSession {
  readonly settings: Map<string, string>;
  readonly #line: Line;
  /** Whose the server's open transaction is: the caller's, one around the caller's statement, or the idle one. */
  #transaction: 'caller' | 'wrapper' | 'idle' = 'caller';
  /** Our settings that are in force, each with the value that the server connection had before, if it had one. */
  #replaced: (readonly [name: string, before: string | undefined])[] = [];
  /** Whether those have been committed, and so outlast the transaction. */
  #isCommitted = false;
  /** What the session may hold, and what it may once the transaction commits. */
  readonly #traces = new Set<Trace>();
  readonly #pendingTraces = new Set<Trace>();
  /** The process id of the server connection that is being kept. */
  #kept: unknown;

  constructor(line: Line, settings: Iterable<readonly [string, string]>) {
    this.#line = line;
    this.settings = new Map(settings);
  }

  /** As the caller sees it. */
  get transactionState(): TransactionState {
    return this.#transaction === 'caller' ? this.#line.state() : 'idle';
  }

  /** Whether the caller's own SQL has changed a setting. */
  get hasChangedSettings(): boolean {
    return this.#traces.has(changedSetting);
  }

  /** Has the server check the settings. Those that act as a transaction begins, or between two, must be committed. */
  async start(): Promise<void> {
    if (this.settings.size === 0) return;
    await this.within(() => Promise.resolve());
    const names = [...this.settings.keys()];
    if (names.some((name) => name.startsWith('default_transaction_'))) this.#pendingTraces.add(changedSetting);
    await this.settle();
  }

  /** Gives the result of each piece of the text, or undefined for one that only steers a transaction. */
  async perform<T>(sql: string, isWhole: boolean, send: Send<T>): Promise<(T | undefined)[]> {
    const pieces = piecesOf(sql, isWhole);
    if (this.#isPlain && pieces.every(({ traces }) => traces.length === 0)) return [await send(sql, false)];
    const results: (T | undefined)[] = [];
    try {
      for (const piece of pieces) results.push(await this.#performPiece(piece, send, pieces.length === 1));
      return results;
    } catch (error) {
      if (this.#transaction === 'wrapper') await this.#end('ROLLBACK', true).catch(() => {});
      throw error;
    }
  }

  /** Runs `work`, which leaves nothing in the session, under the settings. */
  async within<T>(work: () => Promise<T>): Promise<T> {
    return (await this.perform('', true, work))[0] as T;
  }

  /** Ends the transaction around a statement. It is called after each success, once all the rows have been read. */
  async settle(): Promise<void> {
    if (this.#transaction === 'wrapper') await this.#end('COMMIT', false);
  }

  async close(): Promise<void> {
    if (this.#traces.size > 0 && this.#line.state() !== 'idle') await this.#line.send([cleanup]).catch(() => {});
  }

  get #isPlain(): boolean {
    const held = this.settings.size + this.#replaced.length + this.#traces.size + this.#pendingTraces.size;
    return held === 0 && this.#transaction === 'caller';
  }

  async #performPiece<T>(piece: Piece, send: Send<T>, isOnly: boolean): Promise<T | undefined> {
    const { kind, text, rollsBack } = piece;
    const isFirst = this.#transaction === 'idle' || this.#line.state() === 'idle';
    if (kind === 'chain' && (isFirst || this.#transaction === 'wrapper')) {
      throw new DatabaseError('database-error', 'AND CHAIN needs an open transaction.', { sqlState: '25P01' });
    }
    if (isFirst) await this.#begin(kind === 'begin' ? text : 'BEGIN');
    if (kind === 'begin') this.#transaction = 'caller';
    if (kind === 'begin' && isFirst) return undefined;
    if (kind === 'end') return this.#end(text, rollsBack).then(() => undefined);
    if (kind === 'chain') return this.#chain(text, rollsBack).then(() => undefined);

    for (const trace of piece.traces) (trace.survivesRollback ? this.#traces : this.#pendingTraces).add(trace);
    const mayRunAlone = isFirst && isOnly;
    if (mayRunAlone && kind === 'alone') return this.#runAlone(text, send);
    try {
      return await send(text, false);
    } catch (error) {
      // The server knows best which statements cannot run in a transaction, and refuses them before they do anything.
      if (!mayRunAlone || !piece.isSingle || !isDatabaseError(error) || error.sqlState !== '25001') throw error;
      await this.#line.send(['ROLLBACK', 'BEGIN']);
      if (!this.#isCommitted) await this.#applySettings([]);
      return this.#runAlone(text, send);
    }
  }

  async #begin(opening: string): Promise<void> {
    const statements = this.#transaction === 'idle' ? ['COMMIT', opening] : [opening];
    this.#transaction = 'wrapper';
    await (this.#isCommitted ? this.#line.send(statements) : this.#applySettings(statements));
  }

  async #applySettings(opening: readonly string[]): Promise<void> {
    const settings = [...this.settings];
    // SHOW fails for a custom setting that was never set.
    const shown = settings.map(([name]) => name).filter((name) => !name.includes('.'));
    const results = await this.#line.send([
      ...opening,
      ...shown.map((name) => `SHOW ${pg.escapeIdentifier(name)}`),
      ...settings.map(([name, value]) => setStatement(name, value)),
    ]);
    const before = new Map(shown.map((name, at) => [name, Object.values(results[opening.length + at]?.[0] ?? {})[0]]));
    this.#replaced = settings.map(([name]) => [name, before.get(name) as string | undefined]);
  }

  #restoringSettings(): string[] {
    return this.#replaced.toReversed().flatMap(([name, before]) => {
      const reset = `RESET ${pg.escapeIdentifier(name)}`;
      if (before === undefined) return reset;
      const [key, old] = [pg.escapeLiteral(name), pg.escapeLiteral(before)];
      return [
        reset,
        `SELECT pg_catalog.set_config(${key}, ${old}, false) WHERE pg_catalog.current_setting(${key}) <> ${old}`,
      ];
    });
  }

  async #runAlone<T>(sql: string, send: Send<T>): Promise<T> {
    await this.#line.send(['COMMIT', 'BEGIN']);
    this.#noteEnd(true);
    return send(sql, true);
  }

  async #chain(statement: string, rollsBack: boolean): Promise<void> {
    const commits = !rollsBack && this.#line.state() === 'active';
    await this.#sendEnd([statement], commits);
    if (!this.#isCommitted) await this.#applySettings([]);
  }

  async #end(statement: string, rollsBack: boolean): Promise<void> {
    const commits = !rollsBack && this.#line.state() === 'active';
    const keepsServer = this.#isCommitted || this.#traces.size > 0 || (commits && this.#pendingTraces.size > 0);
    if (keepsServer) {
      await this.#sendEnd([statement, 'BEGIN'], commits);
      return this.#keepOrRelease();
    }
    await this.#sendEnd([...(commits ? this.#restoringSettings() : []), statement], commits);
    this.#release();
  }

  /** A commit that fails leaves the transaction rolled back, as it does on a direct connection. */
  async #sendEnd(statements: readonly string[], commits: boolean): Promise<void> {
    // Deferred triggers must run under our settings, and a COMMIT that fails would let go of the server connection.
    const checks = commits ? ['SET CONSTRAINTS ALL IMMEDIATE'] : [];
    try {
      await this.#line.send([...checks, ...statements]);
      this.#noteEnd(commits);
    } catch (error) {
      if (commits) await this.#end('ROLLBACK', true).catch(() => {});
      else this.#line.abandon(sessionLost(error));
      throw error;
    }
  }

  #noteEnd(isCommitted: boolean): void {
    if (isCommitted) for (const trace of this.#pendingTraces) this.#traces.add(trace);
    this.#pendingTraces.clear();
    this.#isCommitted ||= isCommitted;
  }

  /** Called in a new, empty transaction. The caller's own has ended, so a failure here is left for the next call. */
  async #keepOrRelease(): Promise<void> {
    this.#transaction = 'idle';
    const tests = [...this.#traces].map(({ test }) => test).join(' OR ') || 'false';
    const question = `SELECT pg_catalog.pg_backend_pid() AS pid, ${tests} AS needed`;
    try {
      const results = await this.#line.send(['COMMIT', ...idleTransaction(this.#line.server), question]);
      const { pid, needed } = results.at(-1)?.[0] ?? {};
      if ((this.#kept ??= pid) !== pid) return this.#line.abandon(sessionLost());
      if (needed) return;
      await this.#line.send([...(this.#isCommitted ? this.#restoringSettings() : []), 'COMMIT']);
      this.#release();
    } catch (error) {
      this.#line.abandon(sessionLost(error));
    }
  }

  #release(): void {
    [this.#transaction, this.#replaced, this.#isCommitted, this.#kept] = ['caller', [], false, undefined];
    this.#traces.clear();
  }
}

function sessionLost(cause?: unknown): DatabaseError {
  return new DatabaseError('connection-lost', "The pooler's server connection that held this session was lost.", {
    cause,
  });
}
