import type { Session } from '../../core/connection/session.ts';
import type { Claim, Locking } from '../../executor/locking.ts';
import { textOf } from './execution/batch.ts';
import { noLimits, setVariables, withVariables } from './execution/settings.ts';
import { findBlockers } from './locking/blockers.ts';
import { hold } from './locking/hold.ts';
import { leaseOn } from './locking/lease.ts';

/** A named lock is the whole server's, and its name is short. */
const lockName = `CONCAT('trueup:', SHA2(IF(@@lower_case_table_names, LOWER(COALESCE(DATABASE(), '')), COALESCE(DATABASE(), '')), 224))`;
const longestWait = 31_536_000;

export const locking: Locking = {
  async claim(session) {
    const database = await clusteredDatabase(session);
    return database ? leaseOn(session, database) : namedLock(session);
  },

  writesToLock: async (session) => (await clusteredDatabase(session)) !== undefined,

  /** The server counts whole seconds. */
  async limitSession(session, { lockTimeout }) {
    const seconds = lockTimeout === 0 ? longestWait : Math.ceil(lockTimeout / 1000);
    const { restore } = await setVariables(session, { lock_wait_timeout: seconds, innodb_lock_wait_timeout: seconds });
    return restore;
  },

  hold,
  blockers: findBlockers,
};

/** The session's database, if it is in a Galera cluster, where a named lock holds on one node only. */
export async function clusteredDatabase(session: Session): Promise<string | undefined> {
  const [[cluster] = [], [current] = []] = await withVariables(session, noLimits, () =>
    session.queryAll([`SHOW VARIABLES LIKE 'wsrep_on'`, 'SELECT DATABASE() AS name']),
  );
  return (textOf(cluster?.Value) === 'ON' && textOf(current?.name)) || undefined;
}

/** It is held by the session that does the work, so it lasts until the last statement of a killed client has ended. */
function namedLock(session: Session): Claim {
  let name: string | undefined;
  return {
    async take() {
      const [row] = await session.query(`SELECT GET_LOCK(${lockName}, 0) AS taken, ${lockName} AS name`);
      if (Number(row?.taken) === 1) name = textOf(row?.name);
      return name !== undefined;
    },
    end: async () => (name === undefined ? undefined : session.run(`DO RELEASE_LOCK('${name}')`)),
  };
}
