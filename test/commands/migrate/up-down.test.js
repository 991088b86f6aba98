import assert from 'node:assert/strict';
import { join } from 'node:path';
import { withDatabase } from '../../../src/providers/database.ts';
import { baseline } from '../../../src/features/migrations/baseline.ts';
import { readMigrations } from '../../../src/features/migrations/folder.ts';
import { migrateUp } from '../../../src/features/migrations/migrate.ts';
import { describeEngine, forEachEngine } from '../../support/servers.js';
import { withProject } from './project.js';

const files = {
  '1_pörts.up.sql': 'CREATE TABLE ports (id int PRIMARY KEY);\nINSERT INTO ports VALUES (1);\n',
  '1_pörts.down.sql': 'DROP TABLE ports;',
  '3_more.up.sql': 'INSERT INTO ports VALUES (3);',
  '3_more.down.sql': 'DELETE FROM ports WHERE id = 3;',
};
const IDS = 'SELECT id FROM ports ORDER BY id';

describe('trueup migrate up and down', () => {
  forEachEngine((engine) => {
    it('apply each migration once, and revert them in turn', () =>
      withProject(engine, files, async ({ run, states, column }) => {
        await run('migrate status --exit-code', 2);
        await run('migrate up --yes --to 1');
        assert.deepEqual(await states(), ['applied', 'pending']);
        await run('migrate up --yes');
        assert.match((await run('migrate up')).stdout, /nothing to apply/);
        assert.match((await run('migrate status --exit-code')).stdout, /applied +\d{4}-\d\d-\d\d \d\d:\d\d +1_pörts/);
        assert.deepEqual(await column(IDS), [1, 3]);
        assert.doesNotMatch((await run('inspect')).stdout, /trueup_migrations/);

        assert.match((await run('migrate down --yes', 3)).stderr, /data-loss +ports: deletes rows/);
        await run('migrate down --yes --allow data-loss');
        assert.deepEqual(await column(IDS), [1]);
        assert.match((await run('migrate down --yes', 3)).stderr, /data-loss +ports/);
        await run('migrate down --yes --to 0 --allow data-loss:ports');
        assert.deepEqual(await states(), ['pending', 'pending']);
      }));

    it('finish after a failure, without doing anything twice', () =>
      withProject(
        engine,
        { ...files, '4_bad.sql': 'INSERT INTO ports VALUES (4);\nINSERT INTO nowhere VALUES (5);' },
        async (project) => {
          const { run, states, column, write } = project;
          assert.match(
            (await run('migrate up --yes', 4)).stderr,
            /4_bad.*nowhere.*2 migrations before it took effect/s,
          );
          const atomic = engine !== 'mysql';
          assert.deepEqual(await states(), ['applied', 'applied', atomic ? 'pending' : 'partly-applied']);
          assert.deepEqual(await column(IDS), atomic ? [1, 3] : [1, 3, 4]);
          write('4_bad.sql', 'INSERT INTO ports VALUES (4);\nINSERT INTO ports VALUES (5);');
          await run('migrate up --yes');
          assert.deepEqual(await column(IDS), [1, 3, 4, 5]);
          await run('migrate status --exit-code');
        },
      ));

    it('apply each migration once when two runs start together', () =>
      withProject(engine, files, async ({ url, cwd, column }) => {
        const migrations = await readMigrations(join(cwd, 'migrations'));
        const runs = await Promise.all(
          [1, 2].map(() => withDatabase(url, (database) => migrateUp(database, migrations))),
        );
        assert.deepEqual([runs.flat().length, await column(IDS)], [2, [1, 3]]);
      }));

    it('adopt a database that has the changes already', () =>
      withProject(engine, files, async ({ run, connection, column }) => {
        await connection.run(files['1_pörts.up.sql']);
        assert.match((await run('migrate up --yes', 1)).stderr, /migrate baseline/);
        await assert.rejects(column('SELECT 1 FROM trueup_migrations'));
        await run('migrate baseline --to 1');
        await run('migrate baseline', 3);
        await run('migrate up --yes');
        assert.deepEqual(await column(IDS), [1, 3]);
      }));
  });

  describeEngine('postgres', (engine) => {
    it('check the values when SQL changes a type that an earlier migration of the run made', () =>
      withProject(engine, files, async ({ run, write, column }) => {
        await run('migrate up --yes');
        write('4_fee.sql', 'ALTER TABLE ports ADD fee numeric; UPDATE ports SET fee = 1.5;');
        write('5_whole.sql', 'ALTER TABLE ports ALTER fee TYPE int;');
        assert.match((await run('migrate up --yes --allow data-loss', 4)).stderr, /5_whole: ports\.fee cannot become/);
        assert.deepEqual(await column('SELECT fee FROM ports'), ['1.5', '1.5']);
      }));

    it('keep the history where it is when a migration changes the search path', () =>
      withProject(
        engine,
        { '1_a.sql': "SET search_path = '';\nCREATE TABLE public.a ();" },
        async ({ run, states }) => {
          await run('migrate up --yes');
          assert.deepEqual(await states(), ['applied']);
        },
      ));

    it('run outside a transaction when a file says so', () => {
      const script = '-- trueup: no-transaction\nCREATE INDEX CONCURRENTLY i ON ports (id);';
      return withProject(engine, { ...files, '4_index.sql': script }, async ({ run, column }) => {
        await run('migrate up --yes');
        assert.deepEqual(await column("SELECT indisvalid FROM pg_index WHERE indexrelid = 'i'::regclass"), [true]);
      });
    });
  });

  describeEngine('mysql', (engine) => {
    it('repeat settings when they go on, and record nothing while tables are locked', () => {
      const script = (table) =>
        `SET @next = 5; LOCK TABLES ports WRITE; INSERT INTO ports VALUES (4); UNLOCK TABLES; INSERT INTO ${table} VALUES (@next);`;
      return withProject(engine, { ...files, '4_dump.sql': script('nowhere') }, async ({ run, write, column }) => {
        await run('migrate up --yes', 4);
        write('4_dump.sql', script('ports'));
        await run('migrate up --yes');
        assert.deepEqual(await column(IDS), [1, 3, 4, 5]);
      });
    });
  });

  describe('on any engine', () => {
    const applied = (work) =>
      withProject('sqlite', files, async (project) => {
        await project.run('migrate up --yes');
        await work(project);
      });

    it('change nothing on a dry run, or with nobody to ask', () =>
      withProject('sqlite', files, async ({ run, column }) => {
        assert.match((await run('migrate up --dry-run')).stdout, /CREATE TABLE ports.*VALUES \(3\)/s);
        await run('migrate up', 3);
        assert.deepEqual(await column('SELECT name FROM sqlite_schema'), []);
      }));

    it('refuse an edited or a missing file until baseline accepts it, but not other line ends', () =>
      applied(async ({ run, states, write, remove }) => {
        write('1_pörts.up.sql', files['1_pörts.up.sql'].replaceAll('\n', '\r\n'));
        await run('migrate status --exit-code');
        write('1_pörts.up.sql', 'CREATE TABLE ports (id bigint);');
        ['3_more.up.sql', '3_more.down.sql'].forEach(remove);
        assert.deepEqual(await states(), ['edited', 'missing']);
        assert.match(
          (await run('migrate up --yes', 3)).stderr,
          /1_pörts was edited.*3_more was applied, and its file is gone/s,
        );
        assert.match((await run('migrate baseline --to 3', 3)).stderr, /3_more: forgotten \(was missing\)/);
        await run('migrate baseline --to 3 --yes');
        assert.deepEqual(await states(), ['applied']);
      }));

    it('ask before a baseline passes over a pending migration', () =>
      applied(async ({ run, states, write }) => {
        write('4_late.up.sql', 'CREATE TABLE late (id int);');
        assert.match((await run('migrate baseline --to 4', 3)).stderr, /4_late: applied.*--yes/s);
        assert.deepEqual(await states(), ['applied', 'applied', 'pending']);
      }));

    it('refuse a baseline if the history has changed since it was shown', () =>
      applied(async ({ cwd, url, run, states }) => {
        const migrations = await readMigrations(join(cwd, 'migrations'));
        const record = (options) => withDatabase(url, (database) => baseline(database, migrations, options));
        const approved = await record({ to: '3', dryRun: true });
        await run('migrate down --yes --allow data-loss');
        await assert.rejects(record({ to: '3', approved }), { code: 'schema-drift' });
        assert.deepEqual(await states(), ['applied', 'pending']);
      }));

    it('apply an older migration only when told to, and revert it first', () =>
      applied(async ({ run, states, write }) => {
        write('2_late.up.sql', 'INSERT INTO ports VALUES (2);');
        await run('migrate up --yes', 3);
        await run('migrate up --yes --out-of-order');
        assert.match((await run('migrate down --yes', 3)).stderr, /2_late has no down file/);
        write('2_late.down.sql', '-- nothing to undo');
        await run('migrate down --yes');
        assert.deepEqual(await states(), ['applied', 'out-of-order', 'applied']);
      }));

    it('refuse to go on once the part that took effect is edited', () =>
      applied(async ({ run, write }) => {
        const script = (id) =>
          `-- trueup: no-transaction\nINSERT INTO ports VALUES (${id});\nINSERT INTO nowhere VALUES (1);`;
        write('4_bad.sql', script(4));
        await run('migrate up --yes', 4);
        await run('migrate down --yes', 3);
        write('4_bad.sql', script(5));
        assert.match((await run('migrate up --yes', 3)).stderr, /took effect, and that part was edited/);
      }));

    it('gate data loss, unless the database is being built from nothing', async () => {
      await withProject('sqlite', { ...files, '4_drop.sql': 'DROP TABLE ports;' }, ({ run }) =>
        run('migrate up --yes'),
      );
      await applied(async ({ run, write, column }) => {
        write('4_first.sql', 'INSERT INTO ports VALUES (4);');
        write('5_drop.yaml', 'version: 1\noperations: [{ type: DROP_TABLE, /TABLE_DESC_P/TABLE_NAME: ports }]');
        await run('migrate up --yes', 3);
        assert.deepEqual(await column(IDS), [1, 3]);
      });
    });

    it('refuse a file that does nothing, and one for another engine', () =>
      applied(async ({ run, write }) => {
        write('4_a.yaml', 'version: 1\noperations: []');
        assert.match((await run('migrate up --yes', 1)).stderr, /does nothing/);
        write('4_a.yaml', 'version: 1\nheader: { properties: { engine: mysql } }\noperations: []');
        assert.match((await run('migrate up --yes', 1)).stderr, /written for mysql/);
      }));
  });
});
