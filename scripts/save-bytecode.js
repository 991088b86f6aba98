// Run by the build. Exercises the bundles with commands that need no database, and saves the bytecode that they used.
// Bytecode for every function would take longer to load than it saves.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { saveBytecode } from '../bin/bundles.js';

const [before, after] = ['shop.yaml', 'shop-v2.yaml'].map((name) => resolve('specs/examples', name));
const commands = [
  ['validate', before],
  ['inspect', before],
  ...['postgres', 'mysql', 'sqlite'].map((provider) => ['diff', before, after, '--provider', provider]),
];

// Neither the builder's variables nor a config of theirs may lead these commands to a database.
for (const name of Object.keys(process.env)) if (/^TRUEUP_|^DATABASE_URL$/.test(name)) delete process.env[name];
const folder = mkdtempSync(join(tmpdir(), 'trueup-build-'));
const config = join(folder, 'trueup.yaml');
writeFileSync(config, 'version: 1\n');

await saveBytecode('mysql2.cjs');
await saveBytecode('main.cjs', async ({ main }) => {
  for (const words of commands) await main([...words, '--config', config]);
}).finally(() => rmSync(folder, { recursive: true }));
