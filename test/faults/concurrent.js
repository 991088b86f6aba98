import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { withLock } from '../../src/executor/lock.ts';
import { connect } from '../../src/index.ts';
import { withDatabase } from '../../src/providers/database.ts';
import { spawnTrueup } from '../support/cli.js';
import { rowsOf } from '../support/scenario.js';
import { sharedServer } from '../support/servers.js';
import { startPgbouncer } from '../support/servers/pgbouncer.js';
import { startGalera } from './galera.js';
import { fill, migrationFor, stateOf, withShop } from './shop.js';

export const title = 'Eight applies started together, and a holder of the lock that is killed';

export const trials = ({ engines }) =>
  [
    ['postgres', 'postgres', () => direct('postgres')],
    ['postgres', 'postgres --online', () => direct('postgres', true)],
    ['postgres', 'PgBouncer', () => pooled(false)],
    ['postgres', 'PgBouncer --online', () => pooled(true)],
    ['mysql', 'mysql', () => direct('mysql')],
    ['mysql', 'Galera', clustered],
    ['sqlite', 'sqlite', () => direct('sqlite')],
  ].flatMap(([engine, ...trial]) => (engines.includes(engine) ? [trial] : []));

/** `withTarget` gives its work a fresh shop: connections to judge it by, and the URLs that the applies take in turn. */
async function contest(engine, online, withTarget) {
  const { argv, final } = await migrationFor(engine, { online });
  const judge = async (connections) => {
    for (const connection of connections) assert.deepEqual(await stateOf(engine, connection), final);
  };
  const waited = await withTarget(async (connections, urls) => {
    const results = await Promise.all(
      Array.from({ length: 8 }, (_, index) => spawnTrueup(argv(urls[index % urls.length]))),
    );
    for (const { code, stderr } of results) assert.equal(code, 0, stderr);
    assert.equal(results.filter(({ stdout }) => stdout.includes('Applied')).length, 1);
    await judge(connections);
    return results.filter(({ stderr }) => stderr.includes('Waiting for another')).length;
  });
  const seconds = await withTarget(async (connections, urls) => {
    const holder = spawnTrueup(argv(urls[0]));
    await once(holder.child.stdout, 'data');
    holder.child.kill('SIGKILL');
    const start = performance.now();
    const { code, stderr } = await spawnTrueup(argv(urls.at(-1)));
    assert.equal(code, 0, stderr);
    const elapsed = (performance.now() - start) / 1000;
    await judge(connections);
    return elapsed;
  });
  return `8 exited 0, 1 did the work, ${waited} had to wait; after a kill, the next was done in ${seconds.toFixed(1)} s`;
}

function direct(engine, online = false) {
  return contest(engine, online, (work) => withShop(engine, (connection, { url }) => work([connection], [url])));
}

async function pooled(online) {
  const pooler = await startPgbouncer(await sharedServer('postgres'), { default_pool_size: 4 });
  const withTarget = (work) =>
    withShop('postgres', async (connection, { name }) => {
      const result = await work([connection], [`${pooler.url}/${name}`]);
      assert.deepEqual(await rowsOf(connection, `SELECT pid FROM pg_locks WHERE locktype = 'advisory'`), []);
      return result;
    });
  return contest('postgres', online, withTarget).finally(() => pooler.stop());
}

async function clustered() {
  const cluster = await startGalera();
  const withTarget = async (work) => {
    const connections = await Promise.all(cluster.urls.map((url) => connect(url)));
    await connections[0].run('CREATE DATABASE shop');
    for (const connection of connections) await connection.run('SET wsrep_sync_wait = 15; SHOW DATABASES; USE shop');
    await fill(connections[0]);
    for (const connection of connections) await connection.query('SELECT 1 FROM legacy LIMIT 1');
    try {
      return await work(
        connections,
        cluster.urls.map((url) => `${url}/shop`),
      );
    } finally {
      await connections[0].run('DROP DATABASE shop');
      for (const connection of connections) await connection.close();
    }
  };
  try {
    return `${await contest('mysql', false, withTarget)}; ${await withTarget(outlastLease)}`;
  } finally {
    await cluster.stop();
  }
}

/** A holder that lives keeps the lock for longer than a dead one would. */
async function outlastLease(_, [here, , there]) {
  const { argv } = await migrationFor('mysql');
  let waiter;
  const hold = async () => {
    waiter = spawnTrueup(argv(there));
    await once(waiter.child.stderr, 'data');
    assert.equal(
      await Promise.race([once(waiter.child.stdout, 'data'), sleep(20_000, 'still waiting')]),
      'still waiting',
    );
  };
  await withDatabase(here, (site) => withLock(site, {}, hold));
  assert.equal((await waiter).code, 0);
  return 'a living holder kept the lock for 20 s';
}
