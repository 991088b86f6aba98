import { randomBytes } from 'node:crypto';
import { isDatabaseError } from '../../../core/connection/database-error.ts';
import type { Session } from '../../../core/connection/session.ts';
import type { Claim } from '../../../executor/locking.ts';
import { isContention } from '../../../executor/retry.ts';
import { ownTables } from '../../../core/schema/own-tables.ts';
import { textOf } from '../execution/batch.ts';

const table = ownTables.lock;
const beatInterval = 1000;
/** How long the holder may be silent while the cluster is taking writes. */
const longestSilence = 15_000;

/**
 * A lock for a cluster: the one row of a table that exists only while it is held. The cluster lets just one INSERT of
 * that row commit. The holder keeps changing it from a second connection, and loses it by falling silent.
 */
export async function leaseOn(session: Session, database: string): Promise<Claim> {
  const guard = await session.openAnother(database);
  // Reads wait until this node has caught up, so a long ALTER that stalls the holder's beats stalls its watchers too.
  await guard.run('SET SESSION wsrep_sync_wait = 1');
  return new Lease(session, guard);
}

class Lease implements Claim {
  readonly #session: Session;
  readonly #guard: Session;
  readonly #name = randomBytes(16).toString('hex');
  #beating: NodeJS.Timeout | undefined;
  #seen = { state: '', at: 0, silence: 0 };

  constructor(session: Session, guard: Session) {
    this.#session = session;
    this.#guard = guard;
  }

  async take(): Promise<boolean> {
    try {
      if (!(await this.#bid())) return false;
    } catch (error) {
      if (isContention(error) || isDatabaseError(error, 'constraint-violation', 'unknown-object')) return false;
      throw error;
    }
    // While the cluster is stalled, beats must not pile up.
    let beat: Promise<unknown> | undefined;
    this.#beating = setInterval(
      () => void (beat ??= this.holds().then(() => (beat = undefined))),
      beatInterval,
    ).unref();
    return true;
  }

  async holds(): Promise<boolean> {
    const beat = `UPDATE ${table} SET beat = beat + 1 WHERE holder = '${this.#name}'`;
    for (;;) {
      try {
        return await this.#changes(this.#guard, beat);
      } catch (error) {
        if (!isContention(error)) return false;
      }
    }
  }

  async end(): Promise<void> {
    clearInterval(this.#beating);
    try {
      if (this.#beating && (await this.holds())) await this.#guard.run(`DROP TABLE ${table}`);
    } finally {
      await this.#guard.close();
    }
  }

  /** The working session writes the row, so by then its node has all that the last holder did. */
  async #bid(): Promise<boolean> {
    const [row] = await this.#guard.query(`SELECT holder, beat FROM ${table}`).catch(async (error: unknown) => {
      if (!isDatabaseError(error, 'unknown-object')) throw error;
      const columns = 'id int PRIMARY KEY, holder char(32) NOT NULL, beat bigint NOT NULL';
      await this.#session.run(`CREATE TABLE IF NOT EXISTS ${table} (${columns}) ENGINE = InnoDB`);
      return [];
    });
    if (!row) return this.#changes(this.#session, `INSERT INTO ${table} VALUES (1, '${this.#name}', 0)`);
    const state = `HEX(holder) = '${Buffer.from(textOf(row.holder)).toString('hex')}' AND beat = ${Number(row.beat)}`;
    if (this.#silenceOf(state) < longestSilence) return false;
    return this.#changes(this.#session, `UPDATE ${table} SET holder = '${this.#name}' WHERE id = 1 AND ${state}`);
  }

  /** A long gap between two looks counts for little, since the cluster was stalled for the holder as well. */
  #silenceOf(state: string): number {
    const at = performance.now();
    const silence = state === this.#seen.state ? this.#seen.silence + Math.min(at - this.#seen.at, beatInterval) : 0;
    this.#seen = { state, at, silence };
    return silence;
  }

  async #changes(session: Session, sql: string): Promise<boolean> {
    const [, [result] = []] = await session.queryAll([sql, 'SELECT ROW_COUNT() AS changed']);
    return Number(result?.changed) === 1;
  }
}
