import { connect } from '../../src/core.ts';
import { createDatabase, sharedServer } from './servers.js';
import { startPgbouncer } from './servers/pgbouncer.js';

const leftovers = `SELECT name || '=' || setting AS item FROM pg_settings WHERE source = 'session' AND name !~ '^(application_name|transaction_)'
  UNION ALL SELECT 'role ' || current_user WHERE current_user <> session_user
  UNION ALL SELECT 'app.tenant' WHERE current_setting('app.tenant', true) <> ''
  UNION ALL SELECT 'statement ' || name FROM pg_prepared_statements
  UNION ALL SELECT 'temporary ' || objid FROM pg_depend WHERE refobjid = pg_my_temp_schema() AND deptype = 'n'
  UNION ALL SELECT 'lock ' || objid FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()`;

/**
 * A PgBouncer and a database for a whole `describe` block. By default, each transaction gets the next of several server
 * connections. Once tests run, the result has the pooled `url`, and a `direct` connection.
 */
export function poolFor({ default_pool_size: size = 3, ...settings } = {}) {
  let pooler, database;
  const pool = {
    /** Gives `work` a client on each of `count` server connections, and resolves to its results. */
    async onEachServer(work, count = size) {
      const clients = [];
      for (let n = 0; n < count; n++) clients.push(await connect(`${pool.url}?application_name=other`));
      try {
        await Promise.all(clients.map((client) => client.native.query('BEGIN')));
        const results = await Promise.all(clients.map((client) => work(client.native)));
        await Promise.all(clients.map((client) => client.native.query('COMMIT')));
        return results;
      } finally {
        await Promise.all(clients.map((client) => client.close()));
      }
    },
    /** All that other clients would find in their sessions. */
    async leftovers(count) {
      const results = await pool.onEachServer((client) => client.query(leftovers), count);
      return results.flatMap(({ rows }) => rows.map(({ item }) => item));
    },
  };
  before(async () => {
    database = await createDatabase('postgres');
    const all = { default_pool_size: size, server_round_robin: 1, query_wait_timeout: 10, ...settings };
    pooler = await startPgbouncer(await sharedServer('postgres'), all);
    Object.assign(pool, { url: `${pooler.url}/${database.name}`, database, direct: await connect(database.url) });
    if (!settings.target) await pool.onEachServer(() => {});
  });
  after(async () => {
    await pool.direct?.close();
    await pooler?.stop();
    await database?.drop();
  });
  return pool;
}
