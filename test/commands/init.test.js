import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { packagePath } from '../../src/support/package-root.ts';
import { folderWith, trueup } from '../support/cli.js';

const SHOP = packagePath('specs/examples/shop.yaml');
const filesOf = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => statSync(join(folder, name)).isFile())
    .sort();

async function shopFolder(files) {
  const cwd = folderWith(files);
  await trueup(['apply', SHOP, '--url', 'sqlite:shop.db', '--yes'], { cwd });
  return cwd;
}

describe('trueup init', () => {
  it('starts an empty project that validates', async () => {
    const cwd = folderWith();
    assert.match((await trueup(['init'], { cwd })).stdout, /Set DATABASE_URL/);
    assert.equal((await trueup(['validate', '--strict'], { cwd })).code, 0);
  });

  it('starts from a database, after which there is nothing to do', async () => {
    const cwd = await shopFolder();
    await trueup(['init', '--url', 'sqlite:shop.db', '--specs', 'db spec', '--exclude', 'view:*'], { cwd });
    assert.deepEqual(
      filesOf(join(cwd, 'db spec')),
      ['customers', 'order_items', 'orders', 'products'].map((name) => `tables/${name}.yaml`),
    );
    assert.equal((await trueup(['plan', '--exit-code'], { cwd })).code, 0);
  });

  for (const [where, files] of Object.entries({
    'copies of them': {},
    'the local package': {
      'node_modules/trueup/schemas/spec.json': '{"title": "trueup spec"}',
      'node_modules/trueup/schemas/config.json': '{"title": "trueup config"}',
    },
  })) {
    it(`points editors at the JSON Schemas in ${where}`, async () => {
      const cwd = await shopFolder(files);
      await trueup(['init', '--url', 'sqlite:shop.db'], { cwd });
      const titleFor = (name) => {
        const [, link] = /^# yaml-language-server: \$schema=(.*)/.exec(readFileSync(join(cwd, name), 'utf8'));
        return JSON.parse(readFileSync(resolve(cwd, dirname(name), link), 'utf8')).title;
      };
      assert.deepEqual(['trueup.yaml', 'schema/tables/orders.yaml'].map(titleFor), ['trueup config', 'trueup spec']);
    });
  }

  it('names the variable that a URL came from, in place of the URL', async () => {
    const cwd = await shopFolder();
    await trueup(['init'], { cwd, env: { TRUEUP_URL: 'sqlite:shop.db' } });
    assert.match(readFileSync(join(cwd, 'trueup.yaml'), 'utf8'), /^url: \$\{TRUEUP_URL\}$/m);
  });

  it('saves and prints no password', async () => {
    const cwd = await shopFolder();
    const { code, stdout, stderr } = await trueup(['init', '--url', 'SQLite://DB_NAME=shop;PASSWORD=hunter2'], { cwd });
    assert.equal(code, 0, stderr);
    assert.doesNotMatch(stdout + filesOf(cwd).map((name) => readFileSync(join(cwd, name), 'latin1')), /hunter2/);
  });

  it('adopts a spec that is there', async () => {
    const cwd = folderWith({ 'schema/mine.yaml': 'version: 1' });
    assert.equal((await trueup(['init'], { cwd })).code, 0);
    assert.deepEqual(filesOf(join(cwd, 'schema')), ['mine.yaml']);
  });

  const refusals = {
    'a config is there': [{ 'trueup.yml': 'mine' }, 'sqlite:shop.db'],
    'the spec folder is in use': [{ 'schema/mine.yaml': 'mine' }, 'sqlite:shop.db'],
    'the database cannot be read': [{}, 'sqlite:gone.db'],
  };
  for (const [when, [files, url]] of Object.entries(refusals)) {
    it(`writes nothing when ${when}`, async () => {
      const cwd = folderWith({ ...files, 'shop.db': '' });
      const before = filesOf(cwd);
      assert.deepEqual([(await trueup(['init', '--url', url], { cwd })).code, filesOf(cwd)], [1, before]);
    });
  }
});
