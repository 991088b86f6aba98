import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { exited, fileWith, folderWith, spawnTrueup } from '../support/cli.js';
import { freshDatabase } from '../support/fresh-database.js';
import { describeEngine, forEachEngine } from '../support/servers.js';

const listDatabases = {
  postgres: "SELECT datname FROM pg_database WHERE datname LIKE 'trueup%'",
  mysql: "SELECT schema_name FROM information_schema.schemata WHERE schema_name LIKE 'trueup%'",
};

/** Applies the files, checks that they then match, and gives the warnings. */
async function converge(database, files) {
  const folder = folderWith(typeof files === 'string' ? { 'dump.sql': files } : files);
  const { stderr } = exited(0, await database.trueup('apply', folder, '--yes'));
  exited(0, await database.trueup('plan', folder, '--exit-code'));
  return stderr;
}

const refusal = async (database, sql) => exited(1, await database.trueup('plan', fileWith('a.sql', sql))).stderr;
const inspected = async (database) => exited(0, await database.trueup('inspect')).stdout;

describe('SQL files as a spec', () => {
  forEachEngine((engine) => {
    const database = freshDatabase(engine, async () => {
      if (listDatabases[engine]) assert.deepEqual(await database.rows(listDatabases[engine]), []);
    });

    it('load in any order, with alterations kept in theirs', async () => {
      await converge(database, {
        '1.sql': 'DROP VIEW IF EXISTS v; CREATE VIEW v AS SELECT b FROM t; CREATE INDEX by_b ON t (b);',
        '2.sql': 'ALTER TABLE t ADD a int; ALTER TABLE t ADD b int; ALTER TABLE t DROP COLUMN a;',
        '3.sql':
          'BEGIN; CREATE TABLE t (id int, u int, FOREIGN KEY (u) REFERENCES u (id)); INSERT INTO t (id) VALUES (1); COMMIT;',
        '4.sql': 'DROP TABLE IF EXISTS u; CREATE TABLE u (id int PRIMARY KEY);',
      });
      assert.deepEqual(await database.rows('SELECT v.b FROM v, t, u'), []);
      assert.doesNotMatch(await inspected(database), /name: a,/);
    });

    it('mix with YAML, whichever stands on the other', async () => {
      await database.sql('CREATE TABLE t (old int); INSERT INTO t VALUES (5)');
      await converge(database, {
        'a.sql': 'CREATE INDEX by_id ON t (id); CREATE VIEW v AS SELECT id FROM t;',
        'b.yaml': 'version: 1\ntables: [{ name: t, columns: [{ name: id, type: int, renamedFrom: old }] }]',
      });
      assert.deepEqual(await database.rows('SELECT id FROM v'), [[5]]);
    });

    it('say where a statement fails', async () => {
      assert.match(
        await refusal(database, 'CREATE TABLE a (id int);\n\nALTER TABLE absent ADD b int;'),
        /a\.sql:3:1 .*absent/,
      );
      assert.match(await refusal(database, '\nCRAETE TABLE a (id int);'), /a\.sql:2:1 .*CRAETE/);
    });

    it('are performed as written by run', async () => {
      exited(
        0,
        await database.trueup('run', fileWith('a.sql', 'CREATE TABLE a (id int); INSERT INTO a VALUES (3);'), '--yes'),
      );
      assert.deepEqual(await database.rows('SELECT id FROM a'), [[3]]);
    });
  });

  describeEngine('postgres', () => {
    const database = freshDatabase('postgres');
    const roles = () => database.rows("SELECT rolname FROM pg_roles WHERE rolname LIKE 'from_file%'");

    it('take a dump as it is, and run nothing that concerns the server', async () => {
      const warnings = await converge(
        database,
        String.raw`\restrict key
SET transaction_timeout = 0;
SELECT pg_catalog.set_config('search_path', '', false);
DROP DATABASE ${database.name};
CREATE DATABASE from_file;
\connect from_file
CREATE ROLE from_file PASSWORD 'hunter2';
DO $$ BEGIN CREATE ROLE from_file_too; EXCEPTION WHEN duplicate_object THEN NULL; END $$;
ALTER SYSTEM SET work_mem = '1MB';
GRANT pg_monitor TO postgres;
CREATE SCHEMA public;
CREATE TABLE public.a (id integer, note text);
ALTER TABLE public.a OWNER TO from_file;
COPY public.a (id, note) FROM stdin;
1	it's; DROP TABLE a
\.
\unrestrict key
`,
      );
      assert.equal(warnings.match(/so it is not run/g).length, 7);
      assert.doesNotMatch(warnings, /hunter2/);
      assert.deepEqual(await roles(), []);
      assert.deepEqual(
        await database.rows("SELECT 1 FROM a UNION SELECT 1 FROM pg_database WHERE datname = 'from_file'"),
        [],
      );
    });

    it("keep each file's settings to that file", async () => {
      await converge(database, {
        'a.sql': 'SET search_path = app; CREATE TABLE a (id int REFERENCES public.b);',
        'b.sql': 'CREATE TABLE b (id int PRIMARY KEY); CREATE SCHEMA app;',
      });
      assert.deepEqual(await database.rows('SELECT * FROM app.a, public.b'), []);
    });

    it('read as the server would after a late change of encoding, and keep what a view is clustered on', async () => {
      await converge(
        database,
        `CREATE MATERIALIZED VIEW m AS SELECT 1 AS a; CREATE INDEX by_a ON m (a); CLUSTER m USING by_a;
         ${'-- padding\n'.repeat(300)} COMMENT ON INDEX by_a IS 'é'; SET client_encoding = latin1;
         COMMENT ON MATERIALIZED VIEW m IS 'é';`,
      );
      const found =
        "SELECT indisclustered, obj_description(indexrelid) AS a, obj_description(indrelid) AS b FROM pg_index WHERE indrelid = 'm'::regclass";
      assert.deepEqual(await database.rows(found), [[true, 'é', 'Ã©']]);
    });

    it('run code that builds the schema, with the rows that it reads', async () => {
      await converge(
        database,
        `CREATE TABLE years (year int); INSERT INTO years VALUES (2030);
         DO $$ BEGIN EXECUTE format('CREATE TABLE %I ()', (SELECT 'log_' || year FROM years)); END $$;`,
      );
      assert.deepEqual(await database.rows('SELECT year FROM years, log_2030'), []);
    });

    it('refuse code that would reach outside, however it is put together', async () => {
      const called = "CREATE PROCEDURE p() LANGUAGE sql AS 'CREATE TABLE a (); CREATE ROLE from_file'; CALL p();";
      assert.match(await refusal(database, called), /outside the scratch database/);
      assert.match(
        await refusal(database, "DO $$ BEGIN EXECUTE concat('CREATE RO', 'LE from_file'); END $$"),
        /rolled back/,
      );
      assert.match(await refusal(database, '\\connect a\n\\connect b\n'), /switches between databases/);
      assert.deepEqual(await roles(), []);
    });

    it('manage grants only if they hold one', async () => {
      await database.sql('CREATE TABLE a (); CREATE TABLE b (); GRANT SELECT ON a TO PUBLIC');
      const plan = (sql) =>
        database.trueup('plan', fileWith('a.sql', `CREATE TABLE a (); CREATE TABLE b (); ${sql}`), '--format', 'sql');
      assert.equal(exited(0, await plan('')).stdout, '');
      assert.match(exited(0, await plan('GRANT SELECT ON b TO PUBLIC')).stdout, /REVOKE/);
    });

    it('leave no scratch database after Ctrl-C', async () => {
      const running = spawnTrueup(['plan', fileWith('a.sql', 'SELECT pg_sleep(50)'), '--url', database.url]);
      while ((await database.rows("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'")).length === 0)
        await sleep(20);
      running.child.kill('SIGINT');
      assert.notEqual((await running).code, 0);
      assert.deepEqual(await database.rows(listDatabases.postgres), []);
    });
  });

  describeEngine('mysql', () => {
    const database = freshDatabase('mysql');
    const other = freshDatabase('mysql');

    it('take a dump as it is, and run nothing that concerns the server', async () => {
      await other.sql('CREATE TABLE a (id int); INSERT INTO a VALUES (1)');
      await converge(
        database,
        String.raw`/*M!999999\- enable the sandbox mode */
/*!40101 SET @saved_client=@@CHARACTER_SET_CLIENT */;
/*!40101 SET NAMES utf8 */;
/*!40000 DROP DATABASE IF EXISTS ${other.name} */;
CREATE DATABASE /*!32312 IF NOT EXISTS*/ ${other.name};
USE ${other.name};
SET @@GLOBAL.max_connections = 77;
CREATE USER from_file;
DROP TABLE IF EXISTS a;
CREATE TABLE ${other.name}.a (id int COMMENT 'é');
LOCK TABLES a WRITE;
INSERT INTO a VALUES (2);
UNLOCK TABLES;
/*!50001 CREATE*/ /*!50001 VIEW v AS select ${other.name}.a.id from ${other.name}.a */;
DELIMITER ;;
/*!50003 CREATE*/ /*!50003 TRIGGER t BEFORE INSERT ON a FOR EACH ROW BEGIN SET NEW.id = 9; END */;;
DELIMITER ;
/*!40101 SET CHARACTER_SET_CLIENT=@saved_client */;
`,
      );
      await database.sql('INSERT INTO a VALUES (0)');
      assert.deepEqual(await database.rows('SELECT id FROM v'), [[9]]);
      assert.match(await inspected(database), /comment: é/);
      assert.deepEqual(await other.rows('SELECT id FROM a'), [[1]]);
      assert.deepEqual(
        await other.rows("SELECT 1 FROM mysql.user WHERE user = 'from_file' OR @@max_connections = 77"),
        [],
      );
    });

    it('refuse a name in another database, and SQL that cannot be read beforehand', async () => {
      await other.sql('CREATE TABLE a (id int); INSERT INTO a VALUES (1)');
      const a = `${other.name}.a`;
      for (const sql of [
        `DROP TABLE IF EXISTS b, \`${other.name}\`.\`a\``,
        `CREATE TABLE b (id int); RENAME TABLE b TO ${a}2`,
        `CREATE PROCEDURE p() DELETE FROM ${a}; CALL p()`,
        `SET @s = 'DROP TABLE ${a}'; PREPARE s FROM @s; EXECUTE s`,
        `DELIMITER //\nCREATE TABLE b (id int); DROP TABLE ${a} //`,
      ]) {
        assert.match(await refusal(database, sql), /outside the scratch database/, sql);
      }
      assert.deepEqual(await other.rows('SELECT id FROM a'), [[1]]);
    });

    it("take the target's own name to mean the scratch database", async () => {
      await database.sql('CREATE TABLE a (id int); INSERT INTO a VALUES (1)');
      await converge(
        database,
        `DROP TABLE IF EXISTS ${database.name}.a; CREATE TABLE ${database.name}.a (id int, b int)`,
      );
      assert.deepEqual(await database.rows('SELECT id, b FROM a'), [[1, null]]);
    });

    it('create tables that refer to each other', async () => {
      const table = (own, to) => `CREATE TABLE ${own} (id int PRIMARY KEY, FOREIGN KEY (id) REFERENCES ${to} (id));`;
      await converge(database, { 'a.sql': table('a', 'b'), 'b.sql': table('b', 'a') });
      assert.equal((await inspected(database)).match(/references/g).length, 2);
    });
  });

  describe('sqlite', () => {
    const database = freshDatabase('sqlite');

    it("take the shell's dump as it is, and attach nothing", async () => {
      const file = join(folderWith(), 'attached.db');
      await converge(
        database,
        `PRAGMA foreign_keys=OFF; BEGIN TRANSACTION; ATTACH '${file}' AS other; VACUUM INTO '${file}';
         create table a (id integer primary key autoincrement, kind text check (kind <> "none"));
         CREATE TABLE sqlite_sequence(name,seq); PRAGMA writable_schema=ON;
         INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)VALUES('table','f','f',0,'CREATE VIRTUAL TABLE f USING fts5(body)');
         CREATE TABLE IF NOT EXISTS 'f_data'(id INTEGER PRIMARY KEY, block BLOB); COMMIT;`,
      );
      assert.ok(!existsSync(file));
      assert.deepEqual(await database.rows("SELECT body FROM f('word'), a"), []);
    });
  });
});
