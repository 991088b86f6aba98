import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { withScratch } from '../../src/providers/scratch-database.ts';
import { exited, fileWith, spawnTrueup, trueup } from '../support/cli.js';
import { connectionFor, describeEngine, describeNeeding, sharedServer } from '../support/servers.js';
import { startPgbouncer } from '../support/servers/pgbouncer.js';

const engines = {
  postgres: {
    databases: 'SELECT datname AS name FROM pg_database',
    wait: 'SELECT pg_sleep(60)',
    waiting: `SELECT datname AS name FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND datname LIKE 'trueup%'`,
    claims: `SELECT FROM pg_locks WHERE locktype = 'advisory'`,
  },
  mysql: {
    databases: 'SELECT schema_name AS name FROM information_schema.schemata',
    wait: 'SELECT sleep(60)',
    waiting: `SELECT db AS name FROM information_schema.processlist WHERE state = 'User sleep' AND db LIKE 'trueup%'`,
    claims: `SELECT 1 FROM information_schema.schemata WHERE IS_USED_LOCK(schema_name)`,
  },
};

async function until(read) {
  for (;;) {
    const found = await read();
    if (found) return found;
    await sleep(20);
  }
}

describe('scratch databases', () => {
  for (const [engine, sql] of Object.entries(engines)) {
    describeEngine(engine, () => {
      const db = connectionFor(engine);
      const names = async () =>
        (await db().query(sql.databases)).map(({ name }) => name).filter((name) => name.startsWith('trueup'));
      const useOne = (work = () => {}) => withScratch({ like: db() }, async (stage) => work(stage));

      /** Starts a plan, and signals it while its scratch database is in use. Gives that database's name. */
      async function interrupted(signal) {
        const earlier = await names();
        const spec = fileWith('spec.sql', `CREATE TABLE t (n int); ${sql.wait};`);
        const run = spawnTrueup(['plan', spec, '--url', db.database.url]);
        const { name } = await until(async () =>
          (await db().query(sql.waiting)).find((row) => !earlier.includes(row.name)),
        );
        run.child.kill(signal);
        assert.equal((await run).signal, signal);
        return name;
      }

      it('are removed when the terminal closes', async () => {
        await interrupted('SIGHUP');
        assert.deepEqual(await names(), []);
      });

      it('are swept up after a kill, and those with similar names are not', async () => {
        const left = await interrupted('SIGKILL');
        const otherDigit = left.endsWith('0') ? '1' : '0';
        const similar = [`${left}_old`, left.slice(0, -1) + otherDigit, 'trueup_scratch_0123456789abcdef'].sort();
        for (const name of similar) await db().run(`CREATE DATABASE ${name}`);
        await until(async () => (await db().query(sql.claims)).length === 0);
        assert.ok((await names()).includes(left));
        await useOne();
        const found = await names();
        for (const name of similar) await db().run(`DROP DATABASE IF EXISTS ${name}`);
        assert.deepEqual(found.sort(), similar);
      });

      it('are not swept up while a run is using them', async () => {
        await useOne(async ({ scratch: { session } }) => {
          await useOne();
          assert.deepEqual(await names(), [session.address.database]);
          await session.run('CREATE TABLE t (n int)');
        });
      });
    });
  }

  describeNeeding(['postgres', 'pgbouncer'], 'on postgres, behind a pooler', () => {
    const db = connectionFor('postgres');
    const spec = () => fileWith('spec.sql', 'DROP TABLE IF EXISTS orders; CREATE TABLE orders (id int);');
    const scratches = () => db().query(`SELECT datname FROM pg_database WHERE datname LIKE 'trueup%'`);
    before(() => db().run('CREATE TABLE orders (id int); INSERT INTO orders VALUES (1)'));

    async function plan(settings) {
      const pooler = await startPgbouncer(await sharedServer('postgres'), settings);
      const argv = ['plan', spec(), '--url', `${pooler.url}/${db.database.name}`, '--exit-code'];
      return trueup(argv).finally(() => pooler.stop());
    }

    it('work with a pool of one', async () => {
      exited(0, await plan({ default_pool_size: 1 }));
      assert.deepEqual(await scratches(), []);
    });

    it('are never the real database, to which the pooler sends every name', async () => {
      const { stderr } = exited(1, await plan({ target: `dbname=${db.database.name}` }));
      assert.match(stderr, new RegExp(`"${db.database.name}".*--dev-url`, 's'));
      assert.deepEqual([await db().query('TABLE orders'), await scratches()], [[{ id: 1 }], []]);
    });
  });
});
