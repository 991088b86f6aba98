import assert from 'node:assert/strict';
import { join } from 'node:path';
import { readMigrations } from '../../src/features/migrations/folder.ts';
import { migrateDown, migrateUp } from '../../src/features/migrations/migrate.ts';
import { run } from '../../src/features/run.ts';
import { undo } from '../../src/features/undo.ts';
import { apply, DatabaseError, load, plan } from '../../src/index.ts';
import { withDatabase as opened } from '../../src/providers/database.ts';
import { fileWith, folderWith } from '../support/cli.js';
import { dieAt } from '../support/faults.js';
import { catalogOf, inspectedSpec, rowsOf, runScript, specOf } from '../support/scenario.js';
import { describeEngine, forEachEngine, withDatabase } from '../support/servers.js';

const start = 'CREATE TABLE t (id int PRIMARY KEY, note varchar(9)); INSERT INTO t VALUES (1, NULL);';

/** Each performs SQL as it is written. */
const commands = {
  run: (source, sql, options) =>
    opened(source, async (database) => run(database, await load(fileWith('change.sql', sql)), options)),
  migrate: (source, sql, options) =>
    opened(source, async (database) =>
      migrateUp(database, await readMigrations(folderWith({ '1_change.up.sql': sql })), options),
    ),
};

function given(engine, work) {
  return withDatabase(engine, async (connection, database) => {
    await runScript(connection, start);
    await work(connection, database);
  });
}

describe('the pipeline', () => {
  forEachEngine((engine) => {
    for (const [name, perform] of Object.entries(commands)) {
      const writtenAtPrompt = {
        'hazard-not-allowed': "UPDATE t SET note = 'filled';",
        'schema-drift': "UPDATE t SET note = 'filled' WHERE id = 1;",
      };
      for (const [code, sql] of Object.entries(writtenAtPrompt)) {
        it(`reviews a ${name} again under the lock, and refuses with ${code}`, () =>
          given(engine, async (connection, { url }) => {
            const confirm = ({ hazards }) => {
              assert.deepEqual(
                hazards.filter(({ kind }) => kind !== 'blocks-writes'),
                [],
              );
              return connection.run("UPDATE t SET note = 'typed'");
            };
            await assert.rejects(perform(url, sql, { confirm }), { code, outcome: 'unchanged' });
            assert.deepEqual(await rowsOf(connection, 'SELECT note FROM t'), [['typed']]);
          }));
      }

      it(`says that a ${name} may have committed, if the connection is lost just then`, () =>
        given(engine, async (connection) => {
          const last = connection.supports('transactional-ddl') ? /^COMMIT/ : /^ALTER TABLE/;
          const send = connection.run.bind(connection);
          connection.run = async (sql, options) => {
            await send(sql, options);
            if (last.test(sql)) throw new DatabaseError('connection-lost', 'The connection was lost.');
          };
          const expected = { name: 'PartialError', outcome: 'in-doubt' };
          await assert.rejects(perform(connection, 'ALTER TABLE t ADD COLUMN n int;'), expected);
        }));
    }

    it('does not revert a migration other than the one that was confirmed', () =>
      given(engine, async (connection, { url }) => {
        const files = { '1_a.up.sql': 'SELECT 1;', '1_a.down.sql': '', '2_b.up.sql': 'SELECT 1;', '2_b.down.sql': '' };
        const migrations = await readMigrations(folderWith(files));
        const down = (options) => opened(url, (database) => migrateDown(database, migrations, options));
        await opened(url, (database) => migrateUp(database, migrations));
        await assert.rejects(down({ confirm: () => down() }), { code: 'schema-drift' });
        assert.deepEqual(await rowsOf(connection, 'SELECT version FROM trueup_migrations'), [['1']]);
      }));

    it('refuses an undo that has gained a loss since it was confirmed', () =>
      given(engine, async (connection, { url }) => {
        const undoDir = join(folderWith(), 'undo');
        const note = `{ name: note, type: varchar(20), using: upper(note) }`;
        const spec = await specOf(
          `tables: [{ name: t, columns: [{ name: id, type: int, primaryKey: true }, ${note}] }]`,
        );
        await apply(url, spec, { undoDir });
        const confirm = () => connection.run("UPDATE t SET note = 'typed'");
        await assert.rejects(undo(url, undoDir, { confirm, allow: ['data-loss'] }), { code: 'schema-drift' });
        assert.deepEqual(await rowsOf(connection, 'SELECT note FROM t'), [['typed']]);
      }));
  });

  describeEngine('mysql', () => {
    const failing = 'ALTER TABLE t ADD COLUMN n int; CREATE INDEX by_n ON t (misspelt);';
    for (const [name, perform] of Object.entries(commands)) {
      it(`rehearses a ${name}, and refuses one that would fail halfway`, () =>
        given('mysql', async (connection, { url }) => {
          const before = await catalogOf('mysql', connection);
          await assert.rejects(perform(url, failing), { code: 'rehearsal-failed', message: /Step 2 of 2.*misspelt/ });
          assert.deepEqual(await catalogOf('mysql', connection), before);
          await assert.rejects(perform(url, failing, { rehearse: false }), { outcome: 'partial' });
        }));

      it(`rehearses nothing of a ${name} that reaches another database`, () =>
        given('mysql', (_, { url }) =>
          given('mysql', async (other, { name: elsewhere }) => {
            const sql = `ALTER TABLE t ADD COLUMN n int; INSERT INTO ${elsewhere}.t VALUES (2, NULL);
              ALTER TABLE ${elsewhere}.t ADD COLUMN m int;`;
            await perform(url, sql);
            assert.deepEqual(await rowsOf(other, 'SELECT id, m FROM t'), [
              [1, null],
              [2, null],
            ]);
          }),
        ));
    }

    it('does not repeat a run that was killed, and says how far it got', () =>
      given('mysql', async (connection, { url }) => {
        const [first, rest] = ['UPDATE t SET id = id + 1;', 'ALTER TABLE t ADD COLUMN n int;'];
        const doomed = await connection.openAnother();
        dieAt(doomed, 'ADD COLUMN');
        await assert.rejects(commands.run(doomed, first + rest), { code: 'connection-closed' });
        const [warning] = (await plan(url, await inspectedSpec(connection))).warnings;
        assert.match(warning, /A run .* was interrupted after at least 1 of 2 steps/);
        await assert.rejects(commands.run(url, first + rest), {
          code: 'run-interrupted',
          message: /:\n +ALTER TABLE t/,
        });
        await commands.run(url, rest);
        assert.deepEqual(await rowsOf(connection, 'SELECT id, n FROM t'), [[2, null]]);
        assert.deepEqual(await rowsOf(connection, 'SHOW TABLES'), [['t']]);
      }));

    it('leaves no journal after a run that locks tables or switches databases', () =>
      given('mysql', async (connection, { url }) => {
        await commands.run(url, 'LOCK TABLES t WRITE; ALTER TABLE t ADD COLUMN n int; USE mysql; DO 1;');
        assert.deepEqual(await rowsOf(connection, 'SHOW TABLES'), [['t']]);
      }));
  });
});
