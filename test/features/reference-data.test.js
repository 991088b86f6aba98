import assert from 'node:assert/strict';
import { join } from 'node:path';
import { apply, load, plan } from '../../src/index.ts';
import { loadProvider } from '../../src/providers/registry.ts';
import { planAsText } from '../../src/report/plan-text.ts';
import { emptyCatalog } from '../../src/core/schema/catalog.ts';
import { planWithRows } from '../../src/planner/reference-data/plan-rows.ts';
import { desiredSchema } from '../../src/spec/spec.ts';
import { fileWith, folderWith, trueup } from '../support/cli.js';
import { assertSettled, rowsOf } from '../support/scenario.js';
import { describeEngine, forEachEngine, withDatabase } from '../support/servers.js';
import { common, complete, id, kinds, label, named, particular } from './reference-data-cases.js';

const spec = (tables) =>
  load(fileWith('spec.json', JSON.stringify({ version: 1, ...(Array.isArray(tables) ? { tables } : tables) })));
const allKinds = 'SELECT * FROM kinds ORDER BY 1';

/** Applies `from`, runs `sql`, applies `to`, and checks that `query` gives `rows` and that nothing is left to do. */
function define(engine, cases) {
  for (const { name, from, sql, to, allow = ['data-loss'], online, query = allKinds, rows, fails, then } of cases) {
    it(name, () =>
      withDatabase(engine, async (connection) => {
        if (from) await apply(connection, await spec(from));
        if (sql) await connection.run(sql);
        const wanted = await spec(to);
        if (fails) await assert.rejects(apply(connection, wanted, { allow, online, showValues: true }), fails);
        else await apply(connection, wanted, { allow, online }).then(() => assertSettled(connection, wanted));
        if (then) await connection.run(then);
        if (rows) assert.deepEqual(await rowsOf(connection, query), rows);
      }),
    );
  }
}

describe('reference data', () => {
  forEachEngine((engine) => define(engine, [...common, ...particular[engine]]));

  describeEngine('sqlite', () => {
    const withFile = (csv) => {
      const table = kinds('kinds.csv', [id, label, { name: 'rank', type: 'int' }]);
      return load(
        join(
          folderWith({ 'spec.json': JSON.stringify({ version: 1, tables: [table] }), 'kinds.csv': csv }),
          'spec.json',
        ),
      );
    };

    it('reads a file as a spreadsheet saves it, and points at its faults', () =>
      withDatabase('sqlite', async (connection) => {
        await apply(connection, await withFile('\uFEFFKinds\r\nID;Label;Rank\r\n1;;\r\n\r\n2;NULL;5\r\n'));
        assert.deepEqual(await rowsOf(connection, allKinds), [
          [1, '', null],
          [2, null, 5],
        ]);
        await assert.rejects(
          plan(connection, await withFile('id,rank\n1,2\n3,high')),
          ({ message, position }) =>
            /^"high" is no value/.test(message) && /kinds\.csv$/.test(position.file) && position.line === 3,
        );
        await assert.rejects(plan(connection, await withFile('id,lable\n1,2')), { hint: 'Did you mean "label"?' });
      }));

    it('shows each row by its key, and skips a table that is filtered out', () =>
      withDatabase('sqlite', async (connection) => {
        await apply(connection, await spec([kinds(named('a', 'b'))]));
        const wanted = await spec([kinds(complete([{ id: 1, label: 'A' }, { id: 3 }]))]);
        const text = planAsText(await plan(connection, wanted, { showValues: true }));
        assert.match(
          text,
          /DATA LOSS: deletes 1 row .*\+ row id = 3\n +~ row id = 1 {2}label: 'a' -> 'A'\n +- row id = 2\n/s,
        );
        assert.deepEqual((await plan(connection, wanted, { exclude: ['kinds'] })).steps, []);
      }));
  });

  it('is rendered with its table', async () => {
    const file = fileWith('spec.json', JSON.stringify({ version: 1, tables: [kinds(named('a'))] }));
    assert.match(
      (await trueup(['render', file, '--provider', 'sqlite'])).stdout,
      /CREATE TABLE.*INSERT OR ABORT INTO kinds \(id, label\) VALUES \(1, 'a'\);/s,
    );
  });

  it("is compared with the other side's list where there is no database", async () => {
    const provider = await loadProvider('sqlite');
    const target = provider.target({ provider: 'sqlite' });
    const schemaOf = async (rows) => desiredSchema(await spec([kinds(rows)]), target);
    const empty = emptyCatalog(target.server);
    const against = async (rows) => {
      const catalog = { ...empty, schema: provider.planning.resolve(await schemaOf(rows), empty) };
      return planWithRows(provider, { desired: await schemaOf(named('a', 'B')), catalog, target });
    };
    assert.deepEqual(
      (await against(named('a', 'b'))).steps.flatMap(({ sql }) => sql),
      ["UPDATE OR ABORT kinds SET label = 'B' WHERE id = 2"],
    );
    assert.match((await against(undefined)).warnings.join(), /were not compared/);
  });
});
