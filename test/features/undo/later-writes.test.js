import assert from 'node:assert/strict';
import { apply } from '../../../src/index.ts';
import { dieAt } from '../../support/faults.js';
import { rowsOf, runScript, specOf } from '../../support/scenario.js';
import { describeEngine, forEachEngine } from '../../support/servers.js';
import { allow, converted, given, id, interfering, noted, table } from '../../support/undo.js';

const respelled = {
  current: `CREATE TABLE t (id int PRIMARY KEY, v varchar(6)); INSERT INTO t VALUES (1, '1.10'), (2, '1.1'), (3, '2')`,
  spec: table('{ name: v, type: "decimal(9,2)" }'),
};
const filled = {
  current: 'CREATE TABLE t (id int PRIMARY KEY, v int); INSERT INTO t VALUES (1, NULL), (2, NULL), (3, 3)',
  spec: table('{ name: v, type: int, notNull: true, backfill: "0" }'),
};

const forServers = (define) => ['postgres', 'mysql'].forEach((engine) => describeEngine(engine, () => define(engine)));

const column = async (connection, name = 'v') => (await rowsOf(connection, `SELECT ${name} FROM t ORDER BY id`)).flat();
const prices = async (connection) => (await column(connection, 'price')).map((price) => price && Number(price));

/** What the statement does while another session may hold the table: `done`, or the code of its error. */
async function tryWrite(engine, connection, sql) {
  const impatient = { postgres: `SET lock_timeout = '20ms'`, mysql: 'SET SESSION lock_wait_timeout = 0' };
  await connection.run(impatient[engine]);
  return connection.run(sql).then(
    () => 'done',
    ({ code }) => code,
  );
}

