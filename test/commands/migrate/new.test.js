import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { forEachEngine } from '../../support/servers.js';
import { withProject } from './project.js';

const spec = (table, ...columns) => `version: 1
tables:
  - ${table}
    columns:
      - { name: id, type: int, primaryKey: true }
${columns.map((column) => `      - { ${column} }\n`).join('')}`;

const first = spec('name: ports', 'name: code, type: varchar(20)', 'name: note, type: text');
const second = spec(
  'name: harbours\n    renamedFrom: ports',
  'name: label, type: varchar(5), notNull: true, renamedFrom: code',
  'name: depth, type: int, default: 3',
);

/** A project whose database has had the migration for `first`, and holds one row. */
function started(engine, work) {
  return withProject(engine, {}, async (project) => {
    writeFileSync(join(project.cwd, 'first.yaml'), first);
    writeFileSync(join(project.cwd, 'second.yaml'), second);
    await project.run('migrate new initial first.yaml');
    await project.run('migrate up --yes');
    await project.connection.run("INSERT INTO ports VALUES (1, NULL, 'n')");
    await work(project);
  });
}

describe('trueup migrate new', () => {
  forEachEngine((engine) => {
    it('writes migrations that keep their gates and checks, and that go back again with the rows', () =>
      started(engine, async ({ run, files, read, column, connection }) => {
        assert.match((await run('migrate new rename second.yaml')).stderr, /cannot bring back what \w+\.note held/);
        assert.match(
          files().join(),
          /^\d{14}_initial.down.yaml,\d{14}_initial.up.yaml,\d{14}_rename.down.yaml,\d{14}_rename.up.yaml$/,
        );
        assert.match(read(files()[1]), /^# CREATE TABLE/m);
        await run('plan first.yaml --exit-code');

        assert.match((await run('migrate up --yes', 3)).stderr, /data-loss/);
        assert.match((await run('migrate up --yes --allow data-loss', 3)).stderr, /because 1 row/);
        await connection.run("UPDATE ports SET code = 'Oban'");
        await run('migrate up --yes --allow data-loss');
        await run('plan second.yaml --exit-code');
        assert.deepEqual(await column('SELECT label FROM harbours'), ['Oban']);
        await run('migrate new again second.yaml');
        assert.equal(files().length, 4);

        await run('migrate down --yes --allow data-loss');
        await run('plan first.yaml --exit-code');
        assert.deepEqual(await column('SELECT code FROM ports'), ['Oban']);
      }));

    it('writes each change of reference rows once', () =>
      withProject(engine, {}, async ({ run, cwd, column }) => {
        for (const rows of ['{ id: 1, code: a }', '{ id: 1, code: b }, { id: 2, code: c }']) {
          writeFileSync(join(cwd, 'spec.yaml'), `${first}    rows: [${rows}]\n`);
          await run('migrate new rows spec.yaml');
        }
        await run('migrate up --yes');
        assert.deepEqual(await column('SELECT code FROM ports ORDER BY id'), ['b', 'c']);
      }));
  });

  it('plans from what migrations in SQL have made', () =>
    started('sqlite', async ({ run, files, write, read }) => {
      await run('migrate new by_hand --sql');
      assert.match((await run('migrate up --yes', 1)).stderr, /does nothing/);
      write(files()[2], 'CREATE INDEX by_code ON ports (code);');
      await run('migrate new tidy first.yaml');
      assert.match(read(files().at(-1)), /^# DROP INDEX by_code/m);
    }));

  it('lets an operation before the first step mend the rows that a check would refuse', () =>
    started('sqlite', async ({ run, files, write, read, column }) => {
      await run('migrate new rename second.yaml');
      const mend = `  - { type: RUN_SQL, /SQL_P/SQL: "UPDATE ports SET code = 'SYY'" }\n`;
      write(files()[3], read(files()[3]).replace(/^operations:\n/m, `$&${mend}`));
      await run('migrate up --yes --allow data-loss');
      assert.deepEqual(await column('SELECT label FROM harbours'), ['SYY']);
    }));

  it('refuses to rebuild a table that has gained a column by hand', () =>
    started('sqlite', async ({ run, connection, column }) => {
      await connection.run("UPDATE ports SET code = 'Oban'; ALTER TABLE ports ADD extra int DEFAULT 7");
      await run('migrate new rename second.yaml');
      assert.match((await run('migrate up --yes --allow data-loss', 3)).stderr, /would lose column "extra"/);
      assert.deepEqual(await column('SELECT extra FROM ports'), [7]);
    }));

  it('replays nothing that would reach outside the scratch database', () =>
    started('sqlite', async ({ run, write, cwd }) => {
      const copy = (name) => `VACUUM INTO '${join(cwd, name)}'`;
      const operations = [
        { type: 'RUN_SQL', SQL_P: { SQL: copy('b.db'), OUTSIDE_TRANSACTION: true } },
        { type: 'CREATE_DB', DB_DEF_P: { DB_NAME: 'c', DB_DIR: cwd } },
      ];
      write('1_a.sql', copy('a.db'));
      write('2_b.yaml', JSON.stringify({ version: 1, operations }));
      await run('migrate new rename second.yaml');
      assert.deepEqual(readdirSync(cwd).sort(), ['first.yaml', 'migrations', 'second.yaml']);
    }));

  it('names a migration that does not build on those before it, and writes nothing', () =>
    started('sqlite', async ({ run, files, write }) => {
      write('1_early.sql', 'ALTER TABLE ports ADD a int;');
      assert.match((await run('migrate new rename second.yaml', 1)).stderr, /1_early.sql:1:1 .*ports/);
      assert.equal(files().length, 3);
    }));
});
