import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { diff } from '../../../src/features/diff.ts';
import { run } from '../../../src/features/run.ts';
import { openSource } from '../../../src/features/source.ts';
import { apply, load, plan } from '../../../src/index.ts';
import { withDatabase } from '../../../src/providers/database.ts';
import { exited, fileWith, folderWith } from '../../support/cli.js';
import { freshDatabase } from '../../support/fresh-database.js';
import { withLateWrite } from '../../support/late-rows.js';
import { assertSettled, inspectedSpec, specOf } from '../../support/scenario.js';
import { describeEngine, sharedServer } from '../../support/servers.js';
import { onMariadb, onMysql, tableSpec, withChecks } from './support.js';

/** Its clocks go forward at 01:00 UTC on 31 March 2024, and back at 01:00 UTC on 27 October. */
const zone = 'Seasonal';
const defineZone = `INSERT IGNORE INTO mysql.time_zone VALUES (7001, 'N'); INSERT IGNORE INTO mysql.time_zone_name VALUES ('${zone}', 7001);
  INSERT IGNORE INTO mysql.time_zone_transition_type VALUES (7001, 0, 3600, 0, 'W'), (7001, 1, 7200, 1, 'S');
  INSERT IGNORE INTO mysql.time_zone_transition VALUES (7001, 1711846800, 1), (7001, 1729990800, 0)`;

/** Both are 02:30 in that zone. */
const twice = [1729989000, 1729992600];
const sqlSpec = (sql) => load(fileWith('spec.sql', sql));

