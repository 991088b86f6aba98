import assert from 'node:assert/strict';
import { apply } from '../../src/index.ts';
import { capabilitiesOf } from '../../src/providers/mysql/capabilities.ts';
import { breakStatement, latch } from '../support/faults.js';
import { withLateWrite } from '../support/late-rows.js';
import { assertSettled, catalogOf, rowsOf, runScript, specOf } from '../support/scenario.js';
import { describeEngine, withDatabase } from '../support/servers.js';

const id = '{ name: id, type: int, primaryKey: true }';
const current = 'CREATE TABLE t (id int PRIMARY KEY, v decimal(10,2)); INSERT INTO t VALUES (1, 1), (2, 2)';
const v = '{ name: v, type: "decimal(10,2)" }';
const withColumn = (column) => `- { name: t, columns: [${id}, ${v}, { name: n, ${column} }] }`;
const withTable = (rest = '') =>
  `- { name: t, columns: [${id}, ${v}] }\n- { name: n, columns: [${id}, { name: a, type: int }] ${rest} }`;
const isMariadb = ({ provider }) => provider === 'mariadb';

/** Each adds something, and has a `write` to it that `query` finds as 7. */
const cases = {
  'a column': { tables: withColumn('type: int') },
  'a column with a default': { tables: withColumn('type: varchar(9), notNull: true, default: x') },
  'a text column with a default': {
    tables: withColumn('type: text, default: x'),
    skipUnless: (server) => capabilitiesOf(server).expressionDefaults,
  },
  'a column with the time': {
    tables: withColumn('type: datetime, default: { sql: CURRENT_TIMESTAMP }'),
    write: "UPDATE t SET n = '2020-01-07' WHERE id = 1",
    query: 'SELECT day(n) FROM t WHERE id = 1',
  },
  'a column with a backfill that is never the same': {
    tables: withColumn('type: bigint, backfill: 100 + rand() * 1000'),
  },
  'a column whose values trade rows': {
    tables: withColumn('type: int, backfill: (id - 1) * 7'),
    write: 'UPDATE t SET n = 7 - n',
  },
  'a table': { tables: withTable(), write: 'INSERT INTO n VALUES (1, 7)', query: 'SELECT a FROM n' },
  'a table with a foreign key to a column that is changed back': {
    tables: `- { name: t, columns: [{ name: id, type: bigint, primaryKey: true }, ${v}] }
- { name: n, columns: [{ name: a, type: int }, { name: t, type: bigint, references: { table: t, column: id } }] }`,
    write: 'INSERT INTO n VALUES (7, 1)',
    query: 'SELECT a FROM n',
  },
  'a table that has the old name of another': {
    tables: `- { name: old, renamedFrom: t, columns: [${id}, ${v}] }\n- { name: t, columns: [${id}, { name: n, type: int }] }`,
    write: 'INSERT INTO t VALUES (1, 7)',
  },
  'a column that has the old name of another': {
    tables: `- { name: t, columns: [${id}, { name: old, type: "decimal(10,2)", renamedFrom: v }, { name: v, type: int }] }`,
    write: 'UPDATE t SET v = 7',
    query: 'SELECT v FROM t WHERE id = 1',
  },
  'a column of a renamed table': {
    tables: `- { name: u, renamedFrom: t, columns: [{ name: k, type: int, primaryKey: true, renamedFrom: id }, ${v}, { name: n, type: int, backfill: k }] }`,
    from: 'u',
    write: 'UPDATE u SET n = 7',
    query: 'SELECT n FROM t WHERE id = 1',
  },
  'a wider column': {
    tables: `- { name: t, columns: [${id}, { name: v, type: "decimal(12,4)" }] }`,
    write: 'UPDATE t SET v = 1.0007',
    query: 'SELECT (v - 1) * 10000 FROM t WHERE id = 1',
  },
  'a sequence': {
    tables: `- { name: t, columns: [${id}, ${v}] }\nsequences: [{ name: s, start: 6, cache: 0 }]`,
    write: 'SELECT nextval(s)',
    query: 'SELECT nextval(s)',
    skipUnless: isMariadb,
  },
};

/** `work` gets a function that applies the spec, fails at a last step, and calls `before` just before that. */
function given(test, { tables, from = 't', skipUnless, extra = '' }, work, statement = 'VIEW last') {
  return withDatabase('mysql', async (connection, { url }) => {
    if (skipUnless && !skipUnless(connection.server)) test.skip();
    await runScript(connection, `${current}; ${extra}`);
    const others = /name: n, columns/.test(tables) ? ', n' : '';
    const spec = await specOf(
      `tables:\n${tables}\nviews: [{ name: last, sql: "SELECT 1 AS one FROM ${from}${others}" }]`,
    );
    const failing = await connection.openAnother();
    const fail = (options) => {
      breakStatement(failing, statement);
      return apply(failing, spec, { rehearse: false, ...options });
    };
    await work({ connection, url, spec, fail, failing }).finally(() => failing.close());
  });
}

/** Has `client` run `sql` just before the session next sends a text that matches. */
function writeBefore(session, pattern, client, sql) {
  const { run } = session;
  let due = true;
  session.run = async (text, options) => {
    if (due && pattern.test(text)) {
      due = false;
      await client.run(sql);
    }
    return run.call(session, text, options);
  };
}

