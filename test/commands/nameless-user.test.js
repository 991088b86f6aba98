import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const entryPoint = fileURLToPath(new URL('../../bin/run.js', import.meta.url));
const asStranger = (...argv) =>
  spawnSync(process.execPath, argv, { uid: 54321, gid: 54321, env: {}, encoding: 'utf8' });

describe('under a user id with no passwd entry, and with no variables', () => {
  before(function () {
    // This takes root, and a Node and a checkout that any user can read.
    if (asStranger('--check', entryPoint).status !== 0) this.skip();
  });

  it('runs', () => {
    assert.match(asStranger(entryPoint, 'sql', 'SELECT 6 * 7', '--url', 'sqlite::memory:').stdout, /42/);
  });

  it('asks for a user in the URL', () => {
    const { stderr } = asStranger(entryPoint, 'sql', 'SELECT 1', '--url', 'postgres:///shop?host=/nonexistent');
    assert.match(stderr, /The URL names no user/);
  });
});
