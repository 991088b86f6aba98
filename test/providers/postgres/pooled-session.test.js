import assert from 'node:assert/strict';
import fc from 'fast-check';
import { connect } from '../../../src/core.ts';
import { poolFor } from '../../support/pool.js';
import { describeNeeding } from '../../support/servers.js';

const fixture = ['public', 'a', 'b']
  .map(
    (name) => `CREATE SCHEMA IF NOT EXISTS ${name}; CREATE TABLE ${name}.t AS SELECT '${name}' AS who;
      CREATE UNLOGGED TABLE ${name}.keys (n int UNIQUE DEFERRABLE INITIALLY DEFERRED);`,
  )
  .join('');

const statements = [
  'BEGIN',
  'BEGIN ISOLATION LEVEL REPEATABLE READ',
  'COMMIT',
  'COMMIT AND CHAIN',
  'ROLLBACK',
  'ROLLBACK AND CHAIN',
  'BEGIN; SAVEPOINT s; SET search_path = b; ROLLBACK TO s',
  'SELECT 1 / 0',
  'SELEC',
  'INSERT INTO keys VALUES (1), (1)',
  'SET search_path = b',
  'BEGIN; SET LOCAL search_path = public',
  'RESET search_path',
  'RESET ALL',
  'DISCARD ALL',
  `SELECT set_config('app.tenant', '7', false)`,
  'SET search_path = b; SELECT 1 / 0',
  'BEGIN; SET search_path = public; COMMIT; TABLE t',
  'SET search_path = b; ROLLBACK',
  `CREATE TEMP TABLE t AS SELECT 'temporary' AS who`,
  'DISCARD TEMP',
  'SELECT pg_advisory_lock_shared(1)',
  'SELECT pg_advisory_unlock_all()',
  'VACUUM t',
  'VACUUM missing',
  'DO $$ BEGIN COMMIT; PERFORM FROM t; END $$',
  'DO $$ BEGIN SET search_path = b; COMMIT; PERFORM 1 / 0; END $$',
];

const state = `SELECT who, nullif(current_setting('app.tenant', true), '') AS tenant, current_setting('transaction_isolation') AS level,
  (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()) AS locks FROM t`;

describeNeeding(['postgres', 'pgbouncer'], 'a postgres session behind a pooler', () => {
  const pool = poolFor();
  before(() => pool.direct.run(fixture));

  async function using(query, work) {
    const connection = await connect(pool.url + query);
    await work(connection).finally(() => connection.close());
    assert.deepEqual(await pool.leftovers(), []);
  }

  it('behaves as a direct one does, and other clients never see any of it', async () => {
    const step = fc.tuple(fc.constantFrom(...statements), fc.boolean());
    const runs = fc.asyncProperty(fc.constantFrom('', '?schema=a'), fc.array(step, { minLength: 8 }), (query, steps) =>
      using(query, async (pooled) => {
        const direct = await connect(pool.database.url + query);
        try {
          for (const [sql, isBound] of steps) {
            const observe = async (connection) => {
              const call = isBound && !sql.includes('; ') ? connection.execute(sql) : connection.run(sql);
              const failure = await call.then(
                () => undefined,
                (error) => error.sqlState ?? error.code,
              );
              return [
                failure,
                connection.transactionStatus.state,
                await connection.query(state).catch(({ code }) => code),
              ];
            };
            assert.deepEqual(await observe(pooled), await observe(direct), sql);
          }
          assert.deepEqual(await pool.leftovers(2), []);
        } finally {
          await direct.close();
        }
      }),
    );
    await fc.assert(runs, { seed: 1, numRuns: 20, endOnFailure: true });
  });

  for (const query of ['?schema=a', '?options=-c%20search_path%3Da%20--app.tenant%3D1']) {
    it(`keeps ${query} for every kind of call, and holds no server connection between them`, () =>
      using(query, async (connection) => {
        const prepared = await connection.prepare('SELECT who FROM t WHERE 1 = ##n::int');
        assert.equal((await prepared.select({ n: 1 })).getValue(0, 0), 'a');
        assert.deepEqual(await connection.query('SELECT who FROM t WHERE $1', { parameters: [true] }), [{ who: 'a' }]);
        const stream = await connection.select(
          'SELECT who FROM t, generate_series(1, 5)',
          {},
          { stream: true, batchSize: 2 },
        );
        for await (const batch of stream.batches()) assert.equal(batch[0][0], 'a');
        await connection.run('CREATE INDEX CONCURRENTLY by_who ON t (who)');
        await connection.execute('DROP INDEX CONCURRENTLY a.by_who');
        await assert.rejects(connection.run('SELECT pg_sleep(30)', { signal: AbortSignal.timeout(30) }), {
          code: 'cancelled',
        });
        assert.deepEqual(await pool.leftovers(), []);
      }));
  }

  it('keeps its session through a commit that fails', () =>
    using('', async (connection) => {
      await connection.run('SET search_path = b');
      for (const commit of ['COMMIT', 'COMMIT AND CHAIN']) {
        await assert.rejects(connection.run(`BEGIN; INSERT INTO keys VALUES (1), (1); ${commit}`), {
          sqlState: '23505',
        });
        assert.deepEqual(await connection.query('TABLE t'), [{ who: 'b' }]);
      }
    }));

  it('leaves nothing when it is cut off in a statement that runs outside any transaction', () =>
    using('?schema=a', async (connection) => {
      connection.on('event', ({ kind }) => kind === 'notice' && connection.native.connection.stream.destroy());
      const sql = `DO $$ BEGIN COMMIT; RAISE NOTICE 'under way'; PERFORM pg_sleep(5); END $$`;
      await assert.rejects(connection.run(sql), { code: 'connection-lost' });
    }));

  it('gives a protection that is asked for in options', () =>
    using('?options=-c%20default_transaction_read_only%3Don', async (connection) => {
      await assert.rejects(connection.run('DELETE FROM t'), { code: 'read-only' });
    }));

  it('is read-only under its settings', async () => {
    const reader = await connect(`${pool.url}?schema=b`, { readOnly: true });
    assert.deepEqual(await reader.query('SELECT who FROM t WHERE $1', { parameters: [true] }), [{ who: 'b' }]);
    await assert.rejects(reader.run('WITH gone AS (DELETE FROM t) SELECT 1'), { code: 'read-only' });
    await reader.close();
  });

  it("puts back what the pool's own connections had", async () => {
    await pool.onEachServer((client) => client.query('SET search_path = b'));
    const connection = await connect(`${pool.url}?schema=a`);
    await connection.run('TABLE t').finally(() => connection.close());
    const found = await pool.leftovers();
    await pool.onEachServer((client) => client.query('RESET search_path'));
    assert.deepEqual(found, Array(3).fill('search_path=b'));
  });
});
