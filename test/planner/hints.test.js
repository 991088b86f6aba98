import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { apply, connect } from '../../src/index.ts';
import { exited, folderWith, trueup } from '../support/cli.js';
import { describeMigrations, rowsOf, runScript, specOf } from '../support/scenario.js';
import { describeEngine, engines, forEachEngine, withDatabase } from '../support/servers.js';

const id = '{ name: id, type: int, primaryKey: true }';
const table = (...columns) => `{ name: t, columns: [${id}, ${columns.join(', ')}] }`;
const specWith = (...columns) => `tables: [${table(...columns)}]`;
const holding = (column, ...values) =>
  [
    `CREATE TABLE t (id int NOT NULL PRIMARY KEY, ${column})`,
    ...values.map((value, at) => `INSERT INTO t VALUES (${at}, ${value})`),
  ].join('; ');
/** Checks that the column holds exactly these numbers. */
const leaving = (column, ...values) => ({
  check: `SELECT id FROM t WHERE ${values.map((value, at) => `(id = ${at} AND ${column} = ${value})`).join(' OR ')} ORDER BY id`,
  rows: values.map((_, at) => [at]),
});
const shownUsing = ({ changes }) =>
  changes.flatMap(({ parts }) => parts.flatMap(({ attributes }) => attributes)).find(({ name }) => name === 'using')
    ?.to;

const everywhere = [
  {
    name: 'converts the type that `from` names, however it is spelled',
    current: holding('a decimal(10,2)', 19),
    spec: specWith('{ name: a, type: bigint, using: { from: "NUMERIC( 10, 2 )", sql: a * 100 } }'),
    ...leaving('a', 1900),
    expect: (plan) => assert.equal(shownUsing(plan), 'a * 100'),
  },
  {
    name: 'chooses from a list, by a portable name',
    current: holding('a integer', 19),
    spec: specWith(
      '{ name: a, type: bigint, using: [{ from: text, sql: length(a) }, { from: gint, sql: a + 1 }, a * 2] }',
    ),
    ...leaving('a', 20),
  },
  {
    name: 'leaves another type alone, and says so',
    current: holding('a int', 1950),
    spec: specWith('{ name: a, type: bigint, using: { from: "numeric(10,2)", sql: a * 100 } }'),
    ...leaving('a', 1950),
    expect(plan) {
      assert.equal(shownUsing(plan), undefined);
      assert.match(plan.hints.join(), /t\.a does not act: it is for numeric\(10,2\)/);
    },
  },
  {
    name: 'refuses a hint that may have acted, and gives the `from` to add',
    current: holding('a smallint', 1950, 0),
    spec: specWith('{ name: a, type: bigint, using: a * 100 }'),
    refuse: /t\.a \(a \* 100\) may have acted already, because 1 row would get another value/,
    ...leaving('a', 1950, 0),
  },
  {
    name: 'needs no `from` where one row would not convert without the hint',
    current: holding('a decimal(10,2)', 19, 19.5),
    spec: specWith('{ name: a, type: bigint, using: a * 100 }'),
    ...leaving('a', 1900, 1950),
  },
  {
    name: 'needs no `from` for text that is no number',
    current: holding('a varchar(9)', "'7'", "'seven'"),
    spec: specWith('{ name: a, type: int, using: length(a) }'),
    ...leaving('a', 1, 5),
  },
  {
    name: 'needs no `from` where the hint changes no value',
    current: holding('a varchar(9)', "'7'", 'NULL'),
    spec: specWith('{ name: a, type: int, using: "CAST(a AS decimal(9,0))" }'),
    ...leaving('a', 7),
  },
  {
    name: 'counts a change of case as another value',
    current: holding('a varchar(9)', "'x'"),
    spec: specWith('{ name: a, type: varchar(20), using: upper(a) }'),
    refuse: /may have acted already/,
  },
  {
    name: 'converts a type that stays, with the rename away from the name that it uses',
    current: `${holding('cost int', 19)}; CREATE UNIQUE INDEX by_cost ON t (cost)`,
    spec: `tables: [{ name: t, indexes: [{ name: by_cost, unique: true, columns: [cents] }], columns: [${id},
      { name: cents, type: int, renamedFrom: cost, using: { from: integer, sql: cost * 100 } }] }]`,
    desired: 'CREATE TABLE t (id int NOT NULL PRIMARY KEY, cents int); CREATE UNIQUE INDEX by_cost ON t (cents)',
    ...leaving('cents', 1900),
  },
  {
    name: 'takes the old name for the old value, although a new column takes it',
    current: holding('cost int', 19),
    spec: specWith(
      '{ name: cents, type: int, renamedFrom: cost, using: { from: int, sql: cost * 100 } }',
      '{ name: cost, type: text }',
    ),
    ...leaving('cents', 1900),
  },
  {
    name: 'only renames where the type stays and the hint uses the new name',
    current: holding('cost int', 19),
    spec: specWith('{ name: cents, type: int, renamedFrom: cost, using: { from: int, sql: cents * 100 } }'),
    ...leaving('cents', 19),
    expect: ({ hints }) => assert.match(hints.join(), /does not use the name cost/),
  },
  {
    name: 'refuses a rename with a hint that has no `from`',
    current: holding('cost int', 19),
    spec: specWith('{ name: cents, type: int, renamedFrom: cost, using: cost * 100 }'),
    refuse: /may have acted already/,
  },
  {
    name: 'rewrites nothing for a rename whose hint changes no value',
    current: holding('cost int', 19),
    spec: specWith('{ name: cents, type: int, renamedFrom: cost, using: abs(cost) }'),
    ...leaving('cents', 19),
    expect: ({ hazards }) => assert.deepEqual([...new Set(hazards.map(({ kind }) => kind))], ['breaks-clients']),
  },
  {
    name: 'refuses to widen a column whose hint may have acted with its rename',
    current: holding('cents int', 1900),
    spec: specWith('{ name: cents, type: bigint, renamedFrom: cost, using: { from: int, sql: cost * 100 } }'),
    refuse: /may have acted already/,
  },
  {
    name: 'follows former names on a database that has had only the renames',
    current: holding('cents decimal(10,2)', 19.5),
    spec: specWith(
      '{ name: cents, type: bigint, renamedFrom: cost, using: { from: "decimal(10,2)", sql: cost * 100 } }',
      '{ name: twice, type: bigint, backfill: cost * 2 }',
    ),
    ...leaving('twice', 3900),
  },
];