describe('undo, with writes after the apply', () => {
  forEachEngine((engine) => {
    it('restores the untouched rows exactly, and converts the written and the new ones back', () =>
      given(engine, respelled, async ({ connection, change, back }) => {
        await change();
        await runScript(connection, 'UPDATE t SET v = 3.25 WHERE id = 3; INSERT INTO t VALUES (4, 4.75)');
        await back();
        assert.deepEqual(await column(connection), ['1.10', '1.1', '3.25', '4.75']);
      }));

    if (engine !== 'sqlite')
      it('refuses a written value that the old type would not hold', () =>
        given(engine, respelled, async ({ connection, change, back }) => {
          await change();
          await connection.run('UPDATE t SET v = 12345.25 WHERE id = 3');
          await assert.rejects(back({ allow }), { name: 'RefusalError' });
          assert.deepEqual(await column(connection), ['1.10', '1.10', '12345.25']);
        }));

    it('takes a backfill back only where nothing else was written', () =>
      given(engine, filled, async ({ connection, change, back }) => {
        await change();
        await runScript(connection, 'UPDATE t SET v = 7 WHERE id > 1; INSERT INTO t VALUES (4, 0)');
        await back();
        assert.deepEqual(await column(connection), [null, 7, 7, 0]);
      }));

    it('refuses, and changes nothing, if a newer row would lack a required value', () =>
      given(engine, noted, async ({ connection, change, back }) => {
        await change();
        await runScript(connection, 'DELETE FROM t WHERE id = 1; INSERT INTO t VALUES (3)');
        await assert.rejects(back({ allow }), { name: 'RefusalError', message: /1 row of t came after/ });
        await connection.run('DELETE FROM t WHERE id = 3');
        await back();
        assert.deepEqual(await rowsOf(connection, 'SELECT * FROM t'), [[2, 'b']]);
      }));

    it('gives a newer row the default of a column that comes back', () => {
      const current = 'CREATE TABLE t (id int PRIMARY KEY, v int DEFAULT 9); INSERT INTO t VALUES (1, NULL), (2, 2)';
      return given(engine, { current, spec: table() }, async ({ connection, change, back }) => {
        await change();
        await connection.run('INSERT INTO t (id) VALUES (3)');
        await back();
        assert.deepEqual(await column(connection), [null, 2, 9]);
      });
    });

    it('never empties a newer value of a column that `using` made, and overwrites one only when allowed', () =>
      given(engine, converted, async ({ connection, change, back }) => {
        await change();
        await runScript(connection, 'UPDATE t SET price = 5 WHERE id = 2; INSERT INTO t VALUES (3, 7), (4, NULL)');
        await assert.rejects(back({ allow }), { code: 'cannot-undo', message: /1 row of t came after/ });
        await connection.run('DELETE FROM t WHERE id = 3');
        await assert.rejects(back(), { code: 'hazard-not-allowed', message: /data-loss +t\.price/ });
        await back({ allow: ['data-loss:t.price'] });
        assert.deepEqual(await prices(connection), [1.25, null, null]);
      }));

    it('does not overwrite what is written during the prompt', () =>
      given(engine, converted, async ({ connection, change, back }) => {
        await change();
        const confirm = () => connection.run('UPDATE t SET price = 5 WHERE id = 2');
        await assert.rejects(back({ allow, confirm }), { code: 'schema-drift' });
        assert.deepEqual(await prices(connection), [1, 5]);
      }));

    it('does not overwrite what is written just as the apply lets go', () =>
      given(engine, converted, async ({ connection, change, back }) => {
        const applier = await connection.openAnother();
        const { run } = applier;
        let due = false;
        applier.run = async (sql, options) => {
          await run.call(applier, sql, options);
          due ||= /^(?:LOCK TABLE|BEGIN IMMEDIATE)/.test(sql) && (engine !== 'mysql' || 'soon');
          if (due === 'soon' && /DROP COLUMN price/.test(sql)) due = true;
          if (due === true && /^(?:COMMIT|UNLOCK)/.test(sql))
            await connection.run('UPDATE t SET price = 5 WHERE id = 2');
        };
        await change(applier, { rehearse: false }).finally(() => applier.close());
        await assert.rejects(back(), { code: 'hazard-not-allowed' });
      }));
  });

  forServers((engine) => {
    it('sees what is committed just before it takes its lock', () =>
      given(engine, converted, async ({ connection, change, back }) => {
        await change();
        const write = () => connection.run('UPDATE t SET price = 5 WHERE id = 2');
        const undoing = interfering(connection, /^LOCK TABLE/, write, (undoer) => back({}, undoer));
        await assert.rejects(undoing, { name: 'RefusalError', code: 'hazard-not-allowed' });
        assert.deepEqual(await prices(connection), [1, 5]);
      }));

    for (const [name, scenario] of Object.entries({ dropped: noted, converted, filled })) {
      it(`keeps writers out while it restores values that were ${name}`, () =>
        given(engine, scenario, async ({ connection, change, back }) => {
          await change();
          const write = async () => assert.equal(await tryWrite(engine, connection, 'DELETE FROM t'), 'lock-timeout');
          await interfering(connection, /^UPDATE t SET .* WHERE id = /, write, (undoer) =>
            back({ commitEvery: 1 }, undoer),
          );
        }));
    }
  });

  describeEngine('mysql', () => {
    it('converts a written number back to JSON', () => {
      const current = `CREATE TABLE t (id int PRIMARY KEY, v json); INSERT INTO t VALUES (1, '7')`;
      return given(
        'mysql',
        { current, spec: table('{ name: v, type: int }') },
        async ({ connection, change, back }) => {
          await change();
          await connection.run('INSERT INTO t VALUES (2, 8)');
          await back();
          assert.deepEqual(await column(connection, 'CONCAT(v)'), ['7', '8']);
        },
      );
    });

    describe('a table that is written to before its rows are back', () => {
      const current = 'CREATE TABLE t (id int PRIMARY KEY AUTO_INCREMENT, v int); INSERT INTO t (v) VALUES (1), (2)';
      const undoBeside = (sql, { connection, back }) =>
        interfering(
          connection,
          /^LOCK TABLES/,
          () => connection.run(sql),
          (undoer) => back({}, undoer),
        );

      it('keeps the new row beside the saved ones', () =>
        given('mysql', { current, spec: '' }, async (context) => {
          await context.change();
          await undoBeside('INSERT INTO t (v) VALUES (3)', context);
          assert.deepEqual(await column(context.connection), [1, 2, 3]);
        }));

      it('stops at a row with the key of a saved one, and overwrites neither', () =>
        given('mysql', { current, spec: '' }, async (context) => {
          const { connection, change, back } = context;
          await change();
          await assert.rejects(undoBeside('INSERT INTO t VALUES (2, 9)', context), { code: 'table-not-empty' });
          assert.deepEqual(await column(connection), [9]);
          await connection.run('UPDATE t SET id = 3');
          await back();
          assert.deepEqual(await column(connection), [1, 2, 9]);
        }));
    });

    it('refuses a write that comes between its review and the lock of the conversion, and then keeps it', () =>
      given('mysql', respelled, async ({ connection, change, back }) => {
        await change();
        let locks = 0;
        const second = { test: (sql) => /^LOCK TABLES/.test(sql) && ++locks === 2 };
        const write = () => connection.run('UPDATE t SET v = 3.25 WHERE id = 3');
        await assert.rejects(
          interfering(connection, second, write, (undoer) => back({}, undoer)),
          { name: 'RefusalError' },
        );
        await back();
        assert.deepEqual(await column(connection), ['1.10', '1.1', '3.25']);
      }));

    it('brings back a trigger that was suspended when it was killed, though the filter leaves it out', () => {
      const current = `${noted.current}; CREATE TRIGGER stamps BEFORE UPDATE ON t FOR EACH ROW SET @fired = 1`;
      const options = { exclude: ['trigger:stamps'] };
      return given('mysql', { ...noted, current, options }, async ({ connection, change, back }) => {
        await change();
        const doomed = await connection.openAnother();
        dieAt(doomed, 'WHERE id = ');
        await assert.rejects(back({}, doomed));
        await back();
        assert.equal((await connection.query('SHOW TRIGGERS')).length, 1);
      });
    });

    for (const [moment, statement] of [
      ['before', 'CHANGE COLUMN'],
      ['after', 'UNLOCK TABLES'],
    ]) {
      it(`finishes after a kill ${moment} the values are swapped in, and keeps what was written meanwhile`, () =>
        given('mysql', respelled, async ({ connection, change, back }) => {
          await change();
          const die = (undoer) => dieAt(undoer, statement);
          await assert.rejects(interfering(connection, /WHERE id = /, die, (undoer) => back({}, undoer)));
          await connection.run('UPDATE t SET v = 3.25 WHERE id = 3');
          await back();
          assert.deepEqual(await column(connection), ['1.10', '1.1', '3.25']);
        }));
    }
  });
});

