import assert from 'node:assert/strict';
import { apply, connect, plan } from '../../src/index.ts';
import { storeSteps } from '../../src/planner/stored-steps.ts';
import { writeOperationsYaml } from '../../src/spec/operations/write.ts';
import { exited, fileWith, trueup } from '../support/cli.js';
import { dieAt, until } from '../support/faults.js';
import { withLateWrite } from '../support/late-rows.js';
import { assertSettled, catalogOf, rowsOf, runScript, specOf } from '../support/scenario.js';
import { describeEngine, withDatabase } from '../support/servers.js';

const id = '{ name: id, type: int, primaryKey: true }';
const allow = ['data-loss'];
const isMariadb = ({ provider }) => provider === 'mariadb';

/** A case in which the column `v` of `t` changes. `late` is the value that the change would not keep. */
function column(name, [type, first, late], wanted, rest) {
  return {
    name,
    current: `CREATE TABLE t (id int PRIMARY KEY, a int, v ${type}); INSERT INTO t VALUES (1, 1, ${first})`,
    late: `INSERT INTO t VALUES (2, 1, ${late})`,
    spec: `tables: [{ name: t, columns: [${id}, { name: a, type: int }, { name: v, ${wanted} }] }]`,
    ...rest,
  };
}

const rounded = column('a number that would be rounded', ['decimal(10,4)', 1.5, 1.2345], 'type: "decimal(10,2)"');
const computed = 'type: int, generated: a * 2';
const generated = column('a value that an expression would replace', ['int', 2, 99], computed);
const renamed = (scenario, wanted) => ({
  ...scenario,
  name: `${scenario.name}, after renames`,
  spec: `tables: [{ name: u, renamedFrom: t, columns: [${id}, { name: a, type: int }, { name: w, renamedFrom: v, ${wanted} }] }]`,
});
const referred = {
  name: 'a row that refers to a reference row which goes',
  current: `CREATE TABLE p (id int PRIMARY KEY); INSERT INTO p VALUES (1), (2);
    CREATE TABLE t (id int PRIMARY KEY, CONSTRAINT up FOREIGN KEY (id) REFERENCES p (id) ON DELETE CASCADE)`,
  late: 'INSERT INTO t VALUES (2)',
  spec: `tables: [{ name: p, columns: [${id}], rows: { complete: true, values: [{ id: 1 }] } }]`,
  options: { allow, exclude: ['table:t'] },
  code: 'rows-in-use',
};
const common = [rounded, generated, renamed(rounded, 'type: "decimal(10,2)"'), renamed(generated, computed), referred];
const versioned = {
  current: 'CREATE TABLE t (id int PRIMARY KEY, v decimal(10,4)) WITH SYSTEM VERSIONING; INSERT INTO t VALUES (1, 1.5)',
  late: 'UPDATE t SET v = 2',
  code: 'history-lost',
  skipUnless: isMariadb,
};
const partitioned = `CREATE TABLE t (id int, a int, v int) PARTITION BY RANGE (id);
  CREATE TABLE t1 PARTITION OF t FOR VALUES FROM (0) TO (10)`;
const partitions = (v, key, partition) => `
  tables:
    - name: t
      columns: [{ name: id, type: int }, { name: a, type: int }, { name: v, ${v} }]
      postgres: { partitionBy: RANGE (${key}) }
    - ${partition}`;
const partition = (name, to) =>
  `{ name: ${name}, postgres: { partitionOf: t, partitionBound: FOR VALUES FROM (0) TO (${to}) } }`;

