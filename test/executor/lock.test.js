import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { withLock } from '../../src/executor/lock.ts';
import { apply, connect } from '../../src/index.ts';
import { withDatabase as withSite } from '../../src/providers/database.ts';
import { latch } from '../support/faults.js';
import { assertSettled, catalogOf, rowsOf, runScript, specOf } from '../support/scenario.js';
import { describeEngine, describeNeeding, forEachEngine, sharedServer, withDatabase } from '../support/servers.js';
import { startPgbouncer } from '../support/servers/pgbouncer.js';

const before = 'CREATE TABLE prices (id int PRIMARY KEY, amount smallint); INSERT INTO prices VALUES (1, 3)';
const after = `
  tables:
    - name: prices
      columns:
        - { name: id, type: int, primaryKey: true }
        - { name: amount, type: bigint, using: { from: smallint, sql: amount * 100 } }
    - { name: notes, columns: [{ name: id, type: int, primaryKey: true }] }`;

/** Takes the lock, and gives a function that lets it go. */
async function holdLock(source) {
  const [taken, done] = [latch(), latch()];
  const holding = withSite(source, (site) => withLock(site, {}, () => (taken.open(), done)));
  await Promise.race([taken, holding]);
  return () => (done.open(), holding);
}

/** Whether the lock would have to be waited for. */
async function isLocked(source) {
  const controller = new AbortController();
  const options = { signal: controller.signal, onNotice: () => controller.abort() };
  return withSite(source, (site) => withLock(site, options, async () => false)).catch((error) => {
    assert.equal(error.code, 'cancelled');
    return true;
  });
}

describe('the migration lock', () => {
  forEachEngine((engine) => {
    it('lets just one of several applies do the work, and leaves nothing behind', () =>
      withDatabase(engine, async (connection, { url, file }) => {
        await runScript(connection, before);
        const spec = await specOf(after);
        const plans = await Promise.all([1, 2, 3, 4].map(() => apply(url, spec)));
        assert.equal(plans.filter(({ steps }) => steps.length > 0).length, 1);
        assert.deepEqual(await rowsOf(connection, 'SELECT amount FROM prices'), [[300]]);
        await assertSettled(connection, spec);
        assert.doesNotMatch((await catalogOf(engine, connection)).join('\n'), /trueup/);
        if (file) assert.equal(readdirSync(dirname(file)).length, 1);
      }));

    it('is held until its work ends, and an interrupted waiter gives up', () =>
      withDatabase(engine, async (_, { url }) => {
        const release = await holdLock(url);
        assert.equal(await isLocked(url), true);
        await release();
        assert.equal(await isLocked(url), false);
      }));

    it('does not stand in the way of another database', () =>
      withDatabase(engine, (_, first) =>
        withDatabase(engine, async (__, second) => {
          const release = await holdLock(first.url);
          assert.equal(await isLocked(second.url), false);
          await release();
        }),
      ));

    it('is let go on a connection that stays open', () =>
      withDatabase(engine, async (connection, { url }) => {
        await apply(connection, await specOf(after));
        assert.equal(await isLocked(url), false);
      }));
  });

  describeEngine('postgres', () => {
    it('keeps tenants apart from an apply to the whole database, but not from each other', () =>
      withDatabase('postgres', async ({ address }, { url }) => {
        const release = await holdLock({ address, schemas: ['a'] });
        assert.equal(await isLocked({ address, schemas: ['b'] }), false);
        assert.equal(await isLocked({ address, schemas: ['a'] }), true);
        assert.equal(await isLocked(url), true);
        await release();
      }));

    describeNeeding(['pgbouncer'], 'through a pooler', () => {
      it('holds, and leaves no state in its sessions', () =>
        withDatabase('postgres', async (connection, { url, name }) => {
          const pooler = await startPgbouncer(await sharedServer('postgres'), { default_pool_size: 3 });
          const pooled = `${pooler.url}/${name}`;
          try {
            const release = await holdLock(pooled);
            assert.deepEqual([await isLocked(pooled), await isLocked(url)], [true, true]);
            await release();

            await connection.run('CREATE TABLE t (a int)');
            const spec = await specOf(
              'tables: [{ name: t, columns: [{ name: a, type: int }], indexes: [{ name: i, columns: [a] }] }]',
            );
            await Promise.all([1, 2, 3].map(() => apply(pooled, spec, { online: true })));
            await assertSettled(connection, spec);
            assert.deepEqual(await rowsOf(connection, `SELECT pid FROM pg_locks WHERE locktype = 'advisory'`), []);
            const sessions = await Promise.all([1, 2, 3].map(() => connect(pooled)));
            for (const session of sessions) {
              await session.begin();
              assert.deepEqual(await rowsOf(session, 'SHOW lock_timeout'), [['0']]);
            }
            for (const session of sessions) await session.close();
          } finally {
            await pooler.stop();
          }
        }));
    });
  });
});