describe('a rollback where DDL commits by itself', () => {
  describeEngine('mysql', () => {
    for (const [name, scenario] of Object.entries(cases)) {
      const { write = 'UPDATE t SET n = 7 WHERE id = 1', query = 'SELECT n FROM t WHERE id = 1' } = scenario;

      it(`takes back ${name} only while nobody has written to it`, function () {
        return given(this, scenario, async ({ connection, spec, fail, failing }) => {
          const before = await catalogOf('mysql', connection);
          await assert.rejects(fail(), { outcome: 'unchanged' });
          assert.deepEqual(await catalogOf('mysql', connection), before);

          const failed = fail();
          writeBefore(failing, /VIEW last/, connection, write);
          await assert.rejects(failed, { name: 'PartialError', hint: /run the same command to finish/ });
          assert.equal(Number((await rowsOf(connection, query))[0][0]), 7);
          await apply(connection, spec);
          await assertSettled(connection, spec);
        });
      });
    }

    for (const name of ['a column', 'a table', 'a wider column', 'a table that has the old name of another']) {
      const { write = 'UPDATE t SET n = 7 WHERE id = 1', query = 'SELECT n FROM t WHERE id = 1' } = cases[name];

      it(`keeps ${name} that is written to by a transaction that it waits for`, function () {
        return given(this, cases[name], async ({ connection, url, spec, fail, failing }) => {
          const [reached, written] = [latch(), latch()];
          const failed = assert.rejects(fail(), { name: 'PartialError' });
          writeBefore(failing, /VIEW last/, { run: () => (reached.open(), written) });
          await reached;
          await withLateWrite('mysql', url, write, () => (written.open(), failed));
          assert.equal(Number((await rowsOf(connection, query))[0][0]), 7);
          await apply(connection, spec);
        });
      });
    }

    for (const [type, text, isRespelled, more = ''] of [
      ['"decimal(6,2)"', '1.1', true],
      ['"decimal(6,2)"', '1.10', false],
      ['int', '7', false],
      ['datetime', '2024-01-15', true],
      ['date', '2024-01-15', false],
      ['double', '1.10', true],
      ['"decimal(6,2)"', '1.1', true, ', notNull: true, backfill: "0"'],
    ]) {
      it(`${isRespelled ? 'does not convert' : 'converts'} the text ${text} back from ${type}${more}`, function () {
        const extra = `ALTER TABLE t ADD old varchar(20); UPDATE t SET old = '${text}'`;
        const tables = withColumn(`renamedFrom: old, type: ${type}${more}`);
        const work = async ({ connection, spec, fail }) => {
          if (isRespelled) {
            await assert.rejects(fail(), { name: 'PartialError', message: /the values of t\.n were converted/ });
            await apply(connection, spec);
            await assertSettled(connection, spec);
          } else {
            await assert.rejects(fail(), { outcome: 'unchanged' });
            assert.deepEqual(await rowsOf(connection, 'SELECT old FROM t'), [[text], [text]]);
          }
        };
        return given(this, { tables, extra }, work);
      });
    }

    it('says what it kept, and takes back the rest', function () {
      const tables = `- { name: t, columns: [${id}, ${v}, { name: n, type: int }, { name: m, type: int, default: 3 }] }`;
      return given(this, { tables }, async ({ connection, fail, failing }) => {
        const failed = fail();
        writeBefore(failing, /VIEW last/, connection, 'INSERT INTO t (id, n) VALUES (3, 7)');
        await assert.rejects(failed, {
          message: /not dropped:\n +the column t\.n may hold what others have written\n/,
        });
        assert.deepEqual(await rowsOf(connection, 'SELECT * FROM t WHERE id = 3'), [[3, null, 7]]);
      });
    });

    it('drops a table of reference rows, unless one was changed', function () {
      const tables = `${withTable(', rows: { values: [{ id: 1, a: 1 }] }')}`.replace(
        v,
        `${v}, { name: n, type: int, default: 1, references: { table: n, column: id } }`,
      );
      const work = async ({ connection, fail, failing }) => {
        const before = await catalogOf('mysql', connection);
        await assert.rejects(fail(), { outcome: 'unchanged' });
        assert.deepEqual(await catalogOf('mysql', connection), before);
        const failed = fail();
        writeBefore(failing, /FOREIGN KEY/, connection, 'UPDATE n SET a = 7');
        await assert.rejects(failed, { name: 'PartialError' });
        assert.deepEqual(await rowsOf(connection, 'SELECT a FROM n'), [[7]]);
      };
      return given(this, { tables }, work, 'FOREIGN KEY');
    });

    it('reads no large table under a lock after --online', function () {
      const digits = `(${[...Array(11).keys()].map((digit) => `SELECT ${digit} AS d`).join(' UNION ')})`;
      const extra = `INSERT INTO t (id) SELECT 3 + a.d + 11 * (b.d + 11 * (c.d + 11 * e.d)) FROM ${['a', 'b', 'c', 'e'].map((name) => `${digits} ${name}`)}`;
      return given(this, { ...cases['a column'], extra }, ({ fail }) =>
        assert.rejects(fail({ online: true }), {
          name: 'PartialError',
          message: /t\.n would have to be read under a lock/,
        }),
      );
    });
  });
});
