import assert from 'node:assert/strict';
import { join } from 'node:path';
import { exited, fileWith, folderWith, trueup } from '../support/cli.js';
import { rowsOf, runScript } from '../support/scenario.js';
import { forEachEngine, withDatabase } from '../support/servers.js';

describe('the gate', () => {
  forEachEngine((engine) => {
    const dotted = engine === 'mysql' ? '`x.y`' : '"x.y"';
    const tables = `CREATE TABLE x (id int, y int); CREATE TABLE ${dotted} (n int);`;
    const rows = `INSERT INTO x VALUES (1, 2); INSERT INTO ${dotted} VALUES (3);`;
    const spec = () => fileWith('spec.sql', 'CREATE TABLE x (id int);');
    const allowing = (...objects) => objects.flatMap((object) => ['--allow', `data-loss:${object}`]);

    /** Each gives the command that drops both the column y of x and the table called x.y. */
    const ways = {
      apply: async () => ['apply', spec()],
      'a saved plan': async (url) => {
        const file = join(folderWith(), 'plan.yaml');
        exited(0, await trueup(['plan', spec(), '--url', url, '--out', file]));
        return ['apply', '--plan', file];
      },
      'SQL that is run': async () => ['run', fileWith('drop.sql', `ALTER TABLE x DROP y; DROP TABLE ${dotted};`)],
    };
    for (const [way, commandFor] of Object.entries(ways)) {
      it(`takes no label that fits two objects, in ${way}`, () =>
        withDatabase(engine, async (connection, { url }) => {
          await runScript(connection, tables + rows);
          const command = [...(await commandFor(url)), '--url', url, '--yes'];
          const { stderr } = exited(3, await trueup([...command, ...allowing('x.y')]));
          assert.match(stderr, /data-loss +column:x\.y:/);
          assert.match(stderr, /data-loss +table:"x\.y":/);
          exited(3, await trueup([...command, ...allowing('x.y', 'column:x.y')]));
          assert.deepEqual(await rowsOf(connection, `SELECT y, n FROM x, ${dotted}`), [[2, 3]]);
          exited(0, await trueup([...command, ...allowing('column:x.y', 'table:"x.y"')]));
        }));
    }

    it('suggests the whole old name of a column that holds a dot', () =>
      withDatabase(engine, async (connection, { url }) => {
        await connection.run(`CREATE TABLE t (id int, ${dotted} int)`);
        const renamed = fileWith('spec.sql', 'CREATE TABLE t (id int, z int);');
        assert.match(exited(0, await trueup(['plan', renamed, '--url', url])).stdout, /renamedFrom:\s+x\.y`/);
      }));

    const otherEngines = engine === 'postgres' ? { '/STEP_P/LOCK': 'NONE' } : { '/STEP_P/CONCURRENTLY': true };
    const index = (more) => ({
      type: 'CREATE_INDEX',
      '/INDEX_DEF_P/INDEX_NAME': 'by_word',
      '/INDEX_DEF_P/INDEX_ON_TABLE': 't',
      '/INDEX_FIELDS_S/0/INDEX_FIELD': 'word',
      // MySQL builds an ordinary index without blocking.
      ...(engine === 'mysql' && { '/INDEX_DEF_P/INDEX_TYPE': 'FULLTEXT' }),
      ...more,
    });
    const comment = "MODIFY word varchar(9) COMMENT 'lock none, algorithm = instant'";
    const blocking = {
      'a string that reads like an option':
        engine === 'mysql'
          ? { type: 'RUN_SQL', '/SQL_P/SQL': `ALTER TABLE t ${comment}` }
          : index({ '/INDEX_DEF_P/INDEX_PREDICATE': "word <> 'lock none'" }),
      "another engine's option": index(otherEngines),
    };
    for (const [name, operation] of Object.entries(blocking)) {
      it(`knows that a step blocks writes, in spite of ${name}`, () =>
        withDatabase(engine, async (connection, { url }) => {
          await runScript(connection, "CREATE TABLE t (word varchar(20)); INSERT INTO t VALUES ('a');");
          const file = fileWith('change.json', JSON.stringify({ version: 1, operations: [operation] }));
          const { stderr } = exited(3, await trueup(['run', file, '--url', url, '--yes', '--deny', 'blocks-writes']));
          assert.match(stderr, /blocks-writes +t\b/);
        }));
    }
  });
});
