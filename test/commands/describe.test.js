import assert from 'node:assert/strict';
import { trueup } from '../support/cli.js';

describe('trueup describe', () => {
  it('lists the types that a provider has', async () => {
    const { code, stdout } = await trueup(['describe', '--provider', 'sqlite']);
    assert.equal(code, 0);
    assert.match(stdout, /^CREATE_TABLE +Create a table/m);
    assert.doesNotMatch(stdout, /CREATE_USER/);
  });

  it("lists a type's paths, with types and defaults", async () => {
    const { stdout } = await trueup(['describe', 'create_table', '--provider', 'postgres']);
    assert.match(stdout, /^\/FIELDS_A\/@COLUMN_NAME\/n +string +required/m);
    assert.match(stdout, /^\/FKEY_S\/n\/FKEY_ONDELETE +string +NO ACTION\n.*One of .*\s+CASCADE/m);
    assert.doesNotMatch(stdout, /TABLE_ENGINE/);
  });

  it('names the engines of a path when no provider is given', async () => {
    const { paths } = JSON.parse((await trueup(['describe', 'CREATE_TABLE', '--format', 'json'])).stdout);
    assert.deepEqual(paths.find(({ path }) => path === '/TABLE_OPTIONS_P/TABLE_ENGINE').providers, ['mysql']);
  });

  const failures = {
    'suggests a type': [['CREATE_TABEL'], /Did you mean "CREATE_TABLE"/],
    'says that a provider lacks a type': [['CREATE_USER', '--provider', 'sqlite'], /sqlite has no CREATE_USER/i],
  };
  for (const [name, [argv, message]] of Object.entries(failures)) {
    it(name, async () => {
      const { code, stdout, stderr } = await trueup(['describe', ...argv]);
      assert.deepEqual([code, stdout], [1, '']);
      assert.match(stderr, message);
    });
  }
});
