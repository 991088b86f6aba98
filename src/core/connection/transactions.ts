import { quoteIdentifier } from '../sql/identifiers.ts';
import type { Savepoint } from '../sql/tree/statements.ts';
import { TrueupError } from '../../support/errors.ts';
import type { Channel } from './channel.ts';
import { DatabaseError } from './database-error.ts';
import type { Driver, TransactionOptions, TransactionState } from './driver.ts';

export interface TransactionStatus extends TransactionOptions {
  readonly state: TransactionState;
  /** Oldest first. Those made through `run` or `query` are not seen. */
  readonly savepoints: readonly string[];
}

const idle: TransactionStatus = Object.freeze({ state: 'idle', savepoints: [] });

const savepointVerbs: Readonly<Record<Savepoint['kind'], string>> = {
  savepoint: 'SAVEPOINT',
  'rollback-savepoint': 'ROLLBACK TO SAVEPOINT',
  'release-savepoint': 'RELEASE SAVEPOINT',
};

/** Opens and ends a connection's transactions and savepoints, and keeps track of them. */
export class Transactions {
  status = idle;
  readonly #channel: Channel;
  readonly #onChange: (status: TransactionStatus) => void;
  #savepointCount = 0;

  constructor(channel: Channel, onChange: (status: TransactionStatus) => void) {
    this.#channel = channel;
    this.#onChange = onChange;
  }

  /** Takes the state from the driver, since a deadlock, or DDL on MySQL, ends a transaction by itself. */
  followServer(): void {
    const state = this.#channel.driver.transactionState;
    if (state !== this.status.state) this.#set(state === 'idle' ? idle : { ...this.status, state });
  }

  /** Updates the list of savepoints after a statement that has succeeded. `name` is exact. */
  trackSavepoint(kind: Savepoint['kind'], name: string): void {
    const { savepoints, state } = this.status;
    if (state === 'idle') return;
    if (kind === 'savepoint') return this.#set({ ...this.status, savepoints: [...savepoints, name] });
    const at = savepoints.lastIndexOf(name);
    if (at < 0) return;
    this.#set({ ...this.status, savepoints: savepoints.slice(0, kind === 'release-savepoint' ? at : at + 1) });
  }

  begin({ isolation, readOnly }: TransactionOptions): Promise<void> {
    return this.#channel.send('BEGIN', async (driver) => {
      if (driver.transactionState !== 'idle') {
        throw new TrueupError('transaction-open', 'A transaction is already open.', {
          hint: 'End it first, or use transaction(), which nests.',
        });
      }
      const options = { ...(isolation && { isolation }), ...(readOnly && { readOnly }) };
      await driver.begin(options);
      this.#set({ state: 'active', savepoints: [], ...options });
    });
  }

  commit(): Promise<void> {
    return this.#channel.send('COMMIT', async (driver) => {
      const state = driver.transactionState;
      // On a lost connection COMMIT is still sent, so that the driver fails and no success is reported.
      if (state !== 'idle' || !driver.isOpen) await driver.run('COMMIT');
      // Every engine accepts the COMMIT of a transaction that it has already rolled back.
      if (state === 'failed' || this.#channel.rolledBackByServer) throw rolledBack();
    });
  }

  async rollback(): Promise<void> {
    const undo = async (driver: Driver): Promise<void> => {
      if (driver.transactionState !== 'idle') await driver.run('ROLLBACK');
    };
    // Both are queued at once, so that no later call comes between them.
    await Promise.all([this.#channel.closeCursor().catch(() => {}), this.#channel.send('ROLLBACK', undo)]);
  }

  savepoint(kind: Savepoint['kind'], name: string): Promise<void> {
    const sql = `${savepointVerbs[kind]} ${quoteIdentifier(name, this.#channel.driver.dialect)}`;
    return this.#channel.send(sql, async (driver) => {
      if (driver.transactionState === 'idle' && driver.isOpen) {
        throw new TrueupError('no-transaction', 'A savepoint needs an open transaction.', {
          hint: 'Call begin() first.',
        });
      }
      await driver.run(sql);
      this.followServer();
      this.trackSavepoint(kind, name);
    });
  }

  /** Runs `work` in a transaction, or under a savepoint if one is open. It is undone if it fails, or unless `keep`. */
  enclose<T>(work: () => Promise<T>, keep: boolean, options: TransactionOptions): Promise<T> {
    return this.#channel.queue.exclusively(async () => {
      const name = this.status.state === 'idle' ? undefined : `trueup_${++this.#savepointCount}`;
      await (name ? this.savepoint('savepoint', name) : this.begin(options));
      try {
        const result = await work();
        await (keep ? this.#keep(name) : this.#undo(name));
        return result;
      } catch (error) {
        await this.#undo(name).catch(() => {});
        throw error;
      }
    });
  }

  async #keep(savepoint: string | undefined): Promise<void> {
    if (savepoint === undefined || this.status.state === 'idle') await this.commit();
    else await this.savepoint('release-savepoint', savepoint);
  }

  async #undo(savepoint: string | undefined): Promise<void> {
    if (savepoint === undefined || this.status.state === 'idle') return this.rollback();
    await this.#channel.closeCursor();
    await this.savepoint('rollback-savepoint', savepoint);
    await this.savepoint('release-savepoint', savepoint);
  }

  #set(status: TransactionStatus): void {
    this.status = status;
    this.#onChange(status);
  }
}

function rolledBack(): DatabaseError {
  return new DatabaseError(
    'transaction-aborted',
    'The transaction was not committed, because a statement in it failed.',
    {
      hint: 'To go on after an error, run the statement under a savepoint: transaction() nests.',
    },
  );
}
