import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '../../src/index.ts';
import { exited, folderWith, trueup } from '../support/cli.js';
import { rowsOf, runScript } from '../support/scenario.js';
import { forEachEngine, sharedServer } from '../support/servers.js';

/** Before 15, `public` has another owner, and 18 names its NOT NULL constraints, so the same schema is stored differently. */
function postgresFolder(major) {
  return major < 15 ? 'postgres-13' : major < 18 ? 'postgres' : 'postgres-18';
}

// Users keep files like these. They must open in every later release, so a sample is never edited.
describe('stored formats of version 1', () => {
  forEachEngine((engine) => {
    let cwd, url, connection, folder;
    const run = async (code, ...argv) =>
      exited(code, await trueup([...argv, '--env', 'sample'], { cwd, env: { SAMPLE_URL: url } }));
    const load = (name) => runScript(connection, readFileSync(join(cwd, name), 'utf8'));
    // The samples of this family of servers come from MariaDB, and a plan is for one provider.
    const fits = () => connection.server.provider !== 'mysql';

    beforeEach(async () => {
      cwd = folderWith();
      cpSync('test/formats/fixtures/v1', cwd, { recursive: true });
      url = engine === 'sqlite' ? `sqlite:${join(cwd, 'sample.db')}` : `${(await sharedServer(engine)).url}/sample`;
      await run(0, 'db', 'create');
      connection = await connect(url);
      // The default that the samples were made with, which MariaDB 11 changed.
      if (engine === 'mysql') await connection.run('ALTER DATABASE COLLATE utf8mb4_general_ci');
      folder = engine === 'postgres' ? postgresFolder(connection.server.version[0]) : engine;
      await load('before.sql');
    });
    afterEach(async () => {
      await connection.close();
      await run(0, 'db', 'drop', '--yes');
    });

    it('a config, and a spec in each form', async () => {
      await run(0, 'apply', '--yes');
      assert.deepEqual(await rowsOf(connection, 'SELECT title, slug FROM books WHERE id = 1'), [['Emma', 'emma']]);
      for (const file of ['spec.json', 'operations.xml', 'operations.yaml']) await run(0, 'plan', file, '--exit-code');
    });

    it('a snapshot', async () => {
      assert.match(
        (await run(2, 'diff', `${folder}/snapshot.json`, 'spec.yaml', '--exit-code')).stdout,
        /renamed from name/,
      );
    });

    it('a snapshot, against the database that it was taken of', async function () {
      if (!fits()) this.skip();
      await run(0, 'diff', `${folder}/snapshot.json`, url, '--exit-code');
    });

    it('a saved plan and an undo folder', async function () {
      if (!fits()) this.skip();
      await run(0, 'apply', '--plan', `${folder}/plan.yaml`, '--yes');
      await run(0, 'plan', '--exit-code');
      await run(0, 'undo', `${folder}/undo`, '--yes', '--allow', 'data-loss');
      assert.deepEqual(await rowsOf(connection, 'SELECT name, note FROM books ORDER BY id'), [
        ['Emma', 'signed'],
        ['Kim', null],
      ]);
    });

    it('migrations and their history table', async function () {
      if (!fits()) this.skip();
      const migrate = (...argv) =>
        run(0, 'migrate', ...argv, '--migrations', `${folder}/migrations`, '--yes', '--allow', 'data-loss');
      await run(0, 'apply', '--yes');
      await load(`${folder}/history.sql`);
      await migrate('down');
      assert.deepEqual(await rowsOf(connection, 'SELECT name FROM books WHERE id = 2'), [['Kim']]);
      await migrate('up');
      await run(0, 'plan', '--exit-code');
    });

    if (engine === 'mysql') {
      it('the journal of an interrupted apply', async () => {
        await load('mysql/journal.sql');
        assert.match((await run(0, 'plan')).stderr, /interrupted/);
        await run(0, 'apply', '--yes');
        assert.deepEqual(await rowsOf(connection, 'SHOW TABLES'), [['books']]);
      });
    }
  });
});

describe('stored formats of version 2', () => {
  it('an undo folder', async () => {
    const cwd = folderWith();
    cpSync('test/formats/fixtures/v2/sqlite', cwd, { recursive: true });
    const connection = await connect(`sqlite:${join(cwd, 'sample.db')}`, { create: true });
    await runScript(connection, readFileSync(join(cwd, 'after.sql'), 'utf8'));
    exited(0, await trueup(['undo', 'undo', '--url', 'sqlite:sample.db', '--yes', '--moved'], { cwd }));
    assert.deepEqual(await rowsOf(connection, 'SELECT * FROM books ORDER BY id'), [
      [1, '1.10', 'signed'],
      [2, '2', null],
    ]);
    await connection.close();
  });
});