const cases = {
  postgres: [
    ...common,
    ...['repeatable read', 'serializable'].map((level) => ({
      ...generated,
      name: `a row that a snapshot would hide at ${level}`,
      setting: `SET default_transaction_isolation = '${level}'`,
    })),
    { ...generated, name: 'a row, in a plan that commits after each step', options: { commitEvery: 1 } },
    {
      ...generated,
      name: 'a row of a partition',
      current: partitioned,
      late: 'INSERT INTO t1 VALUES (2, 1, 99)',
      spec: partitions(computed, 'id', partition('t1', 10)),
    },
    {
      ...generated,
      name: 'a row of a table that is made anew',
      current: partitioned,
      spec: partitions(computed, 'a', partition('t1', 10)),
    },
    {
      name: 'a row of a partition that goes online, where another would take it',
      current: partitioned,
      late: 'INSERT INTO t VALUES (2, 1, 1)',
      spec: partitions('type: int', 'id', partition('t2', 20)),
      options: { allow, online: true },
      code: 'not-online',
    },
    {
      name: 'a number that is drawn past the new bounds of its sequence',
      current: "CREATE SEQUENCE s; CREATE TABLE t (id int); SELECT setval('s', 10)",
      late: "INSERT INTO t VALUES (nextval('s'))",
      meanwhile: (writer) => writer.run("SELECT nextval('s')"),
      spec: 'sequences: [{ name: s, max: 11 }]\ntables: [{ name: t, columns: [{ name: id, type: int }] }]',
      code: 'counter-out-of-range',
    },
  ],
  mysql: [
    ...common,
    {
      ...referred,
      name: `${referred.name}, at read committed`,
      setting: 'SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED',
    },
    column('a time of day', ['datetime', "'2024-01-01'", "'2024-01-01 12:34:56'"], 'type: date'),
    column('trailing blanks', ['text', "'a'", "'a     '"], 'type: varchar(3)'),
    column('a member in another case', ['varchar(9)', "'a'", "'A'"], `type: "enum('a')"`),
    column(
      'a NULL that would become the time',
      ['datetime', "'2024-01-01'", 'NULL'],
      'type: timestamp, notNull: true',
      {
        code: 'null-values',
      },
    ),
    column(
      'what a `using` with subqueries would give',
      ['int', 1, 7],
      `type: varchar(3), using: { from: int, sql: "concat((SELECT min(id) FROM t), space(v + (SELECT max(a) FROM t)))" }`,
    ),
    {
      name: 'a row that would get a zero for a required column, also online',
      current: 'CREATE TABLE t (id int PRIMARY KEY)',
      late: 'INSERT INTO t VALUES (2)',
      spec: `tables: [{ name: t, columns: [${id}, { name: v, type: int, notNull: true }] }]`,
      options: { online: true },
      code: 'null-values',
    },
    {
      name: 'a row for an engine that forgets it',
      current: 'CREATE TABLE t (id int PRIMARY KEY)',
      late: 'INSERT INTO t VALUES (2)',
      spec: `tables: [{ name: t, columns: [${id}], mysql: { engine: MEMORY } }]`,
      code: 'rows-not-kept',
    },
    {
      name: 'a row beside a conversion, a dropped foreign key and a new one',
      current: `CREATE TABLE p (id int PRIMARY KEY); INSERT INTO p VALUES (1);
        CREATE TABLE t (id int PRIMARY KEY, a int, b int, v double, CONSTRAINT old FOREIGN KEY (a) REFERENCES p (id))`,
      late: 'INSERT INTO t VALUES (2, 1, 1, 1.5)',
      spec: `
        tables:
          - { name: p, columns: [${id}] }
          - name: t
            columns:
              - { name: id, type: int, primaryKey: true, references: { table: p, column: id } }
              - { name: a, type: int }
              - { name: b, type: bigint, using: { from: int, sql: b * 100 } }
              - { name: v, type: int }`,
    },
    {
      ...versioned,
      name: 'a past version that would be rounded',
      spec: `tables: [{ name: t, columns: [${id}, { name: v, type: "decimal(10,2)" }] }]`,
    },
    {
      ...versioned,
      name: 'a past version of a table that stops being versioned',
      spec: `tables: [{ name: t, columns: [${id}, { name: v, type: "decimal(10,4)" }], mysql: { systemVersioning: false } }]`,
    },
  ],
};

/** Gives `work` the case's database and spec. */
function given(test, engine, { current, spec, setting, skipUnless }, work) {
  return withDatabase(engine, async (connection, { url }) => {
    if (skipUnless && !skipUnless(connection.server)) test.skip();
    await runScript(connection, current);
    if (setting) await connection.run(setting);
    await work(connection, await specOf(spec), url);
  });
}

/** Has `work` meet the case's late row, and fails unless the schema and all the rows are as that row's writer left them. */
async function assertKept(engine, connection, url, { late, meanwhile }, work) {
  const catalog = await catalogOf(engine, connection);
  let written;
  await withLateWrite(engine, url, late, work, async (writer) => {
    await meanwhile?.(writer);
    written = await rowsOf(writer, 'SELECT * FROM t ORDER BY id');
  });
  assert.deepEqual(await catalogOf(engine, connection), catalog);
  assert.deepEqual(await rowsOf(connection, 'SELECT * FROM t ORDER BY id'), written);
}

