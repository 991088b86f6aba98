import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { exited, folderWith, trueup } from '../support/cli.js';
import { freshDatabase } from '../support/fresh-database.js';

const entryPoint = fileURLToPath(new URL('../../bin/run.js', import.meta.url));
const columns = Array.from({ length: 200 }, (_, at) => `{ name: column_${at}, type: int }`);

(existsSync('/dev/full') ? describe : describe.skip)('output that cannot be written', () => {
  const db = freshDatabase('sqlite');
  const tables = () => db.rows('SELECT name FROM sqlite_schema');
  const newProject = () => folderWith({ 'spec.yaml': `{ version: 1, tables: [{ name: t, columns: [${columns}] }] }` });

  /** `program` is run first. A stack trace fails the test. */
  function inShell(line, program = '') {
    const script = `${program}\ntrueup() { "${process.execPath}" "${entryPoint}" "$@"; }\n${line}`;
    const env = { ...process.env, TRUEUP_URL: db.url };
    const { status, stdout, stderr } = spawnSync('bash', ['-c', script], { cwd: newProject(), env, encoding: 'utf8' });
    assert.doesNotMatch(stderr, /^\s+at /m);
    return { code: status, stdout, stderr };
  }

  for (const line of [
    'trueup plan spec.yaml --exit-code >/dev/full',
    'trueup inspect 1</dev/null',
    'trueup run spec.yaml --dry-run >/dev/full',
    'trueup sql "SELECT 1" >/dev/full',
    // The file takes the first kilobyte, and no more.
    'ulimit -f 1; trueup render spec.yaml --provider sqlite >cut.sql',
  ]) {
    it(`fails ${line}`, () => assert.match(exited(1, inShell(line)).stderr, /cannot write the output/));
  }

  it('is no failure where the reader has seen enough', () =>
    exited(0, inShell('set -o pipefail; trueup plan spec.yaml | true')));

  it('does not hide a change that was made', async () => {
    exited(0, inShell('trueup apply spec.yaml --yes >/dev/full 2>/dev/full'));
    assert.deepEqual(await tables(), [['t']]);
  });

  it('does not stop a script half-way', async () => {
    const result = inShell('trueup sql "CREATE TABLE a (n); SELECT 1; CREATE TABLE b (n)" >/dev/full');
    assert.match(exited(4, result).stderr, /Every statement ran/);
    assert.deepEqual(await tables(), [['a'], ['b']]);
  });

  for (const stream of [1, 2]) {
    it(`has nobody confirm what stream ${stream} could not show`, async () => {
      const terminal = 'export NODE_OPTIONS="--import=data:text/javascript,process.stdin.isTTY=true"';
      exited(3, inShell(`echo yes | trueup apply spec.yaml ${stream}>/dev/full`, terminal));
      assert.deepEqual(await tables(), []);
      exited(0, inShell('echo yes | trueup apply spec.yaml', terminal));
    });
  }
});

describe('SARIF', () => {
  it('has a location for a problem of a whole file', async () => {
    const many = Array.from({ length: 300 }, (_, at) => `key${at}: 1`).join('\n');
    const cwd = folderWith({
      'a.yaml': 'version: 1',
      'b.yaml': Buffer.of(255, 254, 0),
      'c.yaml': `version: 1\n${many}`,
      'empty/.keep': '',
    });
    const argv = ['validate', 'a.yaml', 'b.yaml', 'c.yaml', 'empty', 'missing.yaml', '--format', 'sarif'];
    const { results } = JSON.parse(exited(1, await trueup(argv, { cwd })).stdout).runs[0];
    const files = results.map(({ locations }) => locations[0].physicalLocation.artifactLocation.uri);
    assert.deepEqual([...new Set(files)].sort(), ['b.yaml', 'c.yaml', 'empty', 'missing.yaml']);
  });
});
