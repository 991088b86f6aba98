import assert from 'node:assert/strict';
import { join } from 'node:path';
import { applySavedPlan, savePlan } from '../../../src/features/saved-plans.ts';
import { folderWith } from '../../support/cli.js';
import { rowsOf, runScript, specOf } from '../../support/scenario.js';
import { describeEngine, forEachEngine, withDatabase } from '../../support/servers.js';
import { allow, given, id, state } from '../../support/undo.js';

const statuses = {
  current: `CREATE TABLE s (id int PRIMARY KEY, label varchar(4) NOT NULL, up int, UNIQUE (label), FOREIGN KEY (up) REFERENCES s (id));
    CREATE TABLE o (id int PRIMARY KEY, s int, FOREIGN KEY (s) REFERENCES s (id) ON DELETE CASCADE);
    INSERT INTO s VALUES (1, 'new', NULL), (2, 'sent', NULL), (3, 'lost', 1), (4, 'gone', 3); INSERT INTO o VALUES (1, 1)`,
  spec: `
    tables:
      - name: s
        columns: [${id}, { name: label, type: varchar(40), notNull: true, unique: true }, { name: up, type: int, references: { table: s } }]
        rows:
          complete: true
          values:
            - { id: 1, label: longer than before }
            - { id: 2, label: also longer }
            - { id: 5, label: lost, up: 6 }
            - { id: 6, label: six, up: 5 }
            - { id: 7, label: root, up: 7 }
            - { id: 8, label: last }
      - { name: o, columns: [${id}, { name: s, type: int, references: { table: s, onDelete: cascade } }] }`,
};
const all = ['SELECT * FROM s ORDER BY id', 'SELECT * FROM o ORDER BY id'];

const roundTrips = {
  'rows that were inserted, updated and deleted': statuses,
  'a row of a table that was renamed, converted and lost a required column': {
    current: `CREATE TABLE s (id int PRIMARY KEY, n int, note varchar(9) NOT NULL DEFAULT ''); CREATE TABLE o (id int);
      INSERT INTO s VALUES (1, 5, 'a'), (2, 6, 'b'), (3, 7, 'c')`,
    spec: `
      tables:
        - { name: o, columns: [{ name: id, type: int }] }
        - name: r
          renamedFrom: s
          columns: [${id}, { name: n, type: bigint, using: { from: int, sql: n * 100 } }]
          rows: { complete: true, values: [{ id: 1, n: 1 }, { id: 2, n: 600 }, { id: 4, n: 4 }] }`,
  },
  'rows that a new foreign key needs': {
    current:
      'CREATE TABLE s (id int PRIMARY KEY); CREATE TABLE o (id int PRIMARY KEY, s int); INSERT INTO o VALUES (1, 1)',
    spec: `
      tables:
        - { name: s, columns: [${id}], rows: [{ id: 1 }] }
        - { name: o, columns: [${id}, { name: s, type: int, references: { table: s, onDelete: cascade } }] }`,
  },
};

describe('undo of reference rows', () => {
  forEachEngine((engine) => {
    for (const [name, scenario] of Object.entries(roundTrips)) {
      it(`restores ${name}`, () =>
        given(engine, scenario, async ({ connection, change, back }) => {
          const before = await state(engine, connection, ...all);
          await change();
          await back();
          assert.deepEqual(await state(engine, connection, ...all), before);
        }));
    }

    it('keeps a value that was written since, and an inserted row that was changed or is referred to', () =>
      given(engine, statuses, async ({ connection, change, back }) => {
        await change();
        await runScript(
          connection,
          `UPDATE s SET label = 'mine' WHERE id = 2; UPDATE s SET label = 'too' WHERE id = 7; INSERT INTO o VALUES (2, 8)`,
        );
        const notices = [];
        await back({ onNotice: (line) => notices.push(line) });
        const labels = (await rowsOf(connection, 'SELECT label FROM s ORDER BY id')).flat();
        assert.deepEqual(labels, ['new', 'mine', 'lost', 'gone', 'too', 'last']);
        assert.deepEqual(await rowsOf(connection, 'SELECT s FROM o ORDER BY id'), [[1], [8]]);
        assert.match(notices.join(), /Kept 3 listed rows/);
      }));
  });

  it('restores the rows of a saved plan that changes no schema, once', () => {
    const current = `CREATE TABLE s (id int PRIMARY KEY, label text); INSERT INTO s VALUES (1, 'old')`;
    const spec = `tables: [{ name: s, columns: [${id}, { name: label, type: text }], rows: [{ id: 1, label: new }] }]`;
    return given('sqlite', { current, spec }, async ({ connection, url, undoDir, back }) => {
      const file = join(folderWith(), 'plan.yaml');
      await savePlan(url, await specOf(spec), file);
      await applySavedPlan(url, file, { undoDir });
      assert.equal((await back()).changes[0].name, 's');
      assert.deepEqual(await rowsOf(connection, 'SELECT label FROM s'), [['old']]);
      assert.equal(await back(), undefined);
    });
  });

  describeEngine('mysql', () => {
    it('restores a timestamp that the update moved, and a key that it respelled', () => {
      const current = `CREATE TABLE s (id varchar(2) PRIMARY KEY, n int, at datetime ON UPDATE CURRENT_TIMESTAMP);
        INSERT INTO s VALUES ('fr', 1, '2001-01-01')`;
      const spec = `tables: [{ name: s, rows: [{ id: FR, n: 2 }], columns: [{ name: id, type: varchar(2), primaryKey: true },
        { name: n, type: int }, { name: at, type: datetime, mysql: { onUpdate: CURRENT_TIMESTAMP } }] }]`;
      return given('mysql', { current, spec }, async ({ connection, change, back }) => {
        await change();
        await back();
        assert.deepEqual(await rowsOf(connection, 'SELECT * FROM s'), [['fr', 1, '2001-01-01 00:00:00']]);
      });
    });

    it('sets off no cascade in another database', () =>
      given('mysql', statuses, ({ change, back, name }) =>
        withDatabase('mysql', async (other) => {
          await change();
          await other.run(
            `CREATE TABLE far (s int, FOREIGN KEY (s) REFERENCES ${name}.s (id) ON DELETE CASCADE); INSERT INTO far VALUES (8)`,
          );
          await back({ allow });
          assert.deepEqual(await rowsOf(other, 'SELECT * FROM far'), [[8]]);
        }),
      ));
  });
});
