import assert from 'node:assert/strict';
import fc from 'fast-check';
import { apply, connect, RefusalError } from '../../../src/index.ts';
import { assertSettled, catalogOf, inspectedSpec, rowsOf } from '../../support/scenario.js';

const maybe = (...choices) => fc.constantFrom('', ...choices);
const rarely = (choice) => fc.constantFrom('', '', '', choice);
const tableNames = ['p', '"q r"', '"order"'];

const column = (name) =>
  fc
    .tuple(
      fc.constantFrom('int', 'text', 'real', 'integer'),
      rarely('NOT NULL'),
      maybe('DEFAULT 1', "DEFAULT '2'", 'DEFAULT (1 + 1)'),
      rarely('COLLATE nocase'),
      rarely('UNIQUE ON CONFLICT REPLACE'),
      rarely(`CHECK (${name} > 0)`),
      rarely('REFERENCES p (id) ON DELETE CASCADE'),
    )
    .map((clauses) => `${name} ${clauses.join(' ')}`);

const table = (name, number) =>
  fc
    .record({
      key: fc.constantFrom('INTEGER PRIMARY KEY', 'INTEGER PRIMARY KEY AUTOINCREMENT', 'int NOT NULL PRIMARY KEY'),
      columns: fc.subarray(['a', 'b', '"c d"']).chain((names) => fc.tuple(...names.map(column))),
      generated: maybe('g int AS (id * 2)', 'g int AS (id + 1) STORED'),
      option: maybe('STRICT', 'WITHOUT ROWID'),
      index: maybe('(id DESC)', '(id + 1) WHERE id > 1'),
      view: maybe('id', 'id, 1 AS one'),
      trigger: maybe('INSERT', 'DELETE'),
    })
    .map(({ key, columns, generated, option, index, view, trigger }) => {
      const parts = [`id ${key}`, ...columns, generated].filter(Boolean).join(', ');
      return [
        `CREATE TABLE ${name} (${parts}) ${key.endsWith('AUTOINCREMENT') ? '' : option}`,
        index && `CREATE INDEX i${number} ON ${name} ${index}`,
        view && `CREATE VIEW v${number} AS SELECT ${view} FROM ${name}`,
        trigger && `CREATE TRIGGER g${number} AFTER ${trigger} ON ${name} BEGIN UPDATE p SET id = id WHERE 0; END`,
      ].join(';\n');
    });

const schema = fc
  .subarray([1, 2])
  .chain((numbers) => fc.tuple(...[0, ...numbers].map((number) => table(tableNames[number], number))))
  .map((tables) => tables.join(';\n'));

const storedColumns = `SELECT t.name AS owner, c.name FROM sqlite_schema t, pragma_table_info(t.name) c
  WHERE t.type = 'table' AND t.name NOT GLOB 'sqlite_*' ORDER BY t.rowid`;

/** Three rows a table, in which each column holds 1, 2 and 3. */
async function fill(connection) {
  const columns = await rowsOf(connection, storedColumns);
  await connection.run('PRAGMA foreign_keys = OFF');
  for (const owner of new Set(columns.map(([name]) => name))) {
    const count = columns.filter(([name]) => name === owner).length;
    const rows = [1, 2, 3].map((value) => `(${Array(count).fill(value).join()})`);
    await connection.run(`INSERT INTO "${owner}" VALUES ${rows.join()}`);
  }
  await connection.run('PRAGMA foreign_keys = ON');
  return columns;
}

async function migrate(live, model) {
  const before = await fill(live);
  const [original, spec] = [await catalogOf('sqlite', live), await inspectedSpec(model)];
  const refusal = await apply(live, spec, { allow: ['data-loss'] }).then(
    () => undefined,
    (error) => error,
  );
  if (refusal) {
    // Only a new column can fail to fit: it has no value, or the same one in every row.
    assert.ok(refusal instanceof RefusalError && /null-values|duplicate-values/.test(refusal.code), refusal);
    assert.deepEqual(await catalogOf('sqlite', live), original);
  } else {
    assert.deepEqual(await catalogOf('sqlite', live), await catalogOf('sqlite', model));
    await assertSettled(live, spec);
  }
  const after = new Set((await rowsOf(live, storedColumns)).map(String));
  for (const [owner, name] of before.filter((pair) => after.has(String(pair)))) {
    assert.deepEqual(await rowsOf(live, `SELECT CAST("${name}" AS int) FROM "${owner}" ORDER BY id`), [[1], [2], [3]]);
  }
  assert.deepEqual(await rowsOf(live, 'PRAGMA integrity_check'), [['ok']]);
  return refusal === undefined;
}

describe('generated SQLite schemas', () => {
  it('migrate into one another and keep their rows', async () => {
    let applied = 0;
    const property = fc.asyncProperty(schema, schema, async (current, desired) => {
      const [live, model] = [await connect('sqlite::memory:'), await connect('sqlite::memory:')];
      try {
        await live.run(current);
        await model.run(desired);
        if (await migrate(live, model)) applied++;
      } finally {
        await Promise.all([live.close(), model.close()]);
      }
    });
    await fc.assert(property, { seed: 11, numRuns: 150 });
    assert.ok(applied > 75, `only ${applied} migrations were possible`);
  });
});
