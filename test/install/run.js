// Installs the committed checkout as a user would, in four ways, and runs the main job from each installation.
// It needs the npm registry, and compiles the SQLite driver. Usage: npm run test:install [-- NAME...]
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createDatabase } from '../support/servers.js';

const root = mkdtempSync(join(tmpdir(), 'trueup install '));
// What `npm run` put in the environment is about this checkout, and must not reach the installations.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name)),
);
const run = (cwd, command, ...argv) =>
  execFileSync(command, argv, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

const [packed] = JSON.parse(run('.', 'npm', 'pack', '--json', '--pack-destination', root));
const strays = packed.files
  .map(({ path }) => path)
  .filter((path) => !/^(bin|dist|schemas|specs|docs)\/|^(README\.md|CHANGELOG\.md|LICENSE|package\.json)$/.test(path));
assert.deepEqual(strays, []);
console.log(`The package has ${packed.entryCount} files, in ${(packed.size / 1e6).toFixed(1)} MB.`);

const archive = join(root, packed.filename);
const repository = `git+file://${resolve('.')}#${run('.', 'git', 'rev-parse', 'HEAD').trim()}`;
const ways = {
  'pack-local': { source: archive },
  'pack-global-no-sqlite': { source: archive, global: true, sqlite: false },
  'git-local': { source: repository },
  'git-global': { source: repository, global: true },
};

const program = `import { apply, connect, load, plan, type Plan } from 'trueup';
import { SqlParser, ServerOperation } from 'trueup/core';
const connection = await connect('sqlite::memory:');
const spec = await load('node_modules/trueup/specs/examples/shop.yaml');
await apply(connection, spec);
const rest: Plan = await plan(connection, spec);
console.log(rest.steps.length, typeof SqlParser, new ServerOperation('DROP_TABLE').type);
`;

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(ways)) {
  const { source, global, sqlite = true } = ways[name];
  const folder = join(root, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  const flags = [...(global ? ['--global', '--prefix', folder] : []), ...(sqlite ? [] : ['--ignore-scripts'])];
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--loglevel=error', ...flags, source);
  const binary = join(folder, global ? 'bin' : 'node_modules/.bin', 'trueup');
  const shop = join(folder, global ? 'lib' : '', 'node_modules/trueup/specs/examples/shop.yaml');
  assert.ok(existsSync(shop));

  const databases = await Promise.all(['postgres', 'mysql'].map(createDatabase));
  for (const url of [...databases.map((database) => database.url), ...(sqlite ? ['sqlite:shop.db'] : [])]) {
    run(folder, binary, 'apply', shop, '--url', url, '--yes');
    run(folder, binary, 'inspect', '--url', url, '--out', 'shop.xml');
    run(folder, binary, 'plan', 'shop.xml', '--url', url, '--exit-code');
  }
  if (!sqlite) {
    const { status, stderr } = spawnSync(binary, ['apply', shop, '--url', 'sqlite:shop.db', '--yes'], {
      cwd: folder,
      encoding: 'utf8',
    });
    assert.equal(status, 1);
    assert.match(stderr, /better-sqlite3/);
  }
  if (!global) {
    writeFileSync(join(folder, 'use.ts'), program);
    const options = [
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      '--types',
      'node',
      '--typeRoots',
      resolve('node_modules/@types'),
    ];
    run(folder, process.execPath, resolve('node_modules/typescript/bin/tsc'), ...options, 'use.ts');
    assert.equal(run(folder, process.execPath, 'use.js'), '0 function DROP_TABLE\n');
  }
  console.log(`${name}: works`);
}
rmSync(root, { recursive: true });
process.exit();
