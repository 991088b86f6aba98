import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseError, isDatabaseError } from '../../core/connection/database-error.ts';
import type { Session } from '../../core/connection/session.ts';
import { hasTrait } from '../../core/operation/traits.ts';
import type { Blocker, Claim, Locking } from '../../executor/locking.ts';
import { runSql } from '../../core/schema/operations/statements.ts';
import type { CheckLock } from '../../planner/step.ts';
import { objectsNamedBy } from '../../planner/step-objects.ts';
import { versionAtLeast } from '../../support/engines.ts';
import { idleTransaction, sessionStateOf } from './driver/session-state.ts';
import { afterFailedBuild, invalidIndexes } from './locking/invalid-indexes.ts';
import { literal, qualified } from './syntax.ts';

/** Advisory locks, which the server keeps apart by database. */
interface Key {
  readonly number: bigint;
  readonly mode: '' | '_shared';
}

/** What each transaction of a session locks, for as long as that session has the migration lock. */
const workKeys = new WeakMap<Session, readonly Key[]>();

/** In milliseconds. */
const longestWaitForPool = 2000;

export const locking: Locking = {
  claim(session, schemas) {
    const keys = keysOf('apply', schemas);
    const claim = sessionStateOf(session).pooled ? behindPooler(session, keys) : onOwnSession(session, keys);
    workKeys.set(session, keysOf('work', schemas));
    return Promise.resolve({
      ...claim,
      end() {
        workKeys.delete(session);
        return claim.end();
      },
    });
  },

  /** Behind a pooler a dead holder's lock may go before its COMMIT ends, so transactions wait for each other too. */
  limitTransaction(session, { lockTimeout, statementTimeout }) {
    const statements = [
      'SET TRANSACTION ISOLATION LEVEL READ COMMITTED',
      `SET LOCAL lock_timeout = ${lockTimeout}`,
      statementTimeout !== undefined && `SET LOCAL statement_timeout = ${statementTimeout}`,
      // Otherwise the statement of a client that was killed runs to its end, with all its locks.
      versionAtLeast(session.server, 14) &&
        `SELECT set_config('client_connection_check_interval', '1s', true) WHERE version() ~* 'linux'`,
      ...(workKeys.get(session) ?? []).map(({ number, mode }) => `SELECT pg_advisory_xact_lock${mode}(${number})`),
    ];
    return session.run(statements.filter(Boolean).join('; '));
  },

  /** A concurrent build blocks nobody while it waits, so it gets all the tries' time at once. */
  async limitStep(session, { lockTimeout, lockRetries }, step, work) {
    const concurrent = hasTrait(step, 'concurrent');
    const wait = Math.min(concurrent ? lockTimeout * (lockRetries + 1) : lockTimeout, 2 ** 31 - 1);
    const restore = await setLockTimeout(session, wait);
    const known = concurrent ? await invalidIndexes(session, step) : [];
    try {
      await work();
    } catch (error) {
      throw concurrent ? await afterFailedBuild(session, step, known, error) : error;
    } finally {
      await session.run(restore).catch(() => {});
    }
  },

  hold: (session, locks, operations) => {
    const take = [...new Set(locks.flatMap(lockSql))].map((sql) => runSql(sql, session.server.provider));
    return Promise.resolve({ take, operations });
  },

  async blockers(session, step) {
    const holders = await session.query<Blocker & { readonly relations: string[] }>(holdersQuery);
    const names = new Set(objectsNamedBy(step, 'postgres').map(({ name }) => name));
    const near = holders.filter(({ relations }) => relations.some((name) => names.has(name)));
    return near.length > 0 ? near : holders;
  },

  explain(error) {
    if (!isDatabaseError(error) || error.sqlState !== '53200' || !error.hint?.includes('max_locks_per')) return;
    return new DatabaseError('database-error', "One transaction would need more locks than the server's table holds.", {
      hint: 'Commit in batches with --commit-every 200, or fewer, or raise max_locks_per_transaction on the server.',
      sqlState: error.sqlState,
      cause: error,
    });
  },
};

/**
 * EXCLUSIVE lets readers in. A weaker mode would let in a session that locks a row and then writes, which would
 * deadlock with the step. Each reaches the tables that inherit from this one.
 */
function lockSql({ table, mode, where }: CheckLock): string[] {
  if (mode === 'read') return [];
  if (where !== undefined) return [`SELECT 1 FROM ${qualified(table)} WHERE ${where} FOR UPDATE`];
  return [`LOCK TABLE ${qualified(table)} IN ${mode === 'rows' ? '' : 'ACCESS '}EXCLUSIVE MODE`];
}