/** A document of the plan's steps with only the checks that version 1 made. */
function asVersion1({ steps }, engine) {
  const old = steps.map((step) => ({
    ...step,
    hazards: step.hazards.filter(({ kind }) => engine === 'postgres' || kind !== 'blocks-reads'),
    checks: step.checks.flatMap((check) => (check.repeats ? [] : { ...check, locks: undefined })),
  }));
  const operations = storeSteps(old);
  for (const { values } of operations) delete values.GUARDED;
  return fileWith('old.yaml', writeOperationsYaml(operations));
}

describe('a row that is written after the checks', () => {
  for (const [engine, scenarios] of Object.entries(cases)) {
    describeEngine(engine, () => {
      for (const scenario of scenarios) {
        it(`is kept: ${scenario.name}`, function () {
          return given(this, engine, scenario, async (connection, spec, url) => {
            const options = { rehearse: false, ...scenario.options };
            const refusal = { name: 'RefusalError', code: scenario.code ?? 'values-damaged' };
            await assertKept(engine, connection, url, scenario, () =>
              assert.rejects(apply(connection, spec, options), refusal),
            );
          });
        });
      }

      it('is kept by a saved plan', function () {
        return given(this, engine, generated, async (connection, _, url) => {
          const [spec, saved] = [fileWith('spec.yaml', `version: 1\n${generated.spec}`), fileWith('plan.yaml', '')];
          exited(0, await trueup(['plan', spec, '--out', saved, '--url', url]));
          await assertKept(engine, connection, url, generated, async () =>
            exited(3, await trueup(['apply', '--plan', saved, '--yes', '--url', url])),
          );
        });
      });

      for (const scenario of engine === 'mysql' ? [rounded, generated, referred] : [renamed(generated, computed)]) {
        it(`is kept by steps of version 1: ${scenario.name}`, function () {
          return given(this, engine, scenario, async (connection, spec, url) => {
            const file = asVersion1(await plan(connection, spec, scenario.options), engine);
            const run = (...flags) => trueup(['run', file, '--yes', '--allow', 'data-loss', '--url', url, ...flags]);
            if (scenario !== referred) exited(3, await run('--deny', 'blocks-reads'));
            await assertKept(engine, connection, url, scenario, async () => exited(3, await run()));
          });
        });
      }

      it('that fits is converted with the rest, and its writer meets no deadlock', function () {
        return given(this, engine, rounded, async (connection, spec, url) => {
          const late = 'INSERT INTO t VALUES (2, 1, 1.25)';
          await withLateWrite(
            engine,
            url,
            late,
            () => apply(connection, spec),
            (writer) => writer.run('UPDATE t SET a = 2'),
          );
          assert.deepEqual(await rowsOf(connection, 'SELECT a, v FROM t ORDER BY id'), [
            [2, '1.50'],
            [2, '1.25'],
          ]);
        });
      });

      it('is looked for again when the wait for its lock is tried again', function () {
        return given(this, engine, rounded, async (connection, spec, url) => {
          let retried = false;
          const options = { lockTimeout: 20, onNotice: () => (retried = true) };
          const scenario = { ...rounded, meanwhile: () => until(() => retried) };
          await assertKept(engine, connection, url, scenario, () =>
            assert.rejects(apply(connection, spec, options), { code: 'values-damaged' }),
          );
        });
      });

      it('can be written once an apply has died with the lock', function () {
        return given(this, engine, rounded, async (connection, spec) => {
          const [doomed, catalog] = [await connection.openAnother(), await catalogOf(engine, connection)];
          dieAt(doomed, 'ALTER TABLE');
          await assert.rejects(apply(doomed, spec));
          await connection.run(rounded.late);
          assert.deepEqual(await catalogOf(engine, connection), catalog);
        });
      });
    });
  }

  describeEngine('postgres', () => {
    it('lies behind the counter that its column is given', function () {
      const scenario = {
        current: 'CREATE TABLE t (id int PRIMARY KEY)',
        spec: 'tables: [{ name: t, columns: [{ name: id, type: serial, primaryKey: true }] }]',
      };
      return given(this, 'postgres', scenario, async (connection, spec, url) => {
        await withLateWrite('postgres', url, 'INSERT INTO t VALUES (40)', () => apply(connection, spec));
        assert.deepEqual(await rowsOf(connection, 'INSERT INTO t DEFAULT VALUES RETURNING id'), [[41]]);
      });
    });
  });

  describeEngine('sqlite', () => {
    it('cannot come between the batches of a plan that has checks', function () {
      const scenario = {
        ...generated,
        spec: generated.spec.replace('tables: [', `tables: [{ name: a, columns: [${id}] }, `),
      };
      return given(this, 'sqlite', scenario, async (connection, spec) => {
        const open = [];
        await apply(connection, spec, { commitEvery: 1, onProgress: () => open.push(connection.inTransaction) });
        assert.deepEqual(open, [true, true]);
      });
    });
  });

  describeEngine('mysql', () => {
    const enforced = [
      column('a smaller integer', ['int', 1, 70000], 'type: smallint'),
      column('a decimal with fewer whole digits', ['decimal(10,2)', 1, 12345], 'type: "decimal(4,2)"'),
      column('a shorter VARCHAR', ['varchar(9)', "'a'", "'a     '"], 'type: varchar(3)'),
      column('a smaller character set', ['varchar(9)', "'a'", "'a😀'"], 'type: varchar(9), mysql: { charset: latin1 }'),
      column('fewer members', ["enum('a','b')", "'a'", "'b'"], `type: "enum('a')"`),
      column('NOT NULL', ['int', 1, 'NULL'], 'type: int, notNull: true'),
    ];
    for (const scenario of enforced) {
      it(`needs no lock where the server rejects it: ${scenario.name}`, function () {
        return given(this, 'mysql', scenario, async (connection, spec, url) => {
          const { hazards, steps } = await plan(connection, spec);
          assert.ok(
            !hazards.some(({ kind }) => kind === 'blocks-reads') && !steps[0].checks.some(({ locks }) => locks),
          );
          await assertKept('mysql', connection, url, scenario, () =>
            assert.rejects(apply(connection, spec), { outcome: 'unchanged' }),
          );
        });
      });
    }

    it('needs a lock that the plan tells of, and that --online refuses', function () {
      return given(this, 'mysql', rounded, async (connection, spec) => {
        await assert.rejects(apply(connection, spec, { deny: ['blocks-reads'] }), { code: 'hazard-not-allowed' });
        await assert.rejects(apply(connection, spec, { online: true }), { code: 'not-online' });
      });
    });

    it('is not risked by an account that may not lock tables', function () {
      const scenario = {
        ...rounded,
        spec: rounded.spec.replace('tables: [', `tables: [{ name: a, columns: [${id}] }, `),
      };
      return given(this, 'mysql', scenario, async (connection, spec, url) => {
        await connection.run(`CREATE USER lockless@localhost;
          GRANT SELECT, INSERT, UPDATE, CREATE, ALTER, DROP, CREATE TEMPORARY TABLES ON * TO lockless@localhost`);
        const limited = await connect(url.replace('root@', 'lockless@'));
        try {
          const onProgress = () => assert.fail('a step began');
          await assert.rejects(apply(limited, spec, { onProgress }), { name: 'RefusalError', hint: /LOCK TABLES/ });
          await connection.run('GRANT LOCK TABLES ON * TO lockless@localhost');
          await apply(url.replace('root@', 'lockless@'), spec);
          await assertSettled(connection, spec);
        } finally {
          await limited.close();
          await connection.run('DROP USER lockless@localhost');
        }
      });
    });

    it('is not risked in a table that cannot be altered under a lock', function () {
      const scenario = {
        current: 'CREATE SEQUENCE s; CREATE TABLE t (id int DEFAULT nextval(s), v double)',
        spec: `sequences: [{ name: s }]\ntables: [{ name: t, columns: [{ name: id, type: int, default: { sql: nextval(s) } }, { name: v, type: int }] }]`,
        skipUnless: isMariadb,
      };
      return given(this, 'mysql', scenario, (connection, spec) =>
        assert.rejects(apply(connection, spec), { code: 'cannot-lock' }),
      );
    });
  });
});
