import assert from 'node:assert/strict';
import { join } from 'node:path';
import { migrateUp } from '../../src/features/migrations/migrate.ts';
import { readMigrations } from '../../src/features/migrations/folder.ts';
import { withDatabase as opened } from '../../src/providers/database.ts';
import { exited, fileWith, folderWith, trueup } from '../support/cli.js';
import { withLateWrite } from '../support/late-rows.js';
import { rowsOf, runScript } from '../support/scenario.js';
import { describeEngine, forEachEngine, withDatabase } from '../support/servers.js';
import { interfering } from '../support/undo.js';

const table = 'CREATE TABLE a (id int PRIMARY KEY, x text, y text, v decimal(10,4)); INSERT INTO a (id) VALUES (1)';
const fill = "UPDATE a SET x = 'filler'";
const precious = "UPDATE a SET x = 'precious'";

function given(engine, work, current = table) {
  return withDatabase(engine, async (connection, { url }) => {
    await runScript(connection, current);
    const migrate = async (texts, options) => {
      const folder = folderWith(Object.fromEntries(texts.map((sql, at) => [`${at + 1}_step.up.sql`, sql])));
      const migrations = await readMigrations(folder);
      return opened(url, (database) => migrateUp(database, migrations, { rehearse: false, ...options }));
    };
    const run = (sql, ...flags) => trueup(['run', fileWith('script.sql', sql), '--yes', '--url', url, ...flags]);
    await work({ connection, url, migrate, run, rows: (sql) => rowsOf(connection, sql) });
  });
}

/** Each is two migrations, and what a client writes between them. */
const betweenMigrations = [
  ['a new column', 'ALTER TABLE a ADD z int', 'UPDATE a SET z = 0', 'UPDATE a SET z = 7', 'SELECT z FROM a'],
  [
    'a new column with a default',
    'ALTER TABLE a ADD z int DEFAULT 5',
    'UPDATE a SET z = 0',
    'UPDATE a SET z = 7',
    'SELECT z FROM a',
  ],
  ['a new table', 'CREATE TABLE b (z int)', 'DELETE FROM b', 'INSERT INTO b VALUES (7)', 'SELECT z FROM b'],
  ['a column of NULLs', "UPDATE a SET x = 'one'", 'UPDATE a SET y = NULL', "UPDATE a SET y = '7'", 'SELECT y FROM a'],
];

/** Each fills what it has made or found empty, and must need no flag. */
const harmless = {
  'two columns': [`${fill}; UPDATE a SET y = 'other'`],
  'one column twice': [`${fill} WHERE id = 1; ${fill}`, fill],
  'columns with defaults': [
    "ALTER TABLE a ADD z int NOT NULL DEFAULT -5; ALTER TABLE a ADD w varchar(9) DEFAULT 'it''s'",
    "UPDATE a SET z = 1; UPDATE a SET w = 'b'",
  ],
  'rows that it has inserted': [
    'CREATE TABLE b (z int); INSERT INTO b VALUES (1)',
    'UPDATE b SET z = 2; DELETE FROM b',
  ],
  'a copied table': ['CREATE TABLE b AS SELECT id FROM a', 'DELETE FROM b'],
};
const harmlessOnServers = {
  'a column whose default has gone': [
    'ALTER TABLE a ADD z int DEFAULT 5',
    'ALTER TABLE a ALTER z DROP DEFAULT',
    'UPDATE a SET z = 1',
  ],
  'a column with the time': [
    'ALTER TABLE a ADD z timestamp(6) DEFAULT CURRENT_TIMESTAMP(6)',
    "UPDATE a SET z = '2020-01-01'",
  ],
};
const harmlessOn = {
  postgres: harmlessOnServers,
  mysql: {
    ...harmlessOnServers,
    'a required column with no default': [
      'ALTER TABLE a ADD z int NOT NULL, ADD w text NOT NULL',
      "UPDATE a SET z = 1, w = 'b'",
    ],
    'a column that a trigger sets': [
      "CREATE TRIGGER g BEFORE UPDATE ON a FOR EACH ROW SET NEW.y = 'set'",
      `${fill}; UPDATE a SET y = NULL`,
    ],
    'a table that it has locked': ['LOCK TABLES a WRITE; ALTER TABLE a ADD z int; UPDATE a SET z = 1; UNLOCK TABLES'],
    'a table with no row locks, from another': [
      'ALTER TABLE a ENGINE = MyISAM; CREATE TABLE b (n int)',
      'UPDATE a SET x = (SELECT max(n) FROM b AS other)',
    ],
  },
};

