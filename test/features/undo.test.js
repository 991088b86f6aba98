import assert from 'node:assert/strict';
import { appendFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { apply } from '../../src/index.ts';
import { undo } from '../../src/features/undo.ts';
import { fileWith, folderWith, trueup } from '../support/cli.js';
import { preamble, storedValues, tableOfEveryType } from '../support/every-type.js';
import { breakStatement, dieAt } from '../support/faults.js';
import { catalogOf, rowsOf, runScript, specOf } from '../support/scenario.js';
import { describeEngine, forEachEngine, withDatabase } from '../support/servers.js';

const id = '{ name: id, type: int, primaryKey: true }';
const allow = ['data-loss'];
const counted = {
  postgres: 'id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY',
  mysql: 'id int AUTO_INCREMENT PRIMARY KEY',
  sqlite: 'id INTEGER PRIMARY KEY AUTOINCREMENT',
};
const logging = {
  postgres: `CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO log VALUES (1); RETURN NEW; END $$;
    CREATE TRIGGER logs AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION f()`,
  mysql: 'CREATE TRIGGER logs AFTER INSERT ON t FOR EACH ROW INSERT INTO log VALUES (1)',
  sqlite: 'CREATE TRIGGER logs AFTER INSERT ON t BEGIN INSERT INTO log VALUES (1); END',
};
const noted = {
  current: `CREATE TABLE t (id int PRIMARY KEY, note varchar(9) NOT NULL); INSERT INTO t VALUES (1, 'a'), (2, 'b')`,
  spec: `tables: [{ name: t, columns: [${id}] }]`,
};
const converted = {
  current: 'CREATE TABLE t (id int PRIMARY KEY, price decimal(6,2)); INSERT INTO t VALUES (1, 1.25), (2, NULL)',
  spec: `tables: [{ name: t, columns: [${id}, { name: price, type: bigint, using: round(price) }] }]`,
};

const roundTrips = (engine) => [
  { name: 'a required column', ...noted },
  { name: 'converted values', ...converted },
  {
    name: 'the NULLs that a backfill replaced',
    current: 'CREATE TABLE t (id int PRIMARY KEY, a int); INSERT INTO t VALUES (1, NULL), (2, 0)',
    spec: `tables: [{ name: t, columns: [${id}, { name: a, type: int, notNull: true, backfill: "0" }] }]`,
  },
  {
    name: 'a column in the middle, with its keys, in a table that was renamed',
    current: `CREATE TABLE p (id int PRIMARY KEY); INSERT INTO p VALUES (7), (8);
      CREATE TABLE t (id int PRIMARY KEY, p int NOT NULL DEFAULT 9, b int, UNIQUE (p), CHECK (p < 9), FOREIGN KEY (p) REFERENCES p (id));
      INSERT INTO t VALUES (1, 7, 1), (2, 8, 2)`,
    spec: `
      tables:
        - { name: p, columns: [${id}] }
        - { name: u, renamedFrom: t, columns: [{ name: n, type: int, primaryKey: true, renamedFrom: id }, { name: b, type: int }] }`,
  },
  {
    name: 'tables that refer to each other, without setting their triggers off',
    current: `CREATE TABLE log (n int); CREATE TABLE t (id int PRIMARY KEY, up int, FOREIGN KEY (up) REFERENCES t (id));
      CREATE TABLE child (t int, FOREIGN KEY (t) REFERENCES t (id));
      INSERT INTO t VALUES (2, NULL), (1, 2); INSERT INTO child VALUES (1), (1); ${logging[engine]};
      CREATE VIEW v AS SELECT id FROM t`,
    spec: 'tables: [{ name: log, columns: [{ name: n, type: int }] }]',
    check: 'SELECT t.*, (SELECT COUNT(*) FROM log) AS logged FROM t LEFT JOIN child ON child.t = t.id ORDER BY id',
  },
  {
    name: 'renames whose old names were taken',
    current: 'CREATE TABLE t (id int PRIMARY KEY, a int); INSERT INTO t VALUES (1, 2)',
    spec: `
      tables:
        - { name: old, renamedFrom: t, columns: [${id}, { name: old_a, type: int, renamedFrom: a }, { name: a, type: int }] }
        - { name: t, columns: [{ name: other, type: int }] }`,
  },
  {
    name: 'an index whose old name was taken on another table',
    current: 'CREATE TABLE t (id int PRIMARY KEY); CREATE INDEX i ON t (id)',
    spec: `
      tables:
        - { name: t, columns: [${id}], indexes: [{ name: j, renamedFrom: i, columns: [id] }] }
        - { name: u, columns: [${id}], indexes: [{ name: i, columns: [id] }] }`,
  },
  ...{
    postgres: [
      {
        name: 'a partition, a column of its parent, and a materialized view',
        current: `CREATE TABLE t (id int PRIMARY KEY, a int) PARTITION BY RANGE (id);
          CREATE TABLE low PARTITION OF t FOR VALUES FROM (0) TO (5); CREATE TABLE high PARTITION OF t FOR VALUES FROM (5) TO (9);
          INSERT INTO t VALUES (1, 10), (6, 60); CREATE MATERIALIZED VIEW m AS SELECT sum(a) AS total FROM t`,
        spec: `
          tables:
            - { name: t, columns: [${id}], postgres: { partitionBy: RANGE (id) } }
            - { name: low, postgres: { partitionOf: t, partitionBound: FOR VALUES FROM (0) TO (5) } }`,
        check: 'SELECT * FROM t, m ORDER BY id',
      },
      {
        name: 'a serial column, a sequence and a grant',
        current: `CREATE TABLE t (id int PRIMARY KEY, n serial); INSERT INTO t (id) VALUES (2), (1); CREATE SEQUENCE s; SELECT setval('s', 40);
          CREATE TABLE u (id int); GRANT SELECT ON u TO PUBLIC`,
        spec: noted.spec,
        check: 'SELECT t.*, s.last_value AS s, q.last_value AS q, q.is_called FROM t, s, t_n_seq q ORDER BY id',
      },
    ],
    mysql: [
      {
        name: "the database's default collation, with the tables that follow it",
        current: `CREATE TABLE t (id int PRIMARY KEY, a text); INSERT INTO t VALUES (1, 'é')`,
        spec: `
          schemas: [{ name: any, mysql: { charset: latin1 } }]
          tables: [{ name: t, columns: [${id}, { name: a, type: text }] }]`,
        check: 'SELECT a, @@collation_database FROM t',
      },
      {
        name: 'a column, without moving a timestamp that follows updates',
        current: `CREATE TABLE t (id int PRIMARY KEY, a int, at datetime ON UPDATE CURRENT_TIMESTAMP); INSERT INTO t VALUES (1, 2, '2001-01-01')`,
        spec: `tables: [{ name: t, columns: [${id}, { name: at, type: datetime, mysql: { onUpdate: CURRENT_TIMESTAMP } }] }]`,
      },
    ],
    sqlite: [
      {
        name: 'rowids',
        current: 'CREATE TABLE t (id int); INSERT INTO t (rowid, id) VALUES (7, 1), (3, 2)',
        spec: '',
        check: 'SELECT rowid, id FROM t',
      },
    ],
  }[engine],
];

/** Gives `work` a database that holds `current`, and functions that apply the spec to it and undo that. */
function given(engine, { current, spec }, work) {
  return withDatabase(engine, async (connection, { url }) => {
    await runScript(connection, current);
    const [wanted, undoDir] = [await specOf(spec), join(folderWith(), 'undo')];
    const change = (source = url, options = {}) => apply(source, wanted, { allow, undoDir, ...options });
    await work({ connection, undoDir, url, change, back: (options, source = url) => undo(source, undoDir, options) });
  });
}

describe('undo', () => {
  forEachEngine((engine) => {
    for (const { name, check = 'SELECT * FROM t ORDER BY id', ...scenario } of roundTrips(engine)) {
      it(`restores ${name}`, () =>
        given(engine, scenario, async ({ connection, change, back }) => {
          const state = async () => [await catalogOf(engine, connection), await connection.query(check)];
          const before = await state();
          await change();
          await back({ allow: /taken/.test(name) ? allow : [] });
          assert.deepEqual(await state(), before);
          assert.equal(await back(), undefined);
        }));
    }

    it('restores every type exactly, in a dropped table and in dropped columns', () => {
      const current = preamble[engine] + tableOfEveryType(engine, 'gone') + tableOfEveryType(engine, 't');
      return given(engine, { current, spec: noted.spec }, async ({ connection, change, back }) => {
        const state = async () => [
          await storedValues(engine, connection, 'gone'),
          await storedValues(engine, connection, 't'),
        ];
        const before = await state();
        await change();
        await back();
        assert.deepEqual(await state(), before);
      });
    });

    it('restores a counter that is past the last row', () => {
      const current = `CREATE TABLE t (${counted[engine]}, a int); INSERT INTO t (a) VALUES (1), (2), (3); DELETE FROM t WHERE a > 1`;
      return given(engine, { current, spec: '' }, async ({ connection, change, back }) => {
        await change();
        await back();
        await connection.run('INSERT INTO t (a) VALUES (4)');
        assert.deepEqual(await rowsOf(connection, 'SELECT id FROM t ORDER BY id'), [[1], [4]]);
      });
    });

    it('refuses beforehand where rows could not be matched', () =>
      given(
        engine,
        {
          current: 'CREATE TABLE t (id int, a int); INSERT INTO t VALUES (1, 2)',
          spec: 'tables: [{ name: t, columns: [{ name: id, type: int }] }]',
        },
        async ({ connection, change }) => {
          await assert.rejects(change(), { name: 'RefusalError', code: 'cannot-undo', message: /t\.a .* no key/ });
          assert.deepEqual(await rowsOf(connection, 'SELECT a FROM t'), [[2]]);
        },
      ));

    if (engine === 'postgres')
      it('refuses beforehand to drop a field of rows that another table stores', () =>
        given(
          engine,
          {
            current: `CREATE TABLE t (id int PRIMARY KEY, a int); CREATE TABLE log (was t[]); INSERT INTO log VALUES ('{"(1,2)"}')`,
            spec: `tables:
  - { name: t, columns: [{ name: id, type: int, primaryKey: true }] }
  - { name: log, columns: [{ name: was, type: 't[]' }] }`,
          },
          async ({ connection, change }) => {
            await assert.rejects(change(), { code: 'cannot-undo', message: /stored in log\.was/ });
            assert.deepEqual(await rowsOf(connection, 'SELECT was::text FROM log'), [['{"(1,2)"}']]);
          },
        ));

    it('refuses, and changes nothing, if a newer row would lack a required value', () =>
      given(engine, noted, async ({ connection, change, back }) => {
        await change();
        await runScript(connection, 'DELETE FROM t WHERE id = 1; INSERT INTO t VALUES (3)');
        await assert.rejects(back({ allow }), { name: 'RefusalError', message: /1 row of t came after/ });
        await connection.run('DELETE FROM t WHERE id = 3');
        await back();
        assert.deepEqual(await rowsOf(connection, 'SELECT * FROM t'), [[2, 'b']]);
      }));

    it('counts it as data loss to overwrite converted values that have changed since', () =>
      given(engine, converted, async ({ connection, change, back }) => {
        await change();
        await connection.run('UPDATE t SET price = 5 WHERE id = 2');
        await assert.rejects(back(), { code: 'hazard-not-allowed', message: /data-loss +t\.price/ });
        await back({ allow: ['data-loss:t.price'] });
      }));

    it('refuses once the schema has moved on', () =>
      given(engine, noted, async ({ connection, change, back }) => {
        await change();
        await connection.run('ALTER TABLE t ADD COLUMN late int');
        await assert.rejects(back({ allow }), { code: 'schema-drift', message: /\+ column t\.late/ });
      }));

    it('can be run again after it fails halfway', () =>
      given(engine, noted, async ({ connection, change, back }) => {
        await change();
        const mend = breakStatement(connection, 'UPDATE t SET');
        await assert.rejects(back({}, connection), { name: engine === 'mysql' ? 'PartialError' : 'TrueupError' });
        mend();
        await back();
        assert.deepEqual(await rowsOf(connection, 'SELECT note FROM t ORDER BY id'), [['a'], ['b']]);
      }));
  });

  const lateWrites = [
    { engine: 'mysql', options: {}, exact: true },
    { engine: 'mysql', options: { online: true }, exact: false },
    { engine: 'postgres', options: { online: true }, exact: false },
    { engine: 'postgres', options: { commitEvery: 1 }, exact: true },
  ];
  for (const { engine, options, exact } of lateWrites) {
    describeEngine(engine, () => {
      it(`keeps what was written after the first saving, with ${JSON.stringify(options)}`, () => {
        const current = `${noted.current}; CREATE TABLE z (id int); CREATE TABLE p (id int PRIMARY KEY)`;
        const spec = `tables:
          - { name: u, renamedFrom: t, columns: [${id}, { name: p, type: int, references: { table: p } }] }
          - { name: p, columns: [${id}] }`;
        return given(engine, { current, spec }, async ({ connection, change, back }) => {
          const applier = await connection.openAnother();
          const { run } = applier;
          let written = false;
          applier.run = async (sql, given) => {
            if (!written && /RENAME/.test(sql) && !/trueup_scratch/.test(sql)) {
              written = true;
              const writer = exact && engine === 'postgres' ? applier : connection;
              await runScript(writer, `UPDATE t SET note = 'late' WHERE id = 2; INSERT INTO z VALUES (7)`);
            }
            return run.call(applier, sql, given);
          };
          const said = [];
          const hear = { onNotice: (line) => said.push(line), onPlan: ({ warnings }) => said.push(...warnings) };
          await change(applier, { ...options, ...hear }).finally(() => applier.close());
          assert.equal(/undo will lack[^]*not kept out of t,/.test(said.join('\n')), !exact, said.join('\n'));
          assert.equal(/lack/.test(said.join('\n')), !exact);
          await back({ allow });
          assert.deepEqual(await rowsOf(connection, 'SELECT note, z.id FROM t, z WHERE t.id = 2'), [['late', 7]]);
        });
      });
    });
  }

  describeEngine('mysql', () => {
    for (const [name, scenario] of Object.entries({ dropped: noted, converted })) {
      it(`keeps writers out from the last saving until the values are ${name}`, () =>
        given('mysql', scenario, async ({ connection, change }) => {
          const applier = await connection.openAnother();
          const { run } = applier;
          let outcome;
          await connection.run('SET SESSION lock_wait_timeout = 1');
          applier.run = async (sql, given) => {
            if (/^ALTER TABLE t\s+DROP/.test(sql))
              outcome = await connection.run('DELETE FROM t').catch(({ code }) => code);
            return run.call(applier, sql, given);
          };
          await change(applier).finally(() => applier.close());
          assert.equal(outcome, 'lock-timeout');
        }));
    }

    it('keeps what a killed apply had saved, and saves the rest again when that is finished', () => {
      const current = `${noted.current}; CREATE TABLE z (id int); INSERT INTO z VALUES (1)`;
      return given('mysql', { current, spec: noted.spec }, async ({ connection, change, back }) => {
        const doomed = await connection.openAnother();
        dieAt(doomed, 'DROP TABLE z');
        await assert.rejects(change(doomed));
        await assert.rejects(back(), { code: 'apply-unfinished' });
        await connection.run('INSERT INTO z VALUES (2)');
        await change();
        await back();
        assert.deepEqual(await rowsOf(connection, 'SELECT note FROM t JOIN z USING (id) ORDER BY id'), [['a'], ['b']]);
      });
    });
  });

  it('restores any floating-point number on SQLite', () =>
    given('sqlite', { current: 'CREATE TABLE t (x REAL)', spec: '' }, async ({ connection, change, back }) => {
      const bits = fc.sample(fc.uint8Array({ minLength: 8, maxLength: 8 }), { seed: 5, numRuns: 3000 });
      const numbers = bits.map((bytes) => Buffer.from(bytes).readDoubleBE()).filter((x) => x && Number.isFinite(x));
      await connection.transaction(async () => {
        for (const x of numbers) await connection.run('INSERT INTO t VALUES (?)', { parameters: [x] });
      });
      const before = await rowsOf(connection, 'SELECT x FROM t');
      await change();
      await back();
      assert.deepEqual(await rowsOf(connection, 'SELECT x FROM t'), before);
    }));

  it('writes private files, and notices a damaged one before it changes anything', () =>
    given('sqlite', noted, async ({ connection, change, back, undoDir }) => {
      await change();
      assert.deepEqual(readdirSync(undoDir), ['before.yaml', 'reverse.sql', 'undo.json', 'values-1.jsonl']);
      assert.equal(statSync(undoDir).mode & 0o777, 0o700);
      for (const name of readdirSync(undoDir)) assert.equal(statSync(join(undoDir, name)).mode & 0o777, 0o600);
      appendFileSync(join(undoDir, 'values-1.jsonl'), '["3","4"]\n');
      await assert.rejects(back(), { code: 'invalid-undo', message: /not as it was saved/ });
      assert.deepEqual(await rowsOf(connection, 'SELECT * FROM t'), [[1], [2]]);
    }));

  it('never writes over another undo or other files, and leaves none after a failure', () =>
    given('sqlite', noted, async ({ connection, change, undoDir, url }) => {
      const controller = new AbortController();
      await assert.rejects(change(url, { signal: controller.signal, onProgress: () => controller.abort() }));
      assert.deepEqual(readdirSync(undoDir), []);
      await change();
      await assert.rejects(apply(connection, await specOf(''), { allow, undoDir }), { code: 'undo-dir-in-use' });
      const taken = folderWith({ 'notes.txt': '' });
      await assert.rejects(apply(connection, await specOf(''), { allow, undoDir: taken }), { code: 'invalid-undo' });
    }));

  it('works from the command line, and asks first', () =>
    given('sqlite', noted, async ({ connection, undoDir, url }) => {
      const run = (...argv) => trueup([...argv, '--url', url]);
      const applied = await run(
        'apply',
        fileWith('s.yaml', `version: 1\n${noted.spec}`),
        '--yes',
        '--allow',
        'data-loss',
        '--undo-dir',
        undoDir,
      );
      assert.match(applied.stdout, /trueup undo/);
      assert.equal((await run('undo', undoDir)).code, 3);
      assert.match((await run('undo', undoDir, '--yes')).stdout, /\+ column note[^]*Undone/);
      assert.deepEqual(await rowsOf(connection, 'SELECT note FROM t'), [['a'], ['b']]);
      writeFileSync(join(undoDir, 'undo.json'), '{"format":"trueup-undo","version":2}');
      assert.match((await run('undo', undoDir, '--yes')).stderr, /version 2/);
    }));
});