describe('an apply with an undo folder, with writes during it', () => {
  const modes = [
    ['mysql', {}],
    ['mysql', { online: true }],
    ['postgres', { online: true }],
    ['postgres', { commitEvery: 1 }],
    ['sqlite', { commitEvery: 1 }],
  ];
  for (const [engine, options] of modes) {
    describeEngine(engine, () => {
      it(`keeps what was written after the first saving, with ${JSON.stringify(options)}`, () => {
        const current = `CREATE TABLE t (id int PRIMARY KEY, note varchar(9), v int); CREATE TABLE z (id int);
          CREATE TABLE p (id int PRIMARY KEY); INSERT INTO t VALUES (1, 'a', NULL), (2, 'b', NULL), (3, 'c', 3)`;
        const spec = `tables:
          - { name: u, renamedFrom: t, columns: [${id}, { name: v, type: int, notNull: true, backfill: "0" },
              { name: p, type: int, references: { table: p } }] }
          - { name: p, columns: [${id}] }`;
        const late = `UPDATE t SET note = 'late', v = 2 WHERE id = 2; UPDATE t SET v = NULL WHERE id = 3; INSERT INTO z VALUES (7)`;
        return given(engine, { current, spec, options }, async ({ connection, change, back }) => {
          const write = (applier) => runScript(engine === 'mysql' ? connection : applier, late);
          await interfering(connection, /RENAME/, write, (applier) => change(applier, { rehearse: false }));
          await back({ allow });
          assert.deepEqual(await rowsOf(connection, 'SELECT note, v, z.id FROM t, z ORDER BY t.id'), [
            ['a', null, 7],
            ['late', 2, 7],
            ['c', null, 7],
          ]);
        });
      });
    });
  }

  describeEngine('postgres', () => {
    it('follows a column through the several transactions that convert and fill it', () => {
      const spec = table('{ name: v, type: bigint, using: { from: int, sql: v * 2 }, notNull: true, backfill: "0" }');
      return given('postgres', { ...filled, spec }, async ({ connection, change, back }) => {
        await change(undefined, { commitEvery: 1 });
        await back();
        assert.deepEqual(await column(connection), [null, null, 3]);
      });
    });

    it('saves what is committed just before it takes its lock, whatever isolation the server defaults to', () =>
      given('postgres', noted, async ({ connection, change, back, name }) => {
        await connection.run(`ALTER DATABASE ${name} SET default_transaction_isolation = 'repeatable read'`);
        await interfering(connection, /^LOCK TABLE/, () => connection.run(`UPDATE t SET note = 'late'`), change);
        await back();
        assert.deepEqual(await column(connection, 'note'), ['late', 'late']);
      }));

    it('lets nobody draw from a sequence between its saving and its drop', () =>
      given('postgres', { current: 'CREATE SEQUENCE s', spec: '' }, ({ connection, change }) => {
        const draw = async () =>
          assert.equal(await tryWrite('postgres', connection, `SELECT nextval('s')`), 'lock-timeout');
        return interfering(connection, /DROP SEQUENCE/, draw, change);
      }));

    it('locks no large table that is changed online', () => {
      const current =
        'CREATE TABLE t (id int PRIMARY KEY, v int); INSERT INTO t SELECT n, nullif(n, 1) FROM generate_series(1, 25001) n';
      return given(
        'postgres',
        { ...filled, current, options: { online: true } },
        async ({ connection, change, back, url, undoDir }) => {
          const dropping = apply(url, await specOf(table()), { allow, online: true, undoDir });
          await assert.rejects(dropping, { code: 'cannot-undo', hint: /--allow blocks-writes:t/ });
          await change();
          await assert.rejects(back(), { code: 'hazard-not-allowed', message: /may have changed/ });
          await back({ allow: ['data-loss:t.v'] });
          assert.deepEqual(await rowsOf(connection, 'SELECT id FROM t WHERE v IS NULL'), [[1]]);
        },
      );
    });
  });

  describeEngine('mysql', () => {
    for (const [name, scenario] of Object.entries({ dropped: noted, converted })) {
      it(`keeps writers out from the last saving until the values are ${name}`, () =>
        given('mysql', scenario, ({ connection, change }) => {
          const write = async () => assert.equal(await tryWrite('mysql', connection, 'DELETE FROM t'), 'lock-timeout');
          return interfering(connection, /^ALTER TABLE t\s+DROP/, write, (applier) =>
            change(applier, { rehearse: false }),
          );
        }));
    }

    it('keeps what a killed apply had saved, and saves the rest again when that is finished', () => {
      const current = `${noted.current}; CREATE TABLE z (id int); INSERT INTO z VALUES (1)`;
      return given('mysql', { current, spec: noted.spec }, async ({ connection, change, back }) => {
        const doomed = await connection.openAnother();
        dieAt(doomed, 'DROP TABLE z');
        await assert.rejects(change(doomed));
        await assert.rejects(back(), { code: 'apply-unfinished' });
        await connection.run('INSERT INTO z VALUES (2); ALTER TABLE t ADD COLUMN late int');
        await assert.rejects(change(), { code: 'cannot-undo', message: /t\.late/ });
        await connection.run('ALTER TABLE t DROP COLUMN late');
        await change();
        await back();
        assert.deepEqual(await rowsOf(connection, 'SELECT note FROM t JOIN z USING (id) ORDER BY id'), [['a'], ['b']]);
      });
    });
  });
});