describe('a value that is written while SQL runs as written', () => {
  forEachEngine((engine) => {
    it('is not overwritten after the prompt', () =>
      given(engine, async ({ connection, migrate, rows }) => {
        await assert.rejects(migrate([fill], { confirm: () => connection.run(precious) }), { name: 'RefusalError' });
        assert.deepEqual(await rows('SELECT x FROM a'), [['precious']]);
      }));

    for (const [name, first, second, late, query] of betweenMigrations) {
      it(`is not overwritten between two migrations, in ${name}`, () =>
        given(engine, async ({ connection, migrate, rows }) => {
          const onDone = () => connection.run(late);
          await assert.rejects(migrate([first, second], { onDone }), {
            code: 'hazard-not-allowed',
            message: /1 row was written/,
          });
          assert.deepEqual((await rows(query)).flat().map(Number), [7]);
        }));
    }

    it('is not dropped by the migrations that build a database', () =>
      given(
        engine,
        async ({ connection, migrate, rows }) => {
          const texts = ['CREATE TABLE b (z int); CREATE TABLE c (z int)', 'DROP TABLE c; DROP TABLE b'];
          const onDone = () => connection.run('INSERT INTO b VALUES (7)');
          await assert.rejects(migrate(texts, { onDone }), { code: 'hazard-not-allowed', message: /data-loss on b/ });
          assert.deepEqual(await rows('SELECT z FROM b'), [[7]]);
        },
        '',
      ));

    for (const [name, texts] of Object.entries({ ...harmless, ...harmlessOn[engine] })) {
      it(`is not what a run finds in ${name}`, () =>
        given(engine, async ({ migrate }) => assert.equal((await migrate(texts)).pieces.length, texts.length)));
    }
  });

  for (const engine of ['postgres', 'mysql']) {
    describeEngine(engine, () => {
      const narrow = `ALTER TABLE a ${engine === 'mysql' ? 'MODIFY v' : 'ALTER v TYPE'} decimal(10,2)`;
      const late = "INSERT INTO a VALUES (2, 'precious', NULL, 1.2345)";
      const kept = [['precious', '1.2345']];
      const query = 'SELECT x, v FROM a WHERE id = 2';

      for (const [name, sql] of [
        ['overwritten', fill],
        ['rounded', narrow],
      ]) {
        it(`is not ${name} by run, if its transaction is still open`, () =>
          given(engine, async ({ url, run, rows }) => {
            exited(3, await withLateWrite(engine, url, late, () => run(sql)));
            assert.deepEqual(await rows(query), kept);
          }));

        it(`is not ${name} by a migration with no transaction, which goes through without it`, () =>
          given(engine, async ({ connection, url, migrate, rows }) => {
            const texts = [`-- trueup: no-transaction\n${sql}`];
            await assert.rejects(
              withLateWrite(engine, url, late, () => migrate(texts)),
              { name: 'RefusalError' },
            );
            assert.deepEqual(await rows(query), kept);
            await connection.run('DELETE FROM a WHERE id = 2');
            await migrate(texts);
            assert.deepEqual(await rows('SELECT state FROM trueup_migrations'), [['applied']]);
          }));
      }

      it('is overwritten, with no lock, if that is allowed', () =>
        given(engine, async ({ migrate }) => {
          assert.deepEqual((await migrate([fill], { allow: ['data-loss'] })).hazards, []);
        }));

      it('stops no reader while a column is filled', () =>
        given(engine, async ({ url, migrate, rows }) => {
          const read = async () => assert.deepEqual(await rows('SELECT id FROM a'), [[1]]);
          const { hazards } = await withLateWrite(
            engine,
            url,
            'INSERT INTO a (id) VALUES (2)',
            () => migrate([fill]),
            read,
          );
          assert.deepEqual(
            hazards.map(({ kind }) => kind),
            ['blocks-writes'],
          );
          assert.deepEqual(await rows('SELECT x FROM a'), [['filler'], ['filler']]);
        }));

      it('leaves no lock behind a step that is passed over', () =>
        given(engine, async ({ url, run, rows }) => {
          const script = `${narrow}; CREATE TABLE b (z int); INSERT INTO b VALUES (1)`;
          exited(4, await withLateWrite(engine, url, late, () => run(script, '--continue-on-error')));
          assert.deepEqual([await rows(query), await rows('SELECT z FROM b')], [kept, [[1]]]);
        }));
    });
  }

  describeEngine('postgres', () => {
    it('meets no deadlock where its table is filled and then altered', () =>
      given('postgres', async ({ url, migrate, rows }) => {
        const texts = [`${fill}; ALTER TABLE a ALTER x SET NOT NULL`];
        const write = (writer) => writer.run('INSERT INTO a (id) VALUES (2)');
        const { hazards } = await withLateWrite('postgres', url, 'SELECT * FROM a', () => migrate(texts), write);
        assert.ok(hazards.some(({ kind }) => kind === 'blocks-reads'));
        assert.deepEqual(await rows('SELECT x FROM a'), [['filler'], ['filler']]);
      }));
  });

  describeEngine('mysql', () => {
    for (const [from, to, kept, moved] of [
      ['int', "ENUM('1', '7', '2')", '1', '2'],
      ['decimal(3,0)', "set('1', '4', '2')", '1', '2'],
      ["enum('1', '7')", 'int', '1', '7'],
    ]) {
      for (const clause of ['MODIFY v', 'CHANGE V w']) {
        it(`is not converted by position from ${from} to ${to} by ${clause}`, () =>
          given(
            'mysql',
            async ({ connection, url, run, rows }) => {
              const script = `ALTER TABLE a ${clause} ${to}`;
              const values = async () => (await rows('SELECT * FROM a')).flat().map(String);
              const refusal = await withLateWrite('mysql', url, `INSERT INTO a VALUES ('${moved}')`, () => run(script));
              exited(3, refusal);
              assert.match(refusal.stderr, /1 row holds a value that would be converted by position/);
              assert.deepEqual(await values(), [kept, moved]);
              await connection.run(`DELETE FROM a WHERE v <> '${kept}'`);
              exited(0, await run(script));
              assert.deepEqual(await values(), [kept]);
            },
            `CREATE TABLE a (v ${from}); INSERT INTO a VALUES ('${kept}')`,
          ));
      }
    }

    it('is backfilled when the migration that failed on it is resumed', () =>
      given('mysql', async ({ connection, url, rows }) => {
        const spec = (more) =>
          `version: 1\ntables: [{ name: b, columns: [{ name: id, type: int, primaryKey: true }, { name: n, type: int${more} }] }]`;
        const cwd = folderWith({ 'old.yaml': spec(''), 'new.yaml': spec(', notNull: true, backfill: "5"') });
        const migrate = (...argv) =>
          trueup(['migrate', ...argv, '--migrations', join(cwd, 'migrations'), '--url', url]);
        await connection.run('DROP TABLE a');
        exited(0, await migrate('new', 'old', join(cwd, 'old.yaml')));
        exited(0, await migrate('up', '--yes'));
        exited(0, await migrate('new', 'new', join(cwd, 'new.yaml')));
        const migrations = await readMigrations(join(cwd, 'migrations'));
        const up = (source) => opened(source, (database) => migrateUp(database, migrations, { rehearse: false }));
        const write = () => connection.run('INSERT INTO b VALUES (1, NULL)');
        await assert.rejects(interfering(connection, /^ALTER TABLE b/, write, up), { name: 'PartialError' });
        await up(url);
        assert.deepEqual(await rows('SELECT n FROM b'), [[5]]);
      }));

    it('is not discarded with the list of its partition', () =>
      given(
        'mysql',
        async ({ connection, url, run, rows }) => {
          const split =
            'ALTER TABLE a REORGANIZE PARTITION p INTO (PARTITION q VALUES IN (1), PARTITION r VALUES IN (3))';
          exited(3, await withLateWrite('mysql', url, 'INSERT INTO a VALUES (2)', () => run(split)));
          await connection.run('UPDATE a SET id = 3 WHERE id = 2');
          exited(0, await run(split));
          assert.deepEqual(await rows('SELECT id FROM a PARTITION (q, r) ORDER BY id'), [[1], [3]]);
        },
        'CREATE TABLE a (id int) PARTITION BY LIST (id) (PARTITION p VALUES IN (1, 2, 3)); INSERT INTO a VALUES (1)',
      ));

    for (const [type, value] of [
      ['decimal(6,4)', '1234.0000'],
      ['decimal(10,4) NOT NULL', null],
    ]) {
      it(`is not made to fit ${type} by a script that has left strict mode`, () =>
        given('mysql', async ({ connection, url, run, rows }) => {
          const script = `SET sql_mode = ''; ALTER TABLE a MODIFY v ${type}`;
          await connection.run('UPDATE a SET v = 1');
          const late = `INSERT INTO a (id, v) VALUES (2, ${value})`;
          const { stderr } = await withLateWrite('mysql', url, late, () => run(script));
          assert.match(stderr, /a\.v cannot become/);
          assert.deepEqual(await rows('SELECT v FROM a WHERE id = 2'), [[value]]);
          await connection.run('DELETE FROM a WHERE id = 2');
          exited(0, await run(script));
        }));
    }

    it('is not risked by a statement that asks for no lock', () =>
      given('mysql', async ({ run }) => {
        assert.match(
          exited(3, await run('ALTER TABLE a MODIFY v decimal(10,2), LOCK = NONE')).stderr,
          /without a lock/,
        );
      }));

    it('is kept out of a table that also gets a foreign key', () =>
      given('mysql', async ({ run, rows }) => {
        const script = `CREATE TABLE p (id int PRIMARY KEY); INSERT INTO p VALUES (1);
          ALTER TABLE a MODIFY v decimal(10,2), ADD FOREIGN KEY (id) REFERENCES p (id)`;
        exited(0, await run(script));
        await assert.rejects(rows('INSERT INTO a (id) VALUES (2)'), { code: 'constraint-violation' });
      }));
  });
});
