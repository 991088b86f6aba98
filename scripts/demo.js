// Applies an example spec to a new SQLite file, then shows and applies a change to it.
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('.demo', { recursive: true, force: true });
mkdirSync('.demo');

function trueup(title, ...words) {
  const argv = [...words, '--url', 'sqlite:.demo/shop.db'];
  console.log(`\n# ${title}\n$ trueup ${argv.map((word) => (word.includes(' ') ? `"${word}"` : word)).join(' ')}\n`);
  const { status } = spawnSync(process.execPath, ['bin/run.js', ...argv], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

trueup('Build a database from a spec', 'apply', 'specs/examples/shop.yaml', '--yes');
trueup('Preview the DDL of a changed spec', 'plan', 'specs/examples/shop-v2.yaml', '--format', 'sql');
trueup('Apply the change', 'apply', 'specs/examples/shop-v2.yaml', '--yes');
trueup('Nothing is left to do', 'plan', 'specs/examples/shop-v2.yaml', '--exit-code');
console.log('\nThe database is .demo/shop.db. Go on with: node bin/run.js --help');
