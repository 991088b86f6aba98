// Builds dist/cli, a bundle that starts fast, and dist/lib, the library with its types. `build.js cli` builds the first.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const node = (...words) => execFileSync(process.execPath, words, { stdio: ['ignore', 2, 2] });

node('--import', 'tsx', 'scripts/generate.js');

rmSync('dist/cli', { recursive: true, force: true });
mkdirSync('dist/cli', { recursive: true });
// mysql2 is a third of all the code, and the other engines need not read it.
const inputs = [
  ...(await bundle('./commands/support/main.ts', 'main.cjs', { mysql2: './mysql2.cjs' })),
  ...(await bundle('mysql2', 'mysql2.cjs')),
];
writeFileSync('dist/cli/LICENSES.txt', licencesOf(inputs));

if (process.argv[2] !== 'cli') {
  rmSync('dist/lib', { recursive: true, force: true });
  node('node_modules/typescript/bin/tsc', '--project', 'tsconfig.build.json', '--noCheck');
  removeUnreachableTypes('dist/lib', ['index.d.ts', 'core.d.ts']);
}

/** Only the entry points can be imported, so types that they do not lead to are of no use. */
function removeUnreachableTypes(folder, entryPoints) {
  const reached = new Set(entryPoints);
  for (const name of reached) {
    for (const [, path] of readFileSync(join(folder, name), 'utf8').matchAll(/["'](\.\.?\/[^"']+)\.[jt]s["']/g)) {
      reached.add(join(dirname(name), `${path}.d.ts`));
    }
  }
  for (const name of readdirSync(folder, { recursive: true })) {
    if (name.endsWith('.d.ts') && !reached.has(name)) rmSync(join(folder, name));
  }
}

/** A module that is imported lazily is still run lazily. Resolves to the files that went in. */
async function bundle(entryPoint, name, alias = {}) {
  const { metafile, outputFiles } = await build({
    entryPoints: [entryPoint],
    write: false,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    supported: { 'dynamic-import': false },
    minifyWhitespace: true,
    minifySyntax: true,
    legalComments: 'none',
    metafile: true,
    logLevel: 'error',
    // Native code cannot be bundled, and oclif asks for the other two only to run TypeScript plugins.
    external: ['better-sqlite3', 'pg-native', 'typescript', 'ts-node', ...Object.values(alias)],
    // The main entry of jsonc-parser is UMD, whose requires esbuild cannot follow.
    alias: { ...alias, 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
    // pg looks at Response to tell whether it runs on Cloudflare, which makes Node 20 load the whole of fetch.
    define: { 'import.meta.url': 'bundleUrl', Response: 'undefined' },
    banner: { js: '"use strict";const bundleUrl=require("node:url").pathToFileURL(__filename).href;' },
  });
  writeFileSync(join('dist/cli', name), asciiOf(outputFiles[0].text));
  return Object.keys(metafile.inputs);
}

/** Node reads ASCII several times faster, and esbuild leaves other characters in regular expressions. */
function asciiOf(code) {
  return code.replace(/(?<!\\)[\x80-\uffff]/g, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`);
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
