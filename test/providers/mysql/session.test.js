import assert from 'node:assert/strict';
import { toOperation } from '../../../src/core/schema/operations/to-operation.ts';
import { apply, connect, inspect, plan } from '../../../src/index.ts';
import { assertSettled, catalogOf, inspectedSpec, rowsOf, runScript, specOf } from '../../support/scenario.js';
import { describeEngine, startMysql, withDatabase } from '../../support/servers.js';
import { onMariadb, statementsOf, tableSpec } from './support.js';

const schema = `CREATE TABLE t (id int PRIMARY KEY, a float DEFAULT 1000, g int AS (id % 2)); CREATE VIEW v AS SELECT id FROM t`;
const typed = tableSpec(
  ['{ name: a, type: float, default: 1e3 }', '{ name: g, type: int, generated: { sql: "MOD(id, 2)" } }'],
  'views: [{ name: v, sql: SELECT id FROM t }]',
);

/** The statements that the connection sends while `work` runs, one list a round trip. */
async function traffic(connection, work) {
  const sent = [];
  const { native } = connection;
  const query = native.query;
  native.query = (options, ...rest) => (sent.push(options.sql ?? options), query.call(native, options, ...rest));
  await work();
  native.query = query;
  return sent;
}

const inDatabase = (work) => () => withDatabase('mysql', work);