const only = {
  postgres: [
    {
      name: 'converts a renamed column in every partition',
      current: `CREATE TABLE t (id int PRIMARY KEY, cost int) PARTITION BY LIST (id); CREATE TABLE p PARTITION OF t DEFAULT;
        INSERT INTO t VALUES (0, 19)`,
      spec: `
        tables:
          - name: t
            postgres: { partitionBy: LIST (id) }
            columns: [${id}, { name: cents, type: int4, comment: kept, renamedFrom: cost, using: { from: serial, sql: cost * 100 } }]
          - { name: p, postgres: { partitionOf: t, partitionBound: DEFAULT } }`,
      ...leaving('cents', 1900),
    },
    {
      name: 'asks the rows where an enum is replaced under its own name',
      current: `CREATE TYPE e AS ENUM ('a', 'b', 'c'); ${holding('a e', "'a'")}`,
      spec: `
        enums: [{ name: e, values: [a, b] }]
        ${specWith(`{ name: a, type: e, using: { from: e, sql: "replace(a::text, 'a', 'b')" } }`)}`,
      refuse: /may have acted already/,
    },
    {
      name: 'checks under the lock a hint that calls a new function',
      current: holding('a int', 19),
      spec: `
        functions: [{ name: f, sql: "CREATE FUNCTION f(n int) RETURNS int LANGUAGE sql AS 'SELECT n * 100'" }]
        ${specWith('{ name: a, type: bigint, using: f(a) }')}`,
      refuse: /may have acted already/,
    },
    {
      name: 'does not take an old conversion for leave to discard values',
      current: holding('a bigint', 1950),
      spec: specWith('{ name: a, type: bigint, generated: id + 1, using: a * 100 }'),
      refuse: /cannot become generated/,
    },
    {
      name: 'discards values for a generated column where the hint says so',
      current: holding('a bigint', 1950),
      spec: specWith('{ name: a, type: bigint, generated: id + 1, using: "NULL" }'),
      ...leaving('a', 1),
    },
  ],
  mysql: [
    {
      name: 'follows the old name beside a subquery whose table has it too',
      current: `${holding('cost int', 19)}; CREATE TABLE rate (cost int); INSERT INTO rate VALUES (100)`,
      spec: `tables: [{ name: rate, columns: [{ name: cost, type: int }] }, ${table(
        '{ name: cents, type: int, renamedFrom: cost, using: { from: int, sql: cost * (SELECT cost FROM rate) } }',
      )}]`,
      ...leaving('cents', 1900),
    },
    {
      name: 'ignores a display width',
      current: holding('a int(5) unsigned', 19),
      spec: specWith('{ name: a, type: bigint, using: { from: INTEGER(9) UNSIGNED, sql: a * 100 } }'),
      ...leaving('a', 1900),
    },
    {
      name: 'asks the rows where only the character set changes',
      current: holding('a varchar(9) CHARACTER SET latin1', "'x'"),
      spec: specWith(
        '{ name: a, type: varchar(9), mysql: { charset: utf8mb4 }, using: { from: varchar(9), sql: upper(a) } }',
      ),
      refuse: /may have acted already/,
    },
    {
      name: 'acts on the character set that `from` names',
      current: holding('a varchar(9) CHARACTER SET latin1', "'x'"),
      spec: specWith(
        '{ name: a, type: varchar(9), mysql: { charset: utf8mb4 }, using: { from: varchar(9) charset latin1, sql: upper(a) } }',
      ),
      ...leaving('ascii(a)', 88),
    },
    {
      name: 'checks a hint that calls a new function',
      current: holding('a int', 19),
      spec: `
        functions: [{ name: f, sql: "CREATE FUNCTION f(n int) RETURNS int DETERMINISTIC RETURN n * 100" }]
        ${specWith('{ name: a, type: bigint, using: f(a) }')}`,
      refuse: /may have acted already/,
    },
  ],
  sqlite: [
    {
      name: 'takes no stray text in a column of numbers for a row that needs the hint',
      current: holding('a int', 1950, "'n/a'"),
      spec: specWith('{ name: a, type: bigint, using: a * 100 }'),
      refuse: /may have acted already/,
    },
  ],
};

