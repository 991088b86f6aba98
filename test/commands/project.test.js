import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { openProject } from '../../src/project/index.ts';
import { tableSpec } from '../spec/helpers.js';
import { folderWith } from '../support/cli.js';

const ID = '{ name: id, type: int, primaryKey: true }';

/** A project in a folder that is not the process's own. */
async function projectWith(config, files) {
  const cwd = folderWith({
    'trueup.yaml': `version: 1\nspecs: schema\n${config}`,
    'schema/t.yaml': tableSpec([ID, '{ name: old, type: int }']),
    ...files,
  });
  return { cwd, project: await openProject({ cwd, env: 'test' }) };
}

const withUrl = (url, files) => projectWith(`environments: { test: ${url} }`, files);
const statusesOf = ({ targets }) => targets.map(({ status }) => status);

describe('a project', () => {
  it('plans and applies from its config, and asks with the name of the database', async () => {
    const { cwd, project } = await withUrl('sqlite://app.db');
    const heard = [];
    await project.apply({
      onPlan: ({ changes }) => heard.push(changes[0].name),
      confirm: async (_, database) => void heard.push(database),
    });
    assert.deepEqual(heard, ['t', `sqlite:${join(cwd, 'app.db')}`]);
    assert.deepEqual((await project.plan()).steps, []);
  });

  it("takes a call's paths and SQLite files from its own folder", async () => {
    const { cwd, project } = await withUrl('sqlite:unused.db', { 'next.yaml': tableSpec([ID]), 'q.sql': 'SELECT 7' });
    const url = 'sqlite:app.db';
    await project.apply({ url });
    await project.snapshot({ url, out: 'before.json' });
    await project.plan({ url, files: ['next.yaml'], out: 'plan.yaml' });
    await project.apply({ url, plan: 'plan.yaml', allow: ['data-loss'], undoDir: 'undo' });
    assert.equal((await project.diff('before.json', url)).changes.length, 1);
    await project.undo('undo', { url });
    await project.inspect({ url, out: 'found/' });
    await project.migrateNew('start', { url });
    assert.equal((await project.migrateUp({ url: 'sqlite:other.db' })).pieces.length, 1);
    const output = new PassThrough();
    await project.sql({ url, file: 'q.sql', format: 'csv', header: false, output });

    assert.equal(String(output.read()).trim(), '7');
    assert.match(readFileSync(join(cwd, 'found/tables/t.yaml'), 'utf8'), /name: old/);
    const made = ['app.db', 'before.json', 'migrations', 'other.db', 'plan.yaml', 'undo'];
    assert.deepEqual(
      made.filter((name) => existsSync(join(cwd, name))),
      made,
    );
  });

  it('starts a project in its own folder', async () => {
    const cwd = folderWith();
    const project = await openProject({ cwd, config: false });
    await project.createDatabase({ url: 'sqlite:app.db' });
    await project.init({ url: 'sqlite:app.db' });
    assert.deepEqual(readdirSync(cwd).sort(), ['.trueup', 'app.db', 'schema', 'trueup.yaml']);
    assert.match(readFileSync(join(cwd, 'trueup.yaml'), 'utf8'), /=\.\/\.trueup\/config.json[^]*url: sqlite:app.db/);
  });

  it('refuses a filter beside a saved plan, which could not obey it', async () => {
    const { project } = await withUrl('sqlite:app.db');
    await assert.rejects(project.apply({ plan: 'plan.yaml', exclude: ['t'] }), { code: 'usage' });
  });

  describe('with many targets', () => {
    const URLS = '[sqlite:a.db, sqlite:b.db]';

    it('changes none unless the call asks for a result for each', async () => {
      const { cwd, project } = await withUrl(URLS);
      await assert.rejects(project.apply(), { code: 'many-urls' });
      assert.equal(existsSync(join(cwd, 'a.db')), false);
      assert.deepEqual(statusesOf(await project.apply({ fleet: {} })), ['changed', 'changed']);
    });

    it('asks of each target, if nobody is asked of them all', async () => {
      const { project } = await withUrl(URLS);
      const confirm = async (_, database) => assert.match(database, /a\.db$/);
      assert.deepEqual(statusesOf(await project.apply({ fleet: {}, confirm })), ['changed', 'failed']);
    });

    it('refuses a target whose plan has changed since the preview', async () => {
      const { cwd, project } = await withUrl(URLS);
      await project.apply({ fleet: {} });
      writeFileSync(join(cwd, 'schema/t.yaml'), tableSpec([ID]));
      async function confirm(preview) {
        assert.deepEqual(statusesOf(preview), ['pending', 'pending']);
        await project.sql({ url: 'sqlite:b.db', statement: 'CREATE TABLE late (a int)', output: new PassThrough() });
      }
      const { targets } = await project.apply({ allow: ['data-loss'], fleet: { confirm } });
      assert.deepEqual([targets[0].status, targets[1].error.code], ['changed', 'schema-drift']);
    });
  });
});
