import assert from 'node:assert/strict';
import { apply, connect } from '../../src/index.ts';
import { assertSettled, catalogOf, rowsOf, runScript, specOf } from '../support/scenario.js';
import { describeEngine, withDatabase } from '../support/servers.js';

const id = '{ name: id, type: int, primaryKey: true }';
const changing = /\b(?:ALTER TABLE|UPDATE t\b|COMMENT ON|CREATE (?:\S+ )*?(?:VIEW|TABLE (?!IF))|ALTER TYPE)/;

const conversion = (type, using) => ({
  current: 'CREATE TABLE t (id int NOT NULL PRIMARY KEY, cost int); INSERT INTO t VALUES (1, 19)',
  spec: `
    tables: [{ name: t, columns: [${id}, { name: cents, type: ${type}, renamedFrom: cost, using: ${using} }] }]
    views: [{ name: v, sql: SELECT cents FROM t }]`,
  check: 'SELECT cents FROM t',
  values: [1900],
});
const sameType = conversion('int', '{ from: int, sql: cost * 100 }');
const newType = conversion('bigint', '{ from: int, sql: cost * 100 }');

const backfill = (column, rest = '') => ({
  current: 'CREATE TABLE t (id int NOT NULL PRIMARY KEY, a int); INSERT INTO t VALUES (1, 19)',
  spec: `
    tables: [{ name: t, columns: [${id}, { name: a, type: int }, { name: b, type: int, ${column} }] }]
    ${rest}`,
  check: 'SELECT b FROM t',
  values: [38],
});

const cases = {
  postgres: [
    { name: 'a conversion with a rename', ...sameType, options: { commitEvery: 1 } },
    { name: 'a conversion with a rename and a new type', ...newType, options: { commitEvery: 1 } },
    {
      name: 'an online backfill',
      ...backfill('backfill: a * 2, comment: twice'),
      options: { online: true },
      mayBeNull: true,
    },
    {
      name: 'an online backfill of a required column',
      ...backfill('backfill: a * 2, notNull: true'),
      options: { online: true },
    },
    {
      name: 'a backfill that waits for a function which reads its column',
      ...backfill(
        'backfill: f(a)',
        'functions: [{ name: f, dependsOn: [t], sql: "CREATE FUNCTION f(n int) RETURNS int LANGUAGE sql AS \'SELECT n * 2 FROM t WHERE b IS NULL\'" }]',
      ),
      options: { commitEvery: 1 },
      mayBeNull: true,
    },
  ],
  mysql: [
    { name: 'a conversion with a rename', ...sameType, alsoFails: true },
    { name: 'a conversion with a rename and a new type', ...newType, alsoFails: true },
    { name: 'a backfill', ...backfill('backfill: a * 2'), mayBeNull: true },
  ],
  sqlite: [{ name: 'a conversion with a rename', ...sameType, options: { commitEvery: 1 } }],
};

/** Calls `fault` in place of sending the statement that is the `nth` to change something. Tells whether that came. */
function interrupt(connection, nth, fault) {
  let seen = 0;
  for (const method of ['run', 'query']) {
    const send = connection[method].bind(connection);
    connection[method] = async (sql, options) =>
      changing.test(sql) && ++seen === nth ? fault(() => send(sql, options), send) : send(sql, options);
  }
  return () => seen >= nth;
}

async function interruptEachStatement(engine, { current, spec: text, options, check, values, mayBeNull }, how) {
  const spec = await specOf(text);
  const settings = { ...options, rehearse: false };
  let nth = 0;
  for (let struck = true; struck;) {
    await withDatabase(engine, async (connection, { url }) => {
      await runScript(connection, current);
      const first = await connect(url);
      const die = (proceed) => first.close().then(proceed);
      const fail = (_, send) => send('SELECT * FROM injected_fault');
      const hasStruck = interrupt(first, ++nth, how === 'dies' ? die : fail);
      await apply(first, spec, settings).catch((error) => assert.ok(hasStruck(), error));
      await first.close();
      struck = hasStruck();

      await apply(connection, spec, settings);
      assert.deepEqual((await rowsOf(connection, check)).flat().map(Number), values, `at statement ${nth}`);
      assert.doesNotMatch((await catalogOf(engine, connection)).join('\n'), /trueup/);
      if (mayBeNull) await connection.run('UPDATE t SET b = NULL');
      await assertSettled(connection, spec);
    });
  }
  assert.ok(nth > 2, 'too few statements were interrupted');
}

describe('hints and an apply that is interrupted', () => {
  for (const [engine, scenarios] of Object.entries(cases)) {
    describeEngine(engine, () => {
      for (const scenario of scenarios) {
        for (const how of scenario.alsoFails ? ['dies', 'fails'] : ['dies']) {
          it(`finishes ${scenario.name}, wherever the first run ${how}`, () =>
            interruptEachStatement(engine, scenario, how));
        }
      }
    });
  }
});
