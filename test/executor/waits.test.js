import assert from 'node:assert/strict';
import { runSql } from '../../src/core/schema/operations/statements.ts';
import { apply, connect, plan } from '../../src/index.ts';
import { formatDuration, parseDuration } from '../../src/support/duration.ts';
import { fileWith, trueup } from '../support/cli.js';
import { until } from '../support/faults.js';
import { assertSettled, catalogOf, rowsOf, runScript, specOf } from '../support/scenario.js';
import { describeEngine, forEachEngine, withDatabase } from '../support/servers.js';

const tables = 'CREATE TABLE a (id int PRIMARY KEY); CREATE TABLE b (id int PRIMARY KEY); INSERT INTO b VALUES (1)';
const widened = (extra = '') => `
  tables:
    - { name: a, columns: [{ name: id, type: int, primaryKey: true }, { name: x, type: int }] }
    - { name: b, columns: [{ name: id, type: int, primaryKey: true }, { name: x, type: int ${extra} }] }`;
const sleeps = { postgres: 'length(pg_sleep(60)::text)', mysql: `BENCHMARK(10000000000, SHA2(id, 256))` };
const slow = (engine) => specOf(widened(`, backfill: "${sleeps[engine]}"`));

/** Gives `work` the tables, and a rival session whose open transaction has written to `b`. */
function withRival(engine, work) {
  return withDatabase(engine, async (connection, { url }) => {
    await runScript(connection, tables);
    const rival = await connect(url);
    try {
      await rival.begin();
      await rival.run('INSERT INTO b VALUES (2)');
      await work(connection, rival, url);
    } finally {
      await rival.close();
    }
  });
}

describe('waiting for locks', () => {
  forEachEngine((engine) => {
    it('gives up, changes nothing, and says who is in the way', () =>
      withRival(engine, async (connection) => {
        const before = await catalogOf(engine, connection);
        const blocker = {
          postgres: /Blocked by session \d+.*idle.*INSERT INTO b/,
          mysql: /Blocked by session \d+/,
          sqlite: /locked/,
        };
        await assert.rejects(apply(connection, await specOf(widened()), { lockTimeout: 50, lockRetries: 0 }), {
          code: 'lock-timeout',
          name: /^(?!Partial)/,
          message: blocker[engine],
        });
        assert.deepEqual(await catalogOf(engine, connection), before);
      }));

    it('holds nothing between tries, and succeeds once the way is clear', () =>
      withRival(engine, async (connection, rival) => {
        const spec = await specOf(widened());
        let cleared;
        // The rival needs the table that the apply had locked already.
        const onNotice = () => (cleared ??= rival.run('INSERT INTO a (id) VALUES (1)').then(() => rival.commit()));
        await apply(connection, spec, { lockTimeout: 50, onNotice });
        assert.ok(cleared);
        await cleared;
        await assertSettled(connection, spec);
        assert.deepEqual(await rowsOf(connection, 'SELECT id FROM b ORDER BY id'), [[1], [2]]);
      }));

    it('puts the session’s own limits back', () =>
      withDatabase(engine, async (connection) => {
        const sql = {
          postgres: 'SHOW lock_timeout',
          mysql: 'SELECT @@lock_wait_timeout',
          sqlite: 'PRAGMA busy_timeout',
        }[engine];
        const before = await rowsOf(connection, sql);
        await runScript(connection, tables);
        await apply(connection, await specOf(widened()), { lockTimeout: 1234 });
        assert.deepEqual(await rowsOf(connection, sql), before);
      }));
  });

  describeEngine('postgres', () => {
    const indexed = (unique) =>
      specOf(`
      tables:
        - { name: a, columns: [{ name: id, type: int, primaryKey: true }] }
        - name: b
          columns: [{ name: id, type: int, primaryKey: true }]
          indexes: [{ name: b_half, columns: [{ sql: "(1 / (id - ${unique}))" }] }]`);
    const invalid = 'SELECT indexrelid::regclass::text FROM pg_index WHERE NOT indisvalid';

    it('removes the index that a failed concurrent build leaves', () =>
      withDatabase('postgres', async (connection) => {
        await runScript(connection, tables);
        await assert.rejects(apply(connection, await indexed(1), { online: true }), /division by zero/);
        assert.deepEqual(await rowsOf(connection, invalid), []);
      }));

    it('removes the one that a hand-written build leaves', () =>
      withDatabase('postgres', async (connection) => {
        await runScript(connection, tables);
        const build = runSql('CREATE INDEX CONCURRENTLY B_Half ON public.b ((1 / (id - 1)))', 'postgres', {
          outsideTransaction: true,
        });
        await assert.rejects(connection.perform(build), /division by zero/);
        assert.deepEqual(await rowsOf(connection, invalid), []);
      }));

    it("leaves another session's index of the same name, in another schema", () =>
      withDatabase('postgres', async (connection) => {
        await runScript(
          connection,
          `${tables}; CREATE SCHEMA other; CREATE TABLE other.b AS SELECT 0 AS id;
          CREATE FUNCTION stall(id int) RETURNS int IMMUTABLE LANGUAGE plpgsql
            AS $$BEGIN PERFORM pg_advisory_xact_lock(7); RETURN id / 0; END$$`,
        );
        const rival = await connection.openAnother();
        try {
          await rival.run('SELECT pg_advisory_lock(7)');
          const build = runSql('CREATE INDEX CONCURRENTLY b_half ON b (stall(id))', 'postgres', {
            outsideTransaction: true,
          });
          const failed = assert.rejects(connection.perform(build), /division by zero/);
          await until(async () => (await rowsOf(rival, invalid)).length > 0);
          await assert.rejects(rival.run('CREATE INDEX CONCURRENTLY b_half ON other.b ((1 / id))'), /division by zero/);
          await rival.run('SELECT pg_advisory_unlock(7)');
          await failed;
        } finally {
          await rival.close();
        }
        assert.deepEqual(await rowsOf(connection, invalid), [['other.b_half']]);
      }));

    it('says when it cannot remove one yet, and the next apply does', () =>
      withRival('postgres', async (connection, rival) => {
        const spec = await indexed(0);
        await assert.rejects(apply(connection, spec, { online: true, lockTimeout: 30, lockRetries: 1 }), {
          code: 'lock-timeout',
          hint: /invalid index b_half could not be removed yet/,
        });
        await rival.commit();
        await apply(connection, spec, { online: true });
        assert.deepEqual(await rowsOf(connection, invalid), []);
      }));

    it('commits in batches when told to, so that a failure keeps the batches before it', () =>
      withDatabase('postgres', async (connection) => {
        const names = [1, 2, 3, 4, 5].map(
          (n) => `{ name: t${n}, columns: [{ name: a, type: ${n < 5 ? 'int' : 'nothing'} }] }`,
        );
        const spec = await specOf(`tables: [${names}]`);
        await assert.rejects(apply(connection, spec, { commitEvery: 2 }), {
          name: 'PartialError',
          message: /4 of 5 steps/,
        });
        assert.equal((await plan(connection, spec)).steps.length, 1);
      }));
  });
});

