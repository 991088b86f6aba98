import assert from 'node:assert/strict';
import { apply, load, plan } from '../../../src/index.ts';
import { sqlScript } from '../../../src/providers/sql-script.ts';
import { fileWith } from '../../support/cli.js';
import { assertSettled, catalogOf, inspectedSpec, rowsOf, runScript, specOf } from '../../support/scenario.js';
import { describeEngine, withDatabase } from '../../support/servers.js';
import { tableSpec } from './support.js';

const withTwo = (work) => () =>
  withDatabase('mysql', (first) => withDatabase('mysql', (second) => work(first, second)));
const widened = 'tables: [{ name: t, columns: [{ name: id, type: bigint, primaryKey: true }] }]';
const allow = ['data-loss'];

describeEngine('mysql', () => {
  it(
    'refuses, before any change, what a foreign key of another database would stop',
    withTwo(async (own, other) => {
      await runScript(own, 'CREATE TABLE t (id int PRIMARY KEY)');
      const [[name]] = await rowsOf(own, 'SELECT DATABASE()');
      await other.run(`CREATE TABLE k (t_id int, CONSTRAINT far FOREIGN KEY (t_id) REFERENCES \`${name}\`.t (id))`);
      for (const spec of [widened, 'tables: []'])
        await assert.rejects(apply(own, await specOf(spec), { allow }), {
          code: 'outside-foreign-key',
          message: /k\.far/,
        });
      await apply(own, await specOf(tableSpec(['{ name: more, type: int }'])));
    }),
  );

  it('refuses to widen a key under a table that a filter leaves out', () =>
    withDatabase('mysql', async (connection) => {
      await runScript(
        connection,
        'CREATE TABLE t (id int PRIMARY KEY); CREATE TABLE k (t_id int, FOREIGN KEY (t_id) REFERENCES t (id))',
      );
      await assert.rejects(apply(connection, await specOf(widened), { exclude: ['k'] }), {
        code: 'invalid-foreign-key',
        message: /t_id is int and t\.id is bigint/,
      });
    }));

  it(
    'adds foreign keys to a table that a filter leaves out, and to one in another database',
    withTwo(async (own, other) => {
      for (const each of [own, other]) await each.run('CREATE TABLE p (id int PRIMARY KEY)');
      const [[name]] = await rowsOf(other, 'SELECT DATABASE()');
      const spec = await specOf(
        tableSpec([
          '{ name: near, type: int, references: { table: p, column: id, external: true } }',
          `{ name: far, type: int, references: { schema: ${name}, table: p, column: id } }`,
        ]),
      );
      await apply(own, spec, { exclude: ['p'] });
      const keys = 'information_schema.referential_constraints WHERE constraint_schema = DATABASE()';
      assert.equal((await rowsOf(own, `SELECT constraint_name FROM ${keys}`)).length, 2);
      await own.run('DROP TABLE t');
    }),
  );

  it(
    'builds the same tables in a database with another default character set',
    withTwo(async (source, copy) => {
      await runScript(source, 'ALTER DATABASE CHARACTER SET utf8mb4; CREATE TABLE t (a text)');
      await copy.run('ALTER DATABASE CHARACTER SET latin1');
      await apply(copy, await inspectedSpec(source));
      assert.deepEqual(await catalogOf('mysql', copy), await catalogOf('mysql', source));
    }),
  );

  it('warns when a table that states no character set is converted, and keeps what the new one lacks', () =>
    withDatabase('mysql', async (connection) => {
      await runScript(
        connection,
        `ALTER DATABASE CHARACTER SET latin1; CREATE TABLE t (id int PRIMARY KEY, a text) CHARSET utf8mb4;
        INSERT INTO t VALUES (1, 'ł')`,
      );
      const spec = await specOf(tableSpec(['{ name: a, type: text }']));
      assert.match((await plan(connection, spec)).warnings.join(), /1 table \(t\) will be converted to latin1/);
      await assert.rejects(apply(connection, spec, { allow }), { message: /t\.a cannot take the collation latin1/ });
    }));

  it("gives a SQL file's tables the character set of its CREATE DATABASE, and leaves the database's own", () =>
    withDatabase('mysql', async (connection) => {
      const own = 'SELECT default_collation_name FROM information_schema.schemata WHERE schema_name = DATABASE()';
      const before = await rowsOf(connection, own);
      const sql = 'CREATE DATABASE shop /*!40100 DEFAULT CHARACTER SET ascii */; USE shop; CREATE TABLE t (a text);';
      await apply(connection, await load(fileWith('shop.sql', sql)));
      const tables = 'SELECT table_collation FROM information_schema.tables WHERE table_schema = DATABASE()';
      assert.deepEqual(await rowsOf(connection, tables), [['ascii_general_ci']]);
      assert.deepEqual(await rowsOf(connection, own), before);
    }));

  it("writes a script that keeps a counter, and gives programs the client's own mode", () =>
    withDatabase('mysql', async (connection) => {
      await runScript(
        connection,
        `CREATE TABLE t (id int PRIMARY KEY AUTO_INCREMENT); INSERT INTO t VALUES (1), (90); DELETE FROM t WHERE id = 90;
        SET sql_mode = 'PIPES_AS_CONCAT'`,
      );
      const spec = await specOf(`
        tables: [{ name: t, columns: [{ name: id, type: bigint, primaryKey: true, autoIncrement: true, using: id }] }]
        procedures: [{ name: p, sql: CREATE PROCEDURE p() SELECT 1 }]`);
      await runScript(connection, await sqlScript((await plan(connection, spec)).steps, connection.server));
      await assertSettled(connection, spec);
      await connection.run('INSERT INTO t VALUES ()');
      const mode = 'SELECT sql_mode FROM information_schema.routines WHERE routine_schema = DATABASE()';
      assert.deepEqual(await rowsOf(connection, `SELECT CONCAT(max(id)), (${mode}) FROM t`), [
        ['91', 'PIPES_AS_CONCAT'],
      ]);
    }));
});
