// `node prisma.js pull|diff|push URL FILE` does what `prisma db pull`, `migrate diff` and `db push` do, with the
// WebAssembly build of Prisma's schema engine. Prisma's own command line needs a native engine that is not on npm.
// Only SQLite: this build has no MySQL, and fails to read PostgreSQL's catalog.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { PrismaBetterSqlite3 } from '@prisma/adapter-better-sqlite3';
import { bindMigrationAwareSqlAdapterFactory } from '@prisma/driver-adapter-utils';
import * as glue from '@prisma/schema-engine-wasm/schema_engine_bg';

const [job, url, path] = process.argv.slice(2);

const wasm = new URL('node_modules/@prisma/schema-engine-wasm/schema_engine_bg.wasm', import.meta.url);
const { instance } = await WebAssembly.instantiate(readFileSync(wasm), { './schema_engine_bg.js': glue });
glue.__wbg_set_wasm(instance.exports);
instance.exports.__wbindgen_start?.();

const adapter = new PrismaBetterSqlite3({ url: url.replace('sqlite:', 'file:') });
const content = job === 'pull' ? 'datasource db {\n  provider = "sqlite"\n}\n' : readFileSync(path, 'utf8');
const schema = { files: [{ path, content }] };
const filters = { externalTables: [], externalEnums: [] };
const engine = await glue.SchemaEngine.new(
  { datamodels: [[path, content]] },
  () => {},
  bindMigrationAwareSqlAdapterFactory(adapter),
);

if (job === 'pull') {
  const options = { baseDirectoryPath: dirname(path), force: true, compositeTypeDepth: -1, namespaces: null };
  writeFileSync(path, (await engine.introspect({ schema, ...options })).schema.files[0].content);
} else if (job === 'diff') {
  const from = { tag: 'schemaDatasource', ...schema, configDir: dirname(path) };
  const to = { tag: 'schemaDatamodel', ...schema };
  console.log((await engine.diff({ from, to, script: false, exitCode: true, filters })).stdout);
} else {
  console.log(await engine.schemaPush({ schema, force: false, filters }));
}
