import { versionAtLeast } from '../../../support/engines.ts';
import { scratchPrefix } from '../../scratch-names.ts';
import type { ScratchRegister } from '../../scratch.ts';
import { firstUserOid } from '../catalog/sql.ts';

/** The first half of the key of each claim's advisory lock. */
const lockClass = 0x74727565;

/** SQL for the second half, given SQL for the database's name. */
function keyOf(name: string): string {
  return `('x' || right(${name}, 7))::bit(28)::int`;
}

/** A claim is an advisory lock. Those are kept by database, but pg_locks shows them for the whole server. */
export const register: ScratchRegister = {
  // A standby can drop no database, so servers need not be told apart.
  site: () => Promise.resolve(''),

  async claim(host, name) {
    const stayOpen = versionAtLeast(host.server, 14) ? 'SET idle_session_timeout = 0; ' : '';
    await host.run(`${stayOpen}SELECT pg_advisory_lock_shared(${lockClass}, ${keyOf(`'${name}'`)})`);
  },

  async unclaimed(host) {
    const rows = await host.query<{ name: string }>(`SELECT datname AS name FROM pg_catalog.pg_database
      WHERE CASE WHEN datname ~ '^${scratchPrefix}[0-9a-f]{7,}$' THEN ${keyOf('datname::text')} NOT IN (SELECT objid::bigint
        FROM pg_catalog.pg_locks WHERE locktype = 'advisory' AND classid = ${lockClass} AND objsubid = 2) END`);
    return rows.map(({ name }) => name);
  },

  /** Behind a pooler, the setting keeps the session on the server connection that gave the answer. */
  async identify(session) {
    const [row] = await session.query<{ name: string; tables: number }>(`SET synchronous_commit = off;
      SELECT current_database() AS name, count(*) AS tables FROM pg_catalog.pg_class
      WHERE oid >= ${firstUserOid} AND relkind IN ('r', 'p') AND relnamespace <> 'information_schema'::regnamespace`);
    return { name: row?.name, isEmpty: row?.tables === 0 };
  },
};