/** Tenants share the database's key, and so wait only for an apply to the whole of it. */
function keysOf(purpose: string, schemas: readonly string[] | undefined): Key[] {
  const numberOf = (...names: string[]): bigint =>
    createHash('sha256')
      .update(['trueup', purpose, ...names].join('\0'))
      .digest()
      .readBigUInt64BE() >> 1n;
  const own = (schemas ?? []).toSorted().map((name): Key => ({ number: numberOf(name), mode: '' }));
  return [{ number: numberOf(), mode: schemas ? '_shared' : '' }, ...own];
}

function onOwnSession(session: Session, keys: readonly Key[]): Claim {
  const taken: Key[] = [];
  const end = async (): Promise<void> => {
    await session.queryAll(taken.splice(0).map(({ number, mode }) => `SELECT pg_advisory_unlock${mode}(${number})`));
  };
  const take = async (): Promise<boolean> => {
    for (const key of keys) {
      const [row] = await session.query(`SELECT pg_try_advisory_lock${key.mode}(${key.number}) AS taken`);
      if (row?.taken !== true) return end().then(() => false);
      taken.push(key);
    }
    return true;
  };
  return { take, end };
}

/**
 * The lock of a second connection's transaction goes when its holder dies, behind any pooler. Where the pool has no
 * server connection to spare for that, the session takes the lock itself, and keeps its own meanwhile.
 */
function behindPooler(session: Session, keys: readonly Key[]): Claim {
  let claim: Claim | undefined;
  let guarded: Promise<Claim> | undefined;
  async function takeGuarded(): Promise<boolean> {
    const guard = await (guarded ??= session.openAnother().then((other) => onGuardConnection(other, keys)));
    if (claim || !(await guard.take())) return false;
    await session.run('SELECT');
    return true;
  }
  return {
    async take() {
      if (claim) return claim.take();
      const taken = await Promise.race([takeGuarded(), sleep(longestWaitForPool, undefined, { ref: false })]);
      if (taken !== undefined) return taken;
      // The guard may itself be waiting for the server connection that the session has.
      guarded?.then((guard) => guard.end()).catch(() => {});
      return (claim = onOwnSession(session, keys)).take();
    },
    holds: async () => (await (claim ?? (await guarded))?.holds?.()) ?? true,
    end: async () => (claim ?? (await guarded))?.end(),
  };
}

/** A pooler keeps a client on one server connection only during a transaction, so the guard holds one open. */
function onGuardConnection(guard: Session, keys: readonly Key[]): Claim {
  const tries = keys.map(({ number, mode }) => `pg_try_advisory_xact_lock${mode}(${number})`);
  const statements = [...idleTransaction(guard.server), `SELECT ${tries.join(' AND ')} AS taken`];
  return {
    async take() {
      const taken = (await guard.queryAll(statements)).at(-1)?.[0]?.taken === true;
      if (!taken) await guard.run('ROLLBACK');
      return taken;
    },
    holds: () =>
      guard.run('SELECT').then(
        () => true,
        () => false,
      ),
    async end() {
      try {
        if (guard.inTransaction) await guard.run('ROLLBACK');
      } finally {
        await guard.close();
      }
    },
  };
}

/** Resolves to the statement that puts the setting back. */
async function setLockTimeout(session: Session, milliseconds: number): Promise<string> {
  const [[before] = []] = await session.queryAll(['SHOW lock_timeout', `SET lock_timeout = ${milliseconds}`]);
  return `SET lock_timeout = ${literal(String(before?.lock_timeout))}`;
}

/** Sessions that hold locks on this database's own relations, the oldest transaction first. */
const holdersQuery = `SELECT a.pid::text AS id, a.usename AS user, coalesce(a.state LIKE 'idle%', false) AS idle,
    coalesce(extract(epoch FROM clock_timestamp() - a.xact_start), 0)::float8 AS seconds, a.query,
    array_agg(DISTINCT c.relname::text) AS relations
  FROM pg_catalog.pg_locks l
  JOIN pg_catalog.pg_stat_activity a ON a.pid = l.pid
  JOIN pg_catalog.pg_class c ON c.oid = l.relation AND c.relnamespace <> 'pg_catalog'::regnamespace
  WHERE l.granted AND l.pid <> pg_backend_pid() AND a.datname = current_database()
  GROUP BY a.pid, a.usename, a.state, a.xact_start, a.query
  ORDER BY a.xact_start`;
