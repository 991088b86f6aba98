// Installs and builds whatever a checkout lacks, so that `npm start` and `npm test` work in a fresh clone.
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const options = { cwd: root, stdio: ['ignore', 2, 2] };
const modified = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const packages = Object.keys({ ...dependencies, ...devDependencies });
if (packages.some((name) => !existsSync(join(root, 'node_modules', name)))) {
  console.error('Installing dependencies. The SQLite driver may take two minutes to compile.');
  execSync('npm ci --include=dev --no-audit --no-fund', options);
}

const built = Math.min(modified('dist/cli/main.cjs'), modified('dist/lib/index.js'));
const sources = ['src', 'commands', 'specs/operations', 'scripts'].flatMap((folder) =>
  readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
);
if (sources.some((path) => modified(path) > built)) {
  console.error('Building.');
  execFileSync(process.execPath, ['scripts/build.js'], options);
}
