import assert from 'node:assert/strict';
import { apply, plan } from '../../src/index.ts';
import { breakStatement, dieAt } from '../support/faults.js';
import { assertSettled, catalogOf, rowsOf, runScript, specOf } from '../support/scenario.js';
import { describeEngine, withDatabase } from '../support/servers.js';

const id = '{ name: id, type: int, primaryKey: true }';
/** Its creation is the step that fails. It needs the view before it, and so comes after the tables' changes. */
const last = (from) => `views: [{ name: last, sql: "SELECT 1 AS one FROM ${from}" }]`;
const allow = ['data-loss'];

const rolledBack = [
  {
    name: 'new tables, columns, indexes and foreign keys',
    current: 'CREATE TABLE t (id int PRIMARY KEY, a smallint); INSERT INTO t VALUES (1, 2)',
    spec: `
      tables:
        - { name: p, columns: [${id}] }
        - name: t
          columns: [${id}, { name: a, type: bigint, notNull: true }, { name: p, type: int, references: { table: p, column: id } }]
          indexes: [{ name: by_a, columns: [a] }]
      ${last('t, p')}`,
  },
  {
    name: 'renames in a chain',
    current: `CREATE TABLE t (id int PRIMARY KEY, a int, b int); CREATE TABLE u (id int PRIMARY KEY);
      INSERT INTO t VALUES (1, 2, 3); INSERT INTO u VALUES (4)`,
    spec: `
      tables:
        - { name: u, renamedFrom: t, columns: [${id}, { name: b, type: int, renamedFrom: a }, { name: c, type: int, renamedFrom: b }] }
        - { name: v, renamedFrom: u, columns: [${id}] }
      ${last('u, v')}`,
  },
  {
    name: 'renames whose old names are taken by new objects',
    current: 'CREATE TABLE t (id int PRIMARY KEY, a int); INSERT INTO t VALUES (1, 2)',
    spec: `
      tables:
        - { name: old, renamedFrom: t, columns: [${id}, { name: old_a, type: int, renamedFrom: a }, { name: a, type: int }] }
        - { name: t, columns: [${id}, { name: a, type: int }] }
      ${last('t, old')}`,
  },
  {
    name: 'a backfilled new column, and the trigger that was suspended for it',
    current: `CREATE TABLE t (id int PRIMARY KEY, a int); INSERT INTO t VALUES (1, 2);
      CREATE TRIGGER bump BEFORE UPDATE ON t FOR EACH ROW SET NEW.a = NEW.a + 1`,
    spec: `
      tables: [{ name: t, columns: [${id}, { name: a, type: int }, { name: b, type: int, notNull: true, backfill: a * 2 }] }]
      triggers: [{ name: bump, sql: CREATE TRIGGER bump BEFORE UPDATE ON t FOR EACH ROW SET NEW.a = NEW.a + 1 }]
      ${last('t WHERE b > 0')}`,
  },
];

const converting = {
  current: `CREATE TABLE t (id int PRIMARY KEY, cents smallint, note text); CREATE TABLE u (id int PRIMARY KEY);
    INSERT INTO t VALUES (1, 2, 'x')`,
  spec: `
    tables:
      - { name: t, columns: [${id}, { name: cents, type: bigint, using: { from: smallint, sql: cents * 100 } }, { name: note, type: text }] }
      - { name: u, columns: [${id}, { name: extra, type: int }] }
    ${last('t, u WHERE cents > extra')}`,
};

function given({ current, spec }, work) {
  return withDatabase('mysql', async (connection, database) => {
    await runScript(connection, current);
    await work(connection, await specOf(spec), database);
  });
}

async function failAt(connection, statement, spec, expected) {
  const mend = breakStatement(connection, statement);
  await assert.rejects(apply(connection, spec, { allow }), expected);
  assert.ok(mend());
}