/** Gives `work` a function that runs a command on a database, in a folder with these files. */
function withProject(engine, current, files, work) {
  return withDatabase(engine, async (connection, { url }) => {
    await runScript(connection, current);
    const cwd = folderWith(files);
    const run = async (code, ...argv) => exited(code, await trueup(argv, { cwd, env: { TRUEUP_URL: url } }));
    const values = async (column) => (await rowsOf(connection, `SELECT ${column} FROM t`)).flat().map(Number);
    await work({ run, values, connection, cwd });
  });
}

const file = (...columns) => `version: 1\n${specWith(...columns)}\n`;
const renaming = file('{ name: cents, type: int, renamedFrom: cost, using: { from: int, sql: cost * 100 } }');

describe('hints that act once', () => {
  for (const engine of engines) describeMigrations(engine, [...everywhere, ...only[engine]]);

  forEachEngine((engine) => {
    it('gives a remedy that works when it is pasted', async () => {
      const files = { 'spec.yaml': file('{ name: b, type: int, renamedFrom: a, using: a * 100 }') };
      await withProject(engine, holding('a int', 19), files, async ({ run, values }) => {
        const { stderr } = await run(3, 'apply', 'spec.yaml', '--yes');
        const [using] = /using: \{ from: [^}]*\}/.exec(stderr.replace(/\s+/g, ' '));
        const mended = folderWith({ 'spec.yaml': file(`{ name: b, type: int, renamedFrom: a, ${using} }`) });
        assert.match((await run(0, 'apply', mended, '--yes')).stdout, /using: b \* 100/);
        assert.deepEqual(await values('b'), [1900]);
      });
    });

    it('keeps `from` in XML and in a saved plan', () =>
      withProject(engine, holding('cost int', 19), { 'spec.yaml': renaming }, async ({ run, values, cwd }) => {
        await run(0, 'inspect', 'spec.yaml', '--out', 'spec.xml');
        assert.match(readFileSync(join(cwd, 'spec.xml'), 'utf8'), /cost \* 100/);
        await run(0, 'plan', 'spec.xml', '--out', 'plan.json');
        await run(0, 'apply', '--plan', 'plan.json', '--yes');
        await run(0, 'apply', '--plan', 'plan.json', '--yes');
        assert.deepEqual(await values('cents'), [1900]);
      }));

    it('carries the doubt in a migration', async () => {
      const files = {
        'one.yaml': file('{ name: a, type: int }'),
        'two.yaml': file('{ name: a, type: bigint, using: a * 100 }'),
      };
      await withProject(engine, '', files, async ({ run, values, connection }) => {
        await run(0, 'migrate', 'new', 'one', 'one.yaml');
        await run(0, 'migrate', 'up', '--yes');
        await connection.run('INSERT INTO t VALUES (0, 1950)');
        assert.match((await run(0, 'migrate', 'new', 'two', 'two.yaml')).stderr, /will refuse this\s+migration/);
        assert.match((await run(3, 'migrate', 'up', '--yes')).stderr, /may have acted already/);
        assert.deepEqual(await values('a'), [1950]);
      });
    });

    it('undoes a conversion whose type stayed', () =>
      withProject(engine, holding('cost int', 19), { 'spec.yaml': renaming }, async ({ run, values }) => {
        await run(0, 'apply', 'spec.yaml', '--yes', '--undo-dir', 'undo');
        await run(0, 'undo', 'undo', '--yes');
        assert.deepEqual(await values('cost'), [19]);
      }));
  });

  // SQLite keeps other writers out from the start.
  for (const engine of ['postgres', 'mysql']) {
    describeEngine(engine, () => {
      it('asks the rows again for one that is written after the checks', () =>
        withDatabase(engine, async (connection, { url }) => {
          await runScript(connection, holding('a decimal(10,2)'));
          const spec = await specOf(specWith('{ name: a, type: bigint, using: a * 100 }'));
          const writer = await connect(url);
          const { run } = connection;
          let written;
          connection.run = async (sql, options) => {
            if (/^LOCK TABLES? \W?t\b/m.test(sql)) await (written ??= writer.run('INSERT INTO t VALUES (0, 1950)'));
            return run.call(connection, sql, options);
          };
          await assert.rejects(apply(connection, spec), { code: 'using-in-doubt' }).finally(() => writer.close());
          assert.deepEqual((await rowsOf(connection, 'SELECT a FROM t')).flat().map(Number), [1950]);
        }));
    });
  }

  it('finds two entries for one type, and a wrong key, at their place', async () => {
    const cwd = folderWith({
      'twice.yaml': file('{ name: a, type: bigint, using: [{ from: int, sql: a }, { from: INT, sql: a + 1 }] }'),
      'key.yaml': file('{ name: a, type: bigint, using: { form: int, sql: a } }'),
    });
    const validate = async (name) => Object.values(exited(1, await trueup(['validate', name], { cwd }))).join('\n');
    assert.match(await validate('twice.yaml'), /twice\.yaml:2:\d+ +error +there is already an entry for INT/);
    assert.match(await validate('key.yaml'), /unknown key "form"[^]*Did you mean "from"/);
  });
});