describeEngine('mysql', () => {
  const database = freshDatabase('mysql');
  const applyTable = async (columns, rest) => apply(database.connection, await specOf(tableSpec(columns, rest)));

  describe('in a zone with summer time', () => {
    const instants = async (column) =>
      (await database.rows(`SELECT UNIX_TIMESTAMP(${column}) FROM t WHERE id < 3 ORDER BY id`)).map(Number);
    const at = '{ name: at, type: timestamp }';
    const start = (columns = '') =>
      database.sql(`${defineZone}; CREATE TABLE t (id int PRIMARY KEY, at timestamp NULL ${columns}); SET time_zone = '+00:00';
        INSERT INTO t (id, at) VALUES (1, FROM_UNIXTIME(${twice[0]})), (2, FROM_UNIXTIME(${twice[1]})), (3, NULL);
        SET time_zone = '${zone}'`);

    const keeping = {
      'another column changes its type': [', n int', [at, '{ name: n, type: bigint }']],
      'it gains precision': ['', ['{ name: at, type: timestamp(3) }']],
      'it becomes unique': ['', ['{ name: at, type: timestamp, unique: true }']],
      'a column is added with the local time': ['', [at, '{ name: d, type: datetime, default: { sql: now() } }']],
      'it is filled, and another column is converted': [
        ', n int DEFAULT 1',
        [
          '{ name: at, type: timestamp, notNull: true, backfill: now() }',
          '{ name: n, type: text, using: { from: int, sql: n * 2 } }',
        ],
      ],
      'it is filled and gains precision': ['', ['{ name: at, type: timestamp(6), notNull: true, backfill: now() }']],
      'it is filled along with another': [
        ', n int',
        [
          '{ name: at, type: timestamp, notNull: true, backfill: now() }',
          '{ name: n, type: int, notNull: true, backfill: "0" }',
        ],
      ],
    };
    for (const [title, [old, columns]] of Object.entries(keeping)) {
      it(`keeps a TIMESTAMP of the repeated hour when ${title}`, async () => {
        await start(old);
        await applyTable(columns);
        assert.deepEqual(await instants('at'), twice);
        assert.deepEqual(await database.rows('SELECT @@time_zone'), [[zone]]);
      });
    }

    it("copies such a TIMESTAMP exactly, and computes the spec's expressions in the zone", async () => {
      await start(", d datetime DEFAULT '2024-07-01 12:00:00'");
      await database.sql("ALTER TABLE t ADD s timestamp NULL DEFAULT '2024-07-01 12:00:00'");
      await applyTable([
        at,
        '{ name: d, type: timestamp, using: { from: datetime, sql: d + INTERVAL 1 HOUR } }',
        "{ name: s, type: timestamp, default: '2024-07-01 12:00:00' }",
        '{ name: copy, type: timestamp, backfill: at }',
        '{ name: hour, type: int, backfill: HOUR(at) }',
      ]);
      assert.deepEqual([await instants('at'), await instants('copy')], [twice, twice]);
      assert.deepEqual(await database.rows('SELECT hour, HOUR(d), HOUR(s) FROM t WHERE id = 1'), [[2, 13, 12]]);
    });

    it('keeps it or refuses, where the same ALTER needs the zone', async () => {
      await start(", d datetime DEFAULT '2024-07-01 12:00:00'");
      const converting = applyTable([at, '{ name: d, type: timestamp }']);
      await (onMysql(database.connection.server) ? assert.rejects(converting, /would move/) : converting);
      assert.deepEqual(await instants('at'), twice);
      await database.sql('UPDATE t SET at = NULL');
      await applyTable([at, '{ name: d, type: timestamp }']);
      assert.deepEqual(await database.rows('SELECT DISTINCT HOUR(d) FROM t'), [[12]]);
    });

    it('keeps it or refuses, where an open transaction has written it', async () => {
      await start(', n int');
      await database.sql('UPDATE t SET at = NULL');
      const spec = await specOf(
        tableSpec([at, '{ name: n, type: bigint }', "{ name: s, type: timestamp, default: '2024-07-01 12:00:00' }"]),
      );
      const late = `SET time_zone = '+00:00'; UPDATE t SET at = FROM_UNIXTIME(IF(id = 1, ${twice}))`;
      const applying = withLateWrite('mysql', database.url, late, () => apply(database.connection, spec));
      await (onMysql(database.connection.server) ? assert.rejects(applying, /would move/) : applying);
      assert.deepEqual(await instants('at'), twice);
    });

    it('keeps it through a hand-written ALTER, or refuses', async () => {
      await start(', n int');
      const runSql = async (sql) => {
        const spec = await specOf(`operations: [{ type: RUN_SQL, /SQL_P/SQL: "${sql}" }]`);
        await withDatabase(database.connection, (opened) => run(opened, spec));
      };
      await runSql('ALTER TABLE t MODIFY n bigint;');
      await runSql('ALTER TABLE t ADD seen datetime DEFAULT now(), ADD INDEX (at), LOCK = NONE');
      const converting = runSql('ALTER TABLE t MODIFY seen timestamp NULL');
      await (onMysql(database.connection.server) ? assert.rejects(converting, /would move/) : converting);
      await runSql('ALTER TABLE t PARTITION BY RANGE (id) (PARTITION a VALUES LESS THAN (9))');
      await runSql(
        "ALTER TABLE t ADD PARTITION (PARTITION b VALUES LESS THAN (TO_DAYS(TIMESTAMP '2030-01-01 00:00:00')))",
      );
      assert.deepEqual(await instants('at'), twice);
    });

    it('does not refuse for the sake of one that is dropped', async () => {
      await start(", d datetime DEFAULT '2024-07-01 12:00:00'");
      await apply(database.connection, await specOf(tableSpec(['{ name: d, type: timestamp }'])), {
        allow: ['data-loss'],
      });
      assert.deepEqual(await database.rows('SELECT DISTINCT HOUR(d) FROM t'), [[12]]);
    });

    it('refuses to convert between an instant and a local time that is skipped or repeated, and no other', async () => {
      await start(', a timestamp NULL, b datetime, c varchar(20), d datetime');
      await database.sql(
        `UPDATE t SET a = at, b = '2024-10-27 02:00', c = '2024-10-27 02:59:59', d = '2024-03-31 02:30'`,
      );
      const types = { at: 'datetime', a: 'varchar(20)', b: 'timestamp', c: 'timestamp', d: 'timestamp' };
      const columns = Object.entries(types).map(([name, type]) => `{ name: ${name}, type: ${type} }`);
      const { message } = await applyTable(columns).catch((error) => error);
      assert.deepEqual(message.match(/(?<=t\.)\w+(?= cannot become.*two ways)/g).sort(), Object.keys(types).sort());
      await database.sql(
        `UPDATE t SET at = '2024-10-27 01:59:59', a = at, b = '2024-10-27 03:00', c = b, d = '2024-03-31 03:00'`,
      );
      await applyTable(columns);
      assert.deepEqual(
        await database.rows("SELECT DISTINCT CONCAT_WS(' ', TIME(at), RIGHT(a, 8), TIME(b), TIME(d)) FROM t"),
        [['01:59:59 01:59:59 03:00:00 03:00:00']],
      );
    });
  });

  describe("a session's own settings", () => {
    it('stop no check, cut no value, and are left as they were', async () => {
      const own = 'max_join_size = 1, group_concat_max_len = 4, completion_type = 2, sql_auto_is_null = 1';
      await database.sql(
        `CREATE TABLE t (id int PRIMARY KEY, n varchar(9)); INSERT INTO t VALUES (1, '10'), (2, '20'), (3, '30')`,
      );
      if (onMariadb(database.connection.server))
        await database.sql("SET default_regex_flags = 'MULTILINE', innodb_compression_default = 1");
      await database.sql(`SET ${own}`);
      await applyTable(
        [
          '{ name: n, type: int }',
          '{ name: every, type: text, backfill: (SELECT GROUP_CONCAT(id ORDER BY id) FROM t) }',
        ],
        '  - { name: u, columns: [{ name: id, type: int, primaryKey: true }], rows: { values: [{ id: 1 }] } }',
      );
      assert.deepEqual(await database.rows('SELECT every, @@group_concat_max_len FROM t WHERE id = 1'), [['1,2,3', 4]]);
    });

    it('cut no quotient, and leave a generated one as it is', async () => {
      await database.sql(`SET div_precision_increment = 0; CREATE TABLE t (id int PRIMARY KEY, cents int);
        CREATE TABLE u (n int, half decimal(5,2) AS (n / 2) STORED, m int);
        INSERT INTO t VALUES (1, 1950); INSERT INTO u (n) VALUES (3)`);
      const before = await database.rows('SELECT half FROM u');
      const half = '{ name: half, type: "decimal(5,2)", generated: { sql: n / 2, stored: true } }';
      await applyTable(
        ['{ name: cents, type: "decimal(10,2)", using: { from: int, sql: cents / 100 } }'],
        `  - { name: u, columns: [{ name: n, type: int }, ${half}, { name: m, type: bigint }] }`,
      );
      assert.deepEqual(await database.rows('SELECT CONCAT(cents), @@div_precision_increment FROM t'), [['19.50', 0]]);
      assert.deepEqual(await database.rows('SELECT half FROM u'), before);
    });

    it('do not move the schedule of an event that is replaced', async () => {
      const sqlWith = (value) =>
        `CREATE EVENT e ON SCHEDULE EVERY 1 DAY STARTS '2037-01-01 03:00:00' DO SET @a = ${value}`;
      await database.sql(`SET time_zone = '+09:00'; ${sqlWith(1)}; SET time_zone = '-03:00'`);
      await apply(database.connection, await sqlSpec(sqlWith(2)));
      const found = `SELECT CONCAT_WS(' ', time_zone, starts, event_definition), @@time_zone FROM information_schema.events
        WHERE event_schema = DATABASE()`;
      assert.deepEqual(await database.rows(found), [['+09:00 2037-01-01 03:00:00 SET @a = 2', '-03:00']]);
    });

    it('are those of the scratch database, also on another server', async function () {
      if (!withChecks(database.connection.server)) this.skip();
      const sql = String.raw`CREATE TABLE "t" (id real, path varchar(9) DEFAULT 'a\', at timestamp, CHECK (path || 'x' <> 'x'));
        CREATE TABLE p (at timestamp NOT NULL DEFAULT '2030-01-01') PARTITION BY RANGE (UNIX_TIMESTAMP(at))
          (PARTITION p1 VALUES LESS THAN (UNIX_TIMESTAMP('2024-07-01 00:00:00')));`;
      const dump = `SET time_zone = '+00:00'; CREATE TABLE d (at timestamp NULL DEFAULT '2024-07-01 00:00:00');`;
      await database.sql(`${defineZone}; SET time_zone = '${zone}', default_storage_engine = MyISAM,
        explicit_defaults_for_timestamp = 0, sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES'`);
      await database.connection.run(`SET default_storage_engine = InnoDB; ${sql}`);
      await database.connection.run(`SET default_storage_engine = MyISAM; ${dump} SET time_zone = '${zone}'`);
      const spec = await load(folderWith({ 'a.sql': `SET default_storage_engine = InnoDB; ${sql}`, 'b.sql': dump }));
      await assertSettled(database.connection, spec);
      const devUrl = `${(await sharedServer('mysql')).url}/mysql`;
      assert.deepEqual((await plan(database.connection, spec, { devUrl })).steps, []);
    });

    it('neither hide nor lose a migration that has been applied', async () => {
      const files = { '1_a.up.sql': 'CREATE TABLE t (n int)', '2_b.up.sql': 'INSERT INTO t VALUES (1)' };
      const migrateUp = ['migrate', 'up', '--migrations', folderWith(files), '--yes'];
      await database.sql('SET GLOBAL sql_select_limit = 1, GLOBAL default_storage_engine = MEMORY');
      try {
        exited(0, await database.trueup(...migrateUp));
        exited(0, await database.trueup(...migrateUp));
      } finally {
        await database.sql('SET GLOBAL sql_select_limit = DEFAULT, GLOBAL default_storage_engine = InnoDB');
      }
      assert.match((await database.rows('SHOW CREATE TABLE trueup_migrations'))[0][1], /ENGINE=InnoDB/);
      assert.deepEqual(await database.rows('SELECT n FROM t'), [[1]]);
    });

    it('do not keep a zero date out of a SQL spec', async () => {
      await database.sql("SET sql_mode = 'TRADITIONAL'");
      const spec =
        await sqlSpec(`CREATE TABLE t (a datetime NOT NULL DEFAULT '0000-00-00 00:00:00', b date DEFAULT '2024-00-00');
        CREATE INDEX by_a ON t (a); CREATE PROCEDURE p() SELECT 1`);
      await apply(database.connection, spec);
      await assertSettled(database.connection, spec);
      const found = `SELECT CONCAT(a, ' ', b), CONCAT(sql_mode LIKE '%TRADITIONAL%') FROM t, information_schema.routines
        WHERE routine_schema = DATABASE()`;
      await database.sql("SET sql_mode = ''; INSERT INTO t () VALUES ()");
      assert.deepEqual(await database.rows(found), [['0000-00-00 00:00:00 2024-00-00', '1']]);
    });

    it('are no part of a replay, which reads a migration as `migrate` does', async () => {
      const folder = folderWith({
        '1_a.up.sql': 'CREATE TABLE t (n real, at timestamp); CREATE PROCEDURE p() SELECT 1;',
      });
      exited(0, await database.trueup('migrate', 'up', '--migrations', folder, '--yes'));
      const modes =
        'SELECT CONCAT(sql_mode = @@sql_mode) FROM information_schema.routines WHERE routine_schema = DATABASE()';
      assert.deepEqual(await database.rows(modes), [['1']]);
      await database.sql("SET sql_mode = 'REAL_AS_FLOAT', explicit_defaults_for_timestamp = 0");
      const sources = [
        await openSource(folder),
        { kind: 'snapshot', catalog: await database.connection.metaStore.update() },
      ];
      assert.deepEqual((await diff(...sources, { like: database.connection, exclude: ['procedure:p'] })).steps, []);
    });
  });

  it('gives a FLOAT every digit of its default, and tells two apart that print alike', async () => {
    const sqlWith = (size) =>
      `CREATE TABLE t (id int PRIMARY KEY, a float DEFAULT ${size}, b float NOT NULL DEFAULT 1.0000001, c float DEFAULT 0.1)`;
    const defaults = async (id) => {
      await database.sql(`INSERT INTO t (id) VALUES (${id})`);
      return database.rows(`SELECT a + 0e0, b + 0e0 FROM t WHERE id = ${id}`);
    };
    await apply(database.connection, await sqlSpec(sqlWith(1234567)));
    await assertSettled(database.connection, await inspectedSpec(database.connection));
    assert.deepEqual(await defaults(1), [[1234567, Math.fround(1.0000001)]]);
    await applyTable([
      '{ name: a, type: float, default: 1.234568e6 }',
      '{ name: b, type: float, notNull: true, default: 1.00000011 }',
      '{ name: c, type: float, default: 0.1 }',
    ]);
    await assertSettled(database.connection, await sqlSpec(sqlWith(1234568)));
    assert.deepEqual(await defaults(2), [[1234568, Math.fround(1.0000001)]]);
  });

  it('keeps such a default through other changes to its table', async () => {
    await database.sql(
      'CREATE TABLE t (id int PRIMARY KEY, a float DEFAULT 1234567, old float DEFAULT 7654321, n int)',
    );
    const floats = [
      '{ name: a, type: float, default: 1234567 }',
      '{ name: b, type: float, default: 7654321, renamedFrom: old }',
      '{ name: c, type: float, default: 1111111 }',
    ];
    await applyTable([...floats, '{ name: n, type: bigint }']);
    await applyTable([...floats, '{ name: n, type: bigint, unique: true }']);
    await database.sql('INSERT INTO t (id) VALUES (1)');
    assert.deepEqual(await database.rows('SELECT a + 0e0, b + 0e0, c + 0e0 FROM t'), [[1234567, 7654321, 1111111]]);
  });

  it('keeps it while the table is locked, through migrations, and through hand-written SQL', async () => {
    const folder = folderWith({});
    const sqlWith = (type) => `CREATE TABLE tank (id int PRIMARY KEY, a float DEFAULT 1234567, n ${type});
      CREATE INDEX by_n ON tank (n)`;
    for (const type of ['decimal(5,2)', 'int'])
      exited(0, await database.trueup('migrate', 'new', 'x', fileWith('a.sql', sqlWith(type)), '--migrations', folder));
    writeFileSync(
      join(folder, '99990101000000_by_hand.up.sql'),
      `DROP INDEX by_n ON tank; ALTER TABLE tank ADD b float DEFAULT 7654321, ADD c float DEFAULT 1111111;
      ALTER TABLE tank ALTER b SET DEFAULT 2, DROP COLUMN c, RENAME TO vat; INSERT INTO vat (id) VALUES (1);`,
    );
    exited(0, await database.trueup('migrate', 'up', '--migrations', folder, '--yes', '--allow', 'data-loss'));
    assert.deepEqual(await database.rows('SELECT a + 0e0, b + 0e0 FROM vat'), [[1234567, 2]]);
  });

  it('reads an event that names the real database, and does not let it run', async () => {
    const sqlWith = (status) => `CREATE TABLE t (id int);
      CREATE EVENT e ON SCHEDULE EVERY 1 SECOND ${status} DO DELETE FROM ${database.name}.t;
      /*!50106 CREATE EVENT f ON SCHEDULE EVERY 1 DAY STARTS '2037-01-01' DISABLE DO SET @a = 1 */;
      ALTER EVENT f DO UPDATE ${database.name}.t SET id = 2;`;
    await database.sql(`${sqlWith('DISABLE')} INSERT INTO t VALUES (1)`);
    await assertSettled(database.connection, await sqlSpec(sqlWith('DISABLE')));
    const [[scheduler]] = await database.rows('SELECT @@event_scheduler');
    await database.sql('SET GLOBAL event_scheduler = ON');
    try {
      const running = await openSource(fileWith('a.sql', `${sqlWith('')} DO SLEEP(0.3)`));
      const { changes } = await diff(running, { kind: 'database', url: database.url });
      assert.deepEqual(
        changes.map(({ name }) => name),
        ['e'],
      );
    } finally {
      await database.sql(`SET GLOBAL event_scheduler = ${scheduler}`);
    }
    assert.deepEqual(await database.rows('SELECT id FROM t'), [[1]]);
  });
});
