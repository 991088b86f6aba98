import assert from 'node:assert/strict';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { applySavedPlan } from '../../src/features/saved-plans.ts';
import { folderWith, trueup } from '../support/cli.js';
import { dieAt } from '../support/faults.js';
import { catalogOf, rowsOf, runScript } from '../support/scenario.js';
import { describeEngine, forEachEngine, withDatabase } from '../support/servers.js';

const current = `CREATE TABLE t (id int PRIMARY KEY, a int, note text); INSERT INTO t VALUES (1, 2, 'x')`;
const spec = `version: 1
tables:
  - name: t
    columns: [{ name: id, type: int, primaryKey: true }, { name: a, type: bigint, notNull: true, using: { from: int, sql: a * 10 } }]
  - name: u
    columns: [{ name: id, type: int, primaryKey: true }]
    rows: { file: u.csv }
`;
const applying = (file = 'plan.yaml') => ['apply', '--plan', file, '--yes', '--allow', 'data-loss'];

/** Gives `work` a database, and a function that runs a command on it in a folder with the spec. */
function withProject(engine, work) {
  return withDatabase(engine, async (connection, { url }) => {
    await runScript(connection, current);
    const cwd = folderWith({ 'spec.yaml': spec, 'u.csv': 'id\n5\n' });
    const run = async (expected, ...argv) => {
      const result = await trueup(argv, { cwd, env: { TRUEUP_URL: url } });
      assert.equal(result.code, expected, result.stderr);
      return result;
    };
    await work({ connection, run, cwd, save: (file = 'plan.yaml') => run(0, 'plan', 'spec.yaml', '--out', file) });
  });
}

describe('saved plans', () => {
  forEachEngine((engine) => {
    for (const file of ['plan.yaml', 'plan.xml', 'plan.json', 'release.plan']) {
      it(`performs ${file} once, without the spec`, () =>
        withProject(engine, async ({ connection, run, save, cwd }) => {
          await save(file);
          for (const name of ['spec.yaml', 'u.csv']) rmSync(join(cwd, name));
          await run(0, 'validate', file);
          assert.match(
            (await run(0, 'render', file, '--provider', connection.server.provider)).stdout,
            /CREATE TABLE u/,
          );
          assert.match((await run(0, ...applying(file))).stdout, /- column note[^]*Applied/);
          assert.match((await run(0, ...applying(file))).stdout, /No changes/);
          assert.deepEqual(await rowsOf(connection, 'SELECT a, u.id AS u FROM t, u'), [[20, 5]]);
        }));
    }

    it('refuses after drift, and shows it', () =>
      withProject(engine, async ({ connection, run, save }) => {
        await save();
        await runScript(connection, 'ALTER TABLE t ADD COLUMN late int; ALTER TABLE t DROP COLUMN note');
        assert.match((await run(3, ...applying())).stderr, /\+ column t\.late\n +- column t\.note/);
      }));

    it('keeps its hazards and its data checks, for apply and for run', () =>
      withProject(engine, async ({ connection, run, save }) => {
        await save();
        const before = await catalogOf(engine, connection);
        await connection.run('INSERT INTO t (id) VALUES (2)');
        for (const command of [['apply', '--plan'], ['run']]) {
          assert.match((await run(3, ...command, 'plan.yaml', '--yes')).stderr, /data-loss +t\.note/);
          assert.match(
            (await run(3, ...command, 'plan.yaml', '--yes', '--allow', 'data-loss', '--show-values')).stderr,
            /1 row .*\(id 2\)/,
          );
        }
        assert.deepEqual(await catalogOf(engine, connection), before);
        await connection.run('DELETE FROM t WHERE id = 2');
        await run(0, 'run', 'plan.yaml', '--yes', '--allow', 'data-loss');
        await run(0, 'plan', 'spec.yaml', '--exit-code');
      }));

    it('checks the data without applying', () =>
      withProject(engine, async ({ connection, run, cwd }) => {
        assert.match((await run(0, 'plan', 'spec.yaml', '--check-data')).stderr, /rows pass/);
        await connection.run('INSERT INTO t (id) VALUES (2)');
        await run(0, 'plan', 'spec.yaml');
        assert.match(
          (await run(3, 'plan', 'spec.yaml', '--check-data', '--out', 'plan.yaml', '--show-values')).stdout,
          /\(id\s+2\)/,
        );
        assert.equal(existsSync(join(cwd, 'plan.yaml')), false);
      }));
  });

  const edits = [
    ['an edited operation', (text) => text.replace('TABLE_NAME: u', 'TABLE_NAME: w'), 3, /not as it was saved/],
    [
      'a hazard that was taken out',
      (text) => text.replace('KIND: data-loss', 'KIND: scans-table'),
      3,
      /not as it was saved/,
    ],
    ['a damaged state', (text) => text.replace('state: H4sI', 'state: AAAA'), 3, /not as it was saved/],
    ['a later version', (text) => text.replace('plan: 1', 'plan: 2'), 1, /version 2/],
    [
      'a plan for another engine',
      (text) => text.replace('provider: sqlite', 'provider: postgres'),
      3,
      /planned for postgres/,
    ],
    ['a spec', () => spec, 1, /is not a saved plan/],
  ];
  for (const [name, edit, code, message] of edits) {
    it(`does not perform ${name}`, () =>
      withProject('sqlite', async ({ run, save, cwd }) => {
        await save();
        writeFileSync(join(cwd, 'plan.yaml'), edit(readFileSync(join(cwd, 'plan.yaml'), 'utf8')));
        assert.match((await run(code, ...applying())).stderr, message);
      }));
  }

  it('saves an empty plan, and ignores drift in what the filter leaves out', () =>
    withProject('sqlite', async ({ connection, run, cwd }) => {
      writeFileSync(join(cwd, 'empty.yaml'), 'version: 1');
      await run(0, 'plan', 'empty.yaml', '--exclude', 't*', '--out', 'plan.yaml');
      await connection.run('CREATE TABLE theirs (id int)');
      assert.match((await run(0, ...applying())).stdout, /No changes/);
    }));

  describeEngine('mysql', () => {
    it('finishes a saved plan that was killed, unless something else has changed too', () =>
      withProject('mysql', async ({ connection, run, save, cwd }) => {
        await save();
        const doomed = await connection.openAnother();
        dieAt(doomed, 'DROP COLUMN a');
        await assert.rejects(applySavedPlan(doomed, join(cwd, 'plan.yaml'), { allow: ['data-loss'] }));
        await connection.run('ALTER TABLE t ADD COLUMN late int');
        await run(3, ...applying());
        await connection.run('ALTER TABLE t DROP COLUMN late');
        await run(0, ...applying());
        assert.deepEqual(await rowsOf(connection, 'SELECT * FROM t'), [[1, 20]]);
      }));
  });
});
