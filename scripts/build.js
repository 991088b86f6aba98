// Builds dist/cli, a bundle that starts fast, and dist/lib, the library with its types. `build.js cli` builds the first.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const node = (...words) => execFileSync(process.execPath, words, { stdio: ['ignore', 2, 2] });

node('--import', 'tsx', 'scripts/generate.js');

rmSync('dist/cli', { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ['commands/support/main.ts'],
  outdir: 'dist/cli',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  minifyWhitespace: true,
  minifySyntax: true,
  metafile: true,
  logLevel: 'error',
  // Native code cannot be bundled, and oclif asks for the other two only to run TypeScript plugins.
  external: ['better-sqlite3', 'pg-native', 'typescript', 'ts-node'],
  banner: { js: 'import{createRequire as requireFrom}from"node:module";const require=requireFrom(import.meta.url);' },
});
writeFileSync('dist/cli/LICENSES.txt', licencesOf(Object.keys(metafile.inputs)));

if (process.argv[2] !== 'cli') {
  rmSync('dist/lib', { recursive: true, force: true });
  node('node_modules/typescript/bin/tsc', '--project', 'tsconfig.build.json', '--noCheck');
}

/** The bundle holds other people's code, so it carries their notices. */
function licencesOf(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  return [...folders]
    .filter((folder) => existsSync(join(folder, 'package.json')))
    .sort()
    .map((folder) => {
      const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
      const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
      return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
    })
    .join(`\n${'-'.repeat(80)}\n`);
}