describeEngine('mysql', () => {
  it(
    'makes in place a change that the server cannot make instantly',
    inDatabase(async (connection) => {
      await connection.run('CREATE TABLE t (id int PRIMARY KEY, n int)');
      const subject = { kind: 'index', table: { name: 't' }, object: { name: 'by_n', columns: [{ name: 'n' }] } };
      const operation = toOperation({ action: 'create', subject }, connection.server.provider, {
        algorithm: 'INSTANT',
      });
      const sent = await traffic(connection, () => connection.perform(operation));
      const forms = sent.filter((sql) => sql.includes('ADD INDEX')).map((sql) => sql.split(/\s/).at(-1));
      assert.deepEqual(forms, ['ALGORITHM=INSTANT', 'LOCK=NONE']);
      assert.equal((await connection.query(`SHOW INDEX FROM t WHERE Key_name = 'by_n'`)).length, 1);
    }),
  );

  it(
    'probes nothing for an inspected spec, in round trips that do not grow',
    inDatabase(async (connection) => {
      const trips = async (sql) => {
        await runScript(connection, sql);
        const spec = await inspectedSpec(connection);
        const sent = await traffic(connection, () => assertSettled(connection, spec));
        assert.doesNotMatch(sent.join(), /trueup_probe/);
        return sent.length;
      };
      const more = Array.from(
        { length: 20 },
        (_, number) => `CREATE TABLE t${number} LIKE t; CREATE VIEW v${number} AS SELECT * FROM t`,
      );
      assert.equal(await trips(schema), await trips(more.join(';')));
    }),
  );

  it(
    'leaves no probe or setting behind, and commits no transaction of its caller',
    inDatabase(async (connection) => {
      await runScript(connection, `${schema}; SET sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES', sql_quote_show_create = 0`);
      const state = async () => [
        await catalogOf('mysql', connection),
        await rowsOf(connection, 'SELECT @@sql_mode, @@sql_log_bin, COUNT(*) FROM t'),
      ];
      const before = await state();
      await assertSettled(connection, await specOf(typed));
      await connection.run('START TRANSACTION; INSERT INTO t (id) VALUES (1)');
      await assertSettled(connection, await specOf(typed));
      await connection.run('ROLLBACK');
      assert.deepEqual(await state(), before);
    }),
  );

  it(
    'ignores what a killed plan left',
    inDatabase(async (connection) => {
      await connection.run('CREATE VIEW trueup_probe_0a AS SELECT 1');
      await assertSettled(connection, await specOf('version: 1'));
    }),
  );

  it(
    'drops the probes of a killed trueup, but none that is in use and no table with rows',
    inDatabase(async (connection) => {
      const name = (digit) => `trueup_probe_${String(digit).repeat(12)}`;
      await runScript(
        connection,
        `CREATE VIEW ${name(1)} AS SELECT 1; CREATE TABLE ${name(2)} (id int); CREATE PROCEDURE ${name(3)}() DO 0;
        CREATE EVENT ${name(4)} ON SCHEDULE EVERY 1 DAY DISABLE DO DO 0;
        CREATE VIEW ${name(5)} AS SELECT 1; CREATE TABLE ${name(6)} AS SELECT 1 AS id`,
      );
      await withDatabase('mysql', async (other) => {
        await other.run(`DO GET_LOCK('${name(5)}', 0)`);
        await apply(connection, await specOf('version: 1'));
      });
      const left = String(await catalogOf('mysql', connection)).match(/trueup_probe_\w+/g);
      assert.deepEqual([...new Set(left)].sort(), [name(5), name(6)]);
    }),
  );

  it(
    'gives a stored program the mode of the session, not its own strict one',
    inDatabase(async (connection) => {
      await connection.run("SET sql_mode = 'PIPES_AS_CONCAT'");
      await apply(connection, await specOf('procedures: [{ name: p, sql: CREATE PROCEDURE p() SELECT 1 }]'));
      const modes = 'SELECT sql_mode, @@sql_mode FROM information_schema.routines WHERE routine_schema = DATABASE()';
      assert.deepEqual(await rowsOf(connection, modes), [['PIPES_AS_CONCAT', 'PIPES_AS_CONCAT']]);
    }),
  );

  it(
    'plans for an account that may only read, and marks what it could not confirm',
    inDatabase(async (connection, { url, name }) => {
      await runScript(
        connection,
        `${schema}; CREATE USER ${name}@'localhost'; GRANT SELECT, SHOW VIEW ON ${name}.* TO ${name}@'localhost'`,
      );
      const reader = await connect(url.replace('root@', `${name}@`));
      try {
        await assertSettled(reader, await inspectedSpec(connection));
        const { changes } = await plan(reader, await specOf(typed));
        const doubted = changes.flatMap((change) => [change, ...change.parts]).filter((change) => change.unconfirmed);
        assert.deepEqual(
          doubted.map((change) => change.name),
          ['t.a', 't.g', 'v'],
        );
      } finally {
        await reader.close();
      }
    }),
  );

  it(
    'reports an attribute that it cannot hold, and will not lose it',
    inDatabase(async (connection) => {
      const attribute = onMariadb(connection.server) ? 'AS ROW START' : 'COLUMN_FORMAT FIXED';
      const rest = onMariadb(connection.server)
        ? ', e timestamp(6) AS ROW END, PERIOD FOR SYSTEM_TIME (a, e)) WITH SYSTEM VERSIONING'
        : ')';
      await connection.run(`CREATE TABLE t (id int PRIMARY KEY, a timestamp(6) ${attribute}${rest}`);
      const { warnings, obstacles } = await plan(connection, await specOf(tableSpec(['{ name: a, type: bigint }'])));
      assert.match(warnings.join(), new RegExp(`t\\.a is not managed.*${attribute}`));
      assert.match(obstacles.map(({ message }) => message).join('\n'), new RegExp(`would lose.*${attribute}`));
    }),
  );

  it(
    'writes a spec as a person would',
    inDatabase(async (connection) => {
      await connection.run(
        `CREATE TABLE t (id int unsigned PRIMARY KEY AUTO_INCREMENT, a varchar(5) CHARSET latin1 DEFAULT 'x', b json) AUTO_INCREMENT=9 COLLATE utf8mb4_bin`,
      );
      const { text } = await inspect(connection);
      assert.deepEqual(
        text
          .split('\n')
          .filter((line) => /^ {4}/.test(line))
          .map((line) => line.trim()),
        [
          'columns:',
          '- { name: id, type: int unsigned, primaryKey: true, autoIncrement: true }',
          '- { name: a, type: varchar(5), default: x, mysql: { charset: latin1 } }',
          '- { name: b, type: json }',
          'mysql: { collation: utf8mb4_bin }',
        ],
      );
    }),
  );

  it('works on a server that folds names, and probes no view while it is read-only', async () => {
    const server = await startMysql({ settings: { 'lower-case-table-names': 1, 'sql-mode': 'ANSI' } });
    const admin = await connect(`${server.url}/mysql`);
    await admin.run('CREATE DATABASE folded').finally(() => admin.close());
    const connection = await connect(`${server.url}/folded`);
    try {
      const spec = await specOf(`
        tables:
          - { name: Shop, columns: [{ name: Id, type: int, primaryKey: true }, { name: up, type: int, references: { table: Shop } }] }
        views: [{ name: Shops, sql: SELECT Id FROM Shop }]
        triggers: [{ name: Up, sql: CREATE TRIGGER Up BEFORE INSERT ON Shop FOR EACH ROW SET NEW.up = NULL }]`);
      await apply(connection, spec);
      await connection.run('SET GLOBAL read_only = 1');
      const sent = await traffic(connection, async () =>
        assert.equal(statementsOf(await plan(connection, spec)).length, 1),
      );
      assert.doesNotMatch(sent.join(), /trueup_probe/);
    } finally {
      await connection.close();
      await server.stop();
    }
  });
});
