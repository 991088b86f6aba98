// How each tool does each job. `inspect` writes the files that `plan` and `create` read, in the current folder.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const node = (script, ...words) => [process.execPath, here(script), ...words];
export const trueupWords = (...words) => node('../bin/run.js', ...words);

const says = (pattern) => (output) => assert.match(output.slice(-2000), pattern);
const read = (...parts) => readFileSync(join(...parts), 'utf8');
const occurrences = (text, pattern) => text.match(pattern)?.length ?? 0;

export const trueupPlan = (spec, url) => ({
  words: trueupWords('plan', spec, '--url', url, '--exit-code'),
  check: (output) => assert.match(output, /^No changes\b.*\n$/),
});

const trueup = {
  name: 'trueup',
  engines: ['postgres', 'mysql', 'sqlite'],
  inspect: ({ url, folder }) => ({
    words: trueupWords('inspect', '--url', url, '--out', 'schema.yaml'),
    tablesFound: () => occurrences(read(folder, 'schema.yaml'), /^ {2}- name: t\d+$/gm),
  }),
  plan: ({ url }) => trueupPlan('schema.yaml', url),
  create: ({ url }) => ({ words: trueupWords('apply', 'schema.yaml', '--url', url, '--yes') }),
};

function drizzleWords({ engine, url }, ...words) {
  const dialect = engine === 'postgres' ? 'postgresql' : engine;
  return node('node_modules/.bin/drizzle-kit', ...words, '--dialect', dialect, '--url', url.replace(/^sqlite:/, ''));
}

/** On MariaDB drizzle-kit writes `int` and then finds that it differs from `int(11)`. A user would mend it like this. */
function spellDisplayWidths(file) {
  const types = `import { customType } from 'drizzle-orm/mysql-core';
const int11 = customType({ dataType: () => 'int(11)' });
const bigint20 = customType({ dataType: () => 'bigint(20)' });
`;
  const text = read(file)
    .replaceAll(': int(', ': int11(')
    .replaceAll(/: bigint\(.*?\)/g, ': bigint20()');
  if (!text.startsWith(types)) writeFileSync(file, types + text);
}

const drizzle = {
  name: 'drizzle-kit',
  engines: ['postgres', 'mysql', 'sqlite'],
  inspect: (site) => ({
    words: drizzleWords(site, 'pull', '--out', 'drizzle'),
    before: () => rmSync(join(site.folder, 'drizzle'), { recursive: true, force: true }),
    tablesFound: () => occurrences(read(site.folder, 'drizzle', 'schema.ts'), /^export const t\d+ /gm),
  }),
  plan: (site) => ({
    words: drizzleWords(site, 'push', '--explain', '--schema', 'drizzle/schema.ts'),
    before: () => site.version.startsWith('MariaDB') && spellDisplayWidths(join(site.folder, 'drizzle', 'schema.ts')),
    check: says(/No changes detected/),
  }),
  create: (site) => ({ words: drizzleWords(site, 'push', '--schema', 'drizzle/schema.ts') }),
};

// Its snapshot is its fastest way both to write a schema and to compare with one: SQL files need a shadow database.
const pgDelta = {
  name: 'pg-delta',
  engines: ['postgres'],
  inspect: ({ url, folder }) => ({
    words: node('node_modules/.bin/pgdelta', 'snapshot', '--source', url, '--out', 'pg-delta.json'),
    tablesFound: () => new Set(read(folder, 'pg-delta.json').match(/\bt\d{5}\b/g)).size,
  }),
  plan: ({ url }) => ({
    words: node('node_modules/.bin/pgdelta', 'drift', '--env', url, '--snapshot', 'pg-delta.json'),
    check: says(/No drift detected/),
  }),
};

const prisma = {
  name: 'Prisma (WebAssembly engine)',
  engines: ['sqlite'],
  inspect: ({ url, folder }) => ({
    words: node('prisma.js', 'pull', url, 'schema.prisma'),
    tablesFound: () => occurrences(read(folder, 'schema.prisma'), /^model t\d+ /gm),
  }),
  plan: ({ url }) => ({
    words: node('prisma.js', 'diff', url, 'schema.prisma'),
    check: says(/No difference detected/),
  }),
  create: ({ url }) => ({ words: node('prisma.js', 'push', url, 'schema.prisma') }),
};

/** trueup, and the peers if they are wanted and will install. */
export function toolsFor(withPeers) {
  if (!withPeers || !installPeers()) return [trueup];
  return [trueup, ...[drizzle, pgDelta, prisma].map((peer) => ({ ...peer, isPeer: true }))];
}

function installPeers() {
  const { dependencies } = JSON.parse(read(here('package.json')));
  const isInstalled = ([name, version]) => {
    const manifest = here(`node_modules/${name}/package.json`);
    return existsSync(manifest) && JSON.parse(read(manifest)).version === version;
  };
  try {
    if (!Object.entries(dependencies).every(isInstalled)) {
      execFileSync('npm', ['ci', '--ignore-scripts', '--no-audit'], { cwd: here('.'), stdio: ['ignore', 2, 2] });
    }
  } catch {
    console.error('The peers did not install, so they are left out.');
    return false;
  }
  // With no install scripts this copy is not compiled. Without it, the peers find the one that trueup uses.
  rmSync(here('node_modules/better-sqlite3'), { recursive: true, force: true });
  return true;
}

/** The schema that drizzle-kit writes imports drizzle-orm, which must be found from its folder. */
export function linkPeers(folder) {
  if (existsSync(here('node_modules'))) symlinkSync(here('node_modules'), join(folder, 'node_modules'));
}
