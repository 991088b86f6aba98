import assert from 'node:assert/strict';
import { appendFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { apply } from '../../../src/index.ts';
import { fileWith, folderWith, trueup } from '../../support/cli.js';
import { preamble, storedValues, tableOfEveryType } from '../../support/every-type.js';
import { breakStatement } from '../../support/faults.js';
import { rowsOf, specOf } from '../../support/scenario.js';
import { forEachEngine } from '../../support/servers.js';
import { allow, converted, given, id, noted, providerOf, state, table } from '../../support/undo.js';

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
const updates = {
  postgres: logging.postgres.replace('INSERT ON', 'UPDATE ON'),
  mysql: logging.mysql.replace('INSERT ON', 'UPDATE ON'),
  sqlite: logging.sqlite.replace('INSERT ON', 'UPDATE ON'),
};

/** A column of type `from`, which holds these values, becomes `to`. */
const conversion = (from, to, values, read = 'v') => ({
  name: `${from} that became ${to}`,
  current: `CREATE TABLE t (id int PRIMARY KEY, v ${from});
    INSERT INTO t VALUES (0, NULL), ${values.map((value, at) => `(${at + 1}, ${value})`).join(', ')}`,
  spec: table(`{ name: v, type: "${to}" }`),
  check: `SELECT ${read} AS v FROM t ORDER BY id`,
});

const roundTrips = (engine) => [
  conversion('varchar(4)', 'decimal(14,2)', [`'1.10'`, `'1.1'`, `'7'`]),
  {
    name: 'a key that was widened, beside a column that was dropped and one that was both converted and filled',
    current: `CREATE TABLE t (id int PRIMARY KEY, a int, b int); INSERT INTO t VALUES (1, NULL, 5), (2, 3, 6)`,
    spec: `tables: [{ name: t, columns: [{ name: id, type: bigint, primaryKey: true },
      { name: a, type: "decimal(12,2)", notNull: true, backfill: "0" }] }]`,
  },
  {
    name: 'NULLs whose backfill the old type and the old constraints would refuse',
    current: `CREATE TABLE t (id int PRIMARY KEY, a varchar(1), b int${engine === 'mysql' ? '' : ' UNIQUE'}); INSERT INTO t (id) VALUES (1), (2)`,
    spec: table(
      `{ name: a, type: varchar(9), notNull: true, backfill: "'none'" }`,
      '{ name: b, type: int, notNull: true, backfill: "0" }',
    ),
  },
  {
    name: 'a key that converts back exactly',
    current: `CREATE TABLE t (id varchar(9) PRIMARY KEY, a int); INSERT INTO t VALUES ('1', 5), ('20', 6)`,
    spec: table(),
  },
  {
    name: 'columns of a table whose trigger the filter leaves out, without setting it off',
    current: `CREATE TABLE log (n int); CREATE TABLE t (id int PRIMARY KEY, a int, b int);
      INSERT INTO t VALUES (1, NULL, 5); ${updates[engine]}`,
    spec: table('{ name: a, type: int, notNull: true, backfill: "0" }'),
    options: { exclude: ['log', 'trigger:logs', 'function:f'] },
    check: 'SELECT t.*, (SELECT COUNT(*) FROM log) AS logged FROM t',
  },
  {
    name: 'the counter of a column that stayed',
    current: `CREATE TABLE t (${counted[engine]}, a int); INSERT INTO t (a) VALUES (1), (2), (3); DELETE FROM t WHERE a > 1`,
    spec: table('{ name: a, type: int }'),
    check: {
      postgres: 'SELECT last_value, is_called FROM t_id_seq',
      mysql: 'SHOW CREATE TABLE t',
      sqlite: 'SELECT * FROM sqlite_sequence',
    }[engine],
  },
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
      conversion('char(1)', 'boolean', [`'y'`, `'t'`, `'0'`]),
      conversion('varchar(32)', 'uuid', [`'A0EEBC999C0B4EF8BB6D6BB9BD380A11'`]),
      conversion('json', 'jsonb', [`'{"b": 1,  "a": 2}'`], 'v::text'),
      conversion('numeric', 'numeric(8,3)', ['1.5', '1.50'], 'v::text'),
      conversion('text', 'date', [`'2020-1-2'`]),
      {
        name: 'labels that `using` merged in an enum of the same name',
        current: `CREATE TYPE e AS ENUM ('a', 'b'); CREATE TABLE t (id int PRIMARY KEY, v e); INSERT INTO t VALUES (1, 'a'), (2, 'b')`,
        spec: `enums: [{ name: e, values: [a] }]\n${table(`{ name: v, type: e, using: "'a'" }`)}`,
      },
      {
        name: 'a column with a label that the apply removed, and NULLs that took one which it added',
        current: `CREATE TYPE e AS ENUM ('a', 'b'); CREATE TYPE f AS ENUM ('a');
          CREATE TABLE t (id int PRIMARY KEY, v e, w f); INSERT INTO t VALUES (1, 'b', NULL)`,
        spec: `enums: [{ name: e, values: [a] }, { name: f, values: [a, z] }]
${table(`{ name: w, type: f, notNull: true, backfill: "'z'" }`)}`,
        options: { online: true },
      },
      ...Object.entries({
        'rows that moved from the default partition to a new one': [
          ['DEFAULT'],
          ['DEFAULT', 'FOR VALUES FROM (0) TO (5)'],
        ],
        'a partition of which some rows moved to another': [
          ['FOR VALUES FROM (0) TO (3)', 'FOR VALUES FROM (3) TO (9)'],
          ['FOR VALUES FROM (0) TO (5)'],
        ],
      }).map(([name, [from, to]]) => ({
        name: `${name}, and their required column`,
        current: `CREATE TABLE t (id int PRIMARY KEY, a int NOT NULL) PARTITION BY RANGE (id);
          ${from.map((bound, at) => `CREATE TABLE p${at} PARTITION OF t ${bound};`).join(' ')}
          INSERT INTO t VALUES (1, 10), (4, 40), (6, 60)`,
        spec: `tables: [{ name: t, columns: [${id}], postgres: { partitionBy: RANGE (id) } },
          ${to.map((bound, at) => `{ name: p${at}, postgres: { partitionOf: t, partitionBound: ${bound} } }`)}]`,
        check: 'SELECT tableoid::regclass::text, * FROM t ORDER BY id',
      })),
      {
        name: "a column, without setting off a partition's own trigger",
        current: `CREATE TABLE log (n int); CREATE TABLE p (id int PRIMARY KEY, a int) PARTITION BY RANGE (id);
          CREATE TABLE t PARTITION OF p DEFAULT; INSERT INTO p VALUES (1, 2); ${updates.postgres}`,
        spec: `
          tables:
            - { name: p, columns: [${id}], postgres: { partitionBy: RANGE (id) } }
            - { name: t, postgres: { partitionOf: p, partitionBound: DEFAULT } }`,
        options: { exclude: ['log', 'trigger:logs', 'function:f'] },
        check: 'SELECT t.*, (SELECT COUNT(*) FROM log) AS logged FROM t',
      },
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
      conversion('varchar(19)', 'datetime', [`'2020-1-2 3:04'`, `'2020-01-02'`]),
      conversion('text', 'json', [`'{"b": 1,  "a": 2}'`]),
      conversion('varchar(9)', "set('a','b')", [`'b,a'`]),
      conversion('datetime', 'timestamp', [`'2020-01-02 03:04:05'`]),
      {
        name: 'a column, without moving a timestamp that the apply made follow updates',
        current: `CREATE TABLE t (id int PRIMARY KEY, a int, at datetime); INSERT INTO t VALUES (1, 2, '2001-01-01')`,
        spec: table('{ name: at, type: datetime, mysql: { onUpdate: CURRENT_TIMESTAMP } }'),
      },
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
      conversion('blob', 'text', ['1', '1.5', `'1'`, `x'00'`], 'quote(v)'),
      {
        name: 'rowids',
        current: 'CREATE TABLE t (id int); INSERT INTO t (rowid, id) VALUES (7, 1), (3, 2)',
        spec: '',
        check: 'SELECT rowid, id FROM t',
      },
    ],
  }[engine],
];

