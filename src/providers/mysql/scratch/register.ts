import { scratchPrefix } from '../../scratch-names.ts';
import type { ScratchRegister } from '../../scratch.ts';
import { textOf } from '../execution/batch.ts';

/** A claim is a named lock. */
export const register: ScratchRegister = {
  /** A cluster or a replica copies the database to servers that know nothing of the lock. */
  async site(host) {
    const [row] = await host.query(`SELECT CONCAT_WS(' ', @@server_id, @@hostname, @@port) AS site`);
    return textOf(row?.site) ?? '';
  },

  /** The host may be idle for long, and must wait as usual when it drops its own database. */
  claim: (host, name) =>
    host.run(`SET SESSION wait_timeout = 86400, lock_wait_timeout = DEFAULT; DO GET_LOCK('${name}', 0)`),

  async unclaimed(host) {
    // The last statement of a killed run may still be running, and is not worth a wait.
    const rows = await host.query(`SET SESSION lock_wait_timeout = 1;
      SELECT schema_name AS name FROM information_schema.schemata
      WHERE schema_name LIKE '${scratchPrefix}%' AND IS_FREE_LOCK(schema_name)`);
    return rows.map(({ name }) => textOf(name) ?? '');
  },

  async identify(session) {
    const [row] = await session.query(`SELECT DATABASE() AS name,
      (SELECT COUNT(*) FROM information_schema.tables WHERE table_schema = DATABASE()) AS found`);
    return { name: textOf(row?.name), isEmpty: Number(row?.found) === 0 };
  },
};