describe('recovery where DDL commits by itself', () => {
  describeEngine('mysql', () => {
    for (const scenario of rolledBack) {
      it(`rolls back ${scenario.name}`, () =>
        given(scenario, async (connection, spec) => {
          const state = async () => [await catalogOf('mysql', connection), await rowsOf(connection, 'SELECT * FROM t')];
          const before = await state();
          await failAt(connection, 'VIEW last', spec, {
            name: 'TrueupError',
            hint: /was rolled back/,
            outcome: 'unchanged',
          });
          assert.deepEqual(await state(), before);
        }));
    }

    it('keeps a converted table as it is, says so, and never converts twice', () =>
      given(converting, async (connection, spec) => {
        await failAt(connection, 'VIEW last', spec, {
          name: 'PartialError',
          message: /values of t\.cents were converted[^]*~ column t\.cents, type: smallint\S* -> bigint\S*\nAll else/,
        });
        await assert.rejects(connection.query('SELECT extra FROM u'), { code: 'unknown-object' });
        await apply(connection, spec);
        assert.deepEqual(await rowsOf(connection, 'SELECT * FROM t'), [[1, 200, 'x']]);
        assert.doesNotMatch((await catalogOf('mysql', connection)).join('\n'), /trueup/);
      }));

    it('neither brings back a dropped column empty, nor drops the copy of its values', () =>
      given(
        {
          current: `CREATE TABLE t (id int PRIMARY KEY, a int); CREATE TABLE u (id int PRIMARY KEY); CREATE TABLE z (id int);
            INSERT INTO t VALUES (1, 7); INSERT INTO u VALUES (1)`,
          spec: `
            tables:
              - { name: u, columns: [${id}, { name: b, type: int, backfill: "(SELECT a FROM t WHERE t.id = u.id)" }] }
              - { name: t, columns: [${id}] }`,
        },
        async (connection, spec) => {
          await failAt(connection, 'DROP TABLE z', spec, {
            name: 'PartialError',
            message: /values of t\.a were dropped/,
          });
          assert.deepEqual(await rowsOf(connection, 'SELECT t.*, u.b FROM t, u'), [[1, 7]]);
        },
      ));

    it('leaves alone a table that someone else made meanwhile', () =>
      given(rolledBack[0], async (connection, spec) => {
        const mend = breakStatement(connection, 'VIEW last');
        const onProgress = () => void connection.run('CREATE TABLE IF NOT EXISTS theirs (id int)');
        await assert.rejects(apply(connection, spec, { onProgress }), { outcome: 'unchanged' });
        mend();
        assert.deepEqual(await rowsOf(connection, 'SHOW TABLES'), [['t'], ['theirs']]);
      }));

    for (const statement of ['UPDATE t', 'DROP COLUMN cents', 'VIEW last', 'DROP TABLE IF EXISTS']) {
      it(`reports an apply that died at ${statement}, and the same command finishes it`, () =>
        given(converting, async (connection, spec, { url }) => {
          const doomed = await connection.openAnother();
          dieAt(doomed, statement);
          await apply(doomed, spec).catch((error) => assert.equal(error.code, 'connection-closed'));
          assert.match((await plan(url, spec)).warnings[0], /was interrupted after at least \d of 3 steps/);
          await apply(url, spec, { confirm: async () => {} });
          assert.deepEqual(await rowsOf(connection, 'SELECT * FROM t'), [[1, 200, 'x']]);
          await assertSettled(connection, spec);
          assert.deepEqual((await plan(url, spec)).warnings, []);
        }));
    }

    it('brings back a filtered-out trigger that a killed apply had suspended', () =>
      given(
        { ...rolledBack[3], spec: rolledBack[3].spec.replace(/triggers:.*/, '') },
        async (connection, spec, { url }) => {
          const options = { exclude: ['trigger:bump'] };
          const doomed = await connection.openAnother();
          dieAt(doomed, 'UPDATE t');
          await assert.rejects(apply(doomed, spec, options));
          assert.deepEqual(await connection.query('SHOW TRIGGERS'), []);
          await apply(url, spec, options);
          assert.equal((await connection.query('SHOW TRIGGERS')).length, 1);
          assert.deepEqual(await rowsOf(connection, 'SELECT * FROM t'), [[1, 2, 4]]);
        },
      ));

    it('refuses, before any change, a plan that fails on an empty copy', () =>
      given(
        { ...converting, spec: converting.spec.replace('> extra', '> extra + misspelt') },
        async (connection, spec) => {
          const before = await catalogOf('mysql', connection);
          await assert.rejects(apply(connection, spec), { code: 'rehearsal-failed', message: /misspelt/ });
          assert.deepEqual(await catalogOf('mysql', connection), before);
          assert.deepEqual(await connection.query(`SHOW DATABASES LIKE 'trueup%'`), []);
          await assert.rejects(apply(connection, spec, { rehearse: false }), { name: 'PartialError' });
        },
      ));
  });
});