describe('undo', () => {
  forEachEngine((engine) => {
    for (const { name, check = 'SELECT * FROM t ORDER BY id', ...scenario } of roundTrips(engine)) {
      it(`restores ${name}`, () =>
        given(engine, scenario, async ({ connection, change, back }) => {
          const before = await state(engine, connection, check);
          await change();
          await back({ allow: /taken|to a new one/.test(name) ? allow : [] });
          assert.deepEqual(await state(engine, connection, check), before);
          assert.equal(await back(), undefined);
        }));
    }

    it('restores every type exactly, in a dropped table and in dropped columns', () => {
      const current = preamble[engine] + tableOfEveryType(engine, 'gone') + tableOfEveryType(engine, 't');
      return given(engine, { current, spec: noted.spec }, async ({ connection, change, back }) => {
        const stored = async () => [
          await storedValues(engine, connection, 'gone'),
          await storedValues(engine, connection, 't'),
        ];
        const before = await stored();
        await change();
        await back();
        assert.deepEqual(await stored(), before);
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

    if (engine === 'mysql')
      it("restores a sequence's position", async function () {
        if ((await providerOf(engine)) !== 'mariadb') this.skip();
        const current = 'CREATE SEQUENCE s NOCACHE; DO SETVAL(s, 40)';
        await given(engine, { current, spec: '' }, async ({ connection, change, back }) => {
          await change();
          await back();
          assert.deepEqual(await rowsOf(connection, 'SELECT NEXTVAL(s)'), [[41]]);
        });
      });

    it('refuses once the schema has moved on', () =>
      given(engine, noted, async ({ connection, change, back }) => {
        await change();
        await connection.run('ALTER TABLE t ADD COLUMN late int');
        await assert.rejects(back({ allow }), { code: 'schema-drift', message: /\+ column t\.late/ });
      }));

    it('can be run again after it fails halfway', () =>
      given(engine, noted, async ({ connection, change, back }) => {
        await change();
        const mend = breakStatement(connection, 'WHERE id = ');
        await assert.rejects(back({}, connection), { name: engine === 'mysql' ? 'PartialError' : 'TrueupError' });
        mend();
        await back();
        assert.deepEqual(await rowsOf(connection, 'SELECT note FROM t ORDER BY id'), [['a'], ['b']]);
      }));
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
      writeFileSync(join(undoDir, 'undo.json'), '{"format":"trueup-undo","version":3}');
      assert.match((await run('undo', undoDir, '--yes')).stderr, /version 3/);
    }));
});