describe('stopping a statement', () => {
  for (const engine of ['postgres', 'mysql']) {
    describeEngine(engine, () => {
      const running = {
        postgres: `SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = current_database()`,
        mysql: `SELECT 1 FROM information_schema.processlist WHERE state LIKE 'Waiting for table%' AND db = DATABASE()`,
      }[engine];

      it('cancels it on the server at a signal, and rolls back', () =>
        withRival(engine, async (connection, _, url) => {
          const before = await catalogOf(engine, connection);
          const controller = new AbortController();
          const applying = apply(url, await specOf(widened()), { signal: controller.signal, lockTimeout: 0 });
          await Promise.race([applying, until(async () => (await connection.query(running)).length > 0)]);
          controller.abort();
          await assert.rejects(applying, {
            code: 'cancelled',
            message: /was interrupted/,
            outcome: 'unchanged',
          });
          assert.deepEqual(await connection.query(running), []);
          assert.deepEqual(await catalogOf(engine, connection), before);
        }));

      it('cancels it when its time is up', () =>
        withDatabase(engine, async (connection) => {
          await runScript(connection, tables);
          await assert.rejects(apply(connection, await slow(engine), { statementTimeout: 1000 }), {
            code: 'statement-timeout',
            outcome: 'unchanged',
          });
        }));
    });
  }

  it('stops SQLite between steps', () =>
    withDatabase('sqlite', async (connection) => {
      await runScript(connection, tables);
      const before = await catalogOf('sqlite', connection);
      const controller = new AbortController();
      const options = {
        signal: controller.signal,
        onProgress: ({ step, steps }) => step === steps && controller.abort(),
      };
      await assert.rejects(apply(connection, await specOf(widened()), options), { code: 'cancelled' });
      assert.deepEqual(await catalogOf('sqlite', connection), before);
    }));
});

describe('durations', () => {
  const cases = [
    ['500ms', 500],
    ['5', 5000],
    ['1.5s', 1500],
    ['10m', 600_000],
    ['2min', 120_000],
    ['1h', 3_600_000],
    ['0', 0],
    ['soon'],
    ['-1s'],
    [''],
    ['9999h'],
  ];
  for (const [text, expected] of cases)
    it(`reads "${text}" as ${expected}`, () => assert.equal(parseDuration(text), expected));

  it('writes them briefly', () => {
    assert.deepEqual([250, 2500, 42_400, 200_000, 3_900_000].map(formatDuration), [
      '250ms',
      '2.5s',
      '42s',
      '3m 20s',
      '1h 5m',
    ]);
  });

  it('makes a bad one a usage error', async () => {
    const { code, stderr } = await trueup([
      'apply',
      fileWith('a.yaml', 'version: 1'),
      '--url',
      'sqlite::memory:',
      '--lock-timeout',
      'soon',
    ]);
    assert.equal(code, 1);
    assert.match(stderr, /"soon" is not a time/);
    assert.doesNotMatch(stderr, /fault in trueup/);
  });
});
