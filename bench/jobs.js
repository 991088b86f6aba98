// Each job takes `{ engine, server, tools, tables, repeats, siteOf(tables) }` and resolves to rows of results.
import assert from 'node:assert/strict';
import { copyFileSync, mkdtempSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { withLatency } from './latency.js';
import { race, runProcess } from './measure.js';
import { schemaSql, typedSpec } from './schema.js';
import { here, linkPeers, node, trueupPlan, trueupWords } from './tools.js';

/** A database of so many tables, and a folder with the specs that describe it. */
export async function makeSite(engine, server, tables, parent) {
  const folder = mkdtempSync(join(parent, `${engine}-`));
  const database = server.database(`tables_${tables}`);
  const sql = schemaSql(tables, engine);
  linkPeers(folder);
  writeFileSync(join(folder, 'typed.yaml'), typedSpec(tables, engine));
  writeFileSync(join(folder, 'schema.sql'), engine === 'sqlite' ? `BEGIN;\n${sql}COMMIT;\n` : sql);
  database.empty();
  await runProcess(database.client, folder, join(folder, 'schema.sql'));
  database.settle?.();
  await runProcess(trueupWords('inspect', '--url', database.url, '--out', 'schema.yaml'), folder);
  return { ...database, engine, version: server.version, tables, folder };
}

const entry = (tool, job, site) => ({ tool: tool.name, isPeer: tool.isPeer, job, ...tool[job](site) });
const slowRepeats = (repeats) => Math.min(repeats, 3);

function inspectEntry(tool, site) {
  const { tablesFound, ...rest } = entry(tool, 'inspect', site);
  return { ...rest, check: () => assert.equal(tablesFound(), site.tables) };
}

function floorEntry({ url, tables }) {
  const check = (output) => assert.equal(output, `${tables} tables\n`);
  return { tool: 'floor', job: 'read the catalog', words: node('floor.js', url), check };
}

/** In each round every tool inspects first, and then plans from what it wrote. */
async function read({ tools, tables, repeats, siteOf }) {
  const site = await siteOf(tables);
  const entries = [
    floorEntry(site),
    { tool: basename(site.dump[0]), job: 'read the catalog', words: site.dump },
    ...tools.map((tool) => inspectEntry(tool, site)),
    ...tools.map((tool) => entry(tool, 'plan', site)),
    { tool: 'trueup', job: 'plan, typed by hand', ...trueupPlan('typed.yaml', site.url) },
  ];
  return race(entries, { repeats, folder: site.folder });
}

async function create({ engine, server, tools, tables, repeats, siteOf }) {
  const site = await siteOf(tables);
  const { folder } = site;
  const fresh = { ...site, ...server.database('fresh') };
  fresh.empty();
  if (fresh.file) writeFileSync(fresh.file, '');
  const { output } = await runProcess(
    trueupWords('plan', 'schema.yaml', '--url', fresh.url, '--format', 'sql'),
    folder,
  );
  const input = join(folder, 'create.sql');
  writeFileSync(input, output);

  // On the servers the yardstick is the native client alone.
  const creators = tools.filter((tool) => !tool.isPeer || engine === 'sqlite');
  await race(
    creators.map((tool) => inspectEntry(tool, site)),
    { repeats: 1, folder },
  );
  const entries = [
    { tool: basename(fresh.client[0]), job: 'create', words: fresh.client, input },
    ...creators.map((tool) => entry(tool, 'create', fresh)),
  ].map((one) => ({ ...one, before: fresh.empty, check: () => assert.equal(fresh.countTables(), tables) }));
  return race(entries, { repeats: slowRepeats(repeats), folder }).finally(fresh.empty);
}

async function latency({ engine, tables, siteOf }) {
  if (engine === 'sqlite') return [];
  const rows = [];
  for (const [job, spec] of [
    ['plan', 'schema.yaml'],
    ['plan, typed by hand', 'typed.yaml'],
  ]) {
    for (const count of [10, tables]) {
      const { url, folder } = await siteOf(count);
      const run = async (slowUrl) => {
        const entries = [{ tool: 'trueup', job: `${job}, 20 ms away`, ...trueupPlan(spec, slowUrl) }];
        return (await race(entries, { repeats: 1, folder }))[0];
      };
      rows.push({ ...(await withLatency(url, 20, run)), tables: count });
    }
  }
  return rows;
}

const readings = (count) => `
CREATE TABLE readings (id INTEGER PRIMARY KEY, sensor INTEGER NOT NULL, taken_at TEXT NOT NULL, value REAL, note TEXT);
WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count})
INSERT INTO readings SELECT i, i * 7919 % 1000, datetime(1700000000 + i, 'unixepoch'), i * 0.5, 'reading ' || i FROM n;
CREATE INDEX readings_by_sensor ON readings (sensor, taken_at);
`;

/** The key becomes AUTOINCREMENT, which needs a rebuild and no check of the data. */
const rebuiltReadings = `version: 1
tables:
  - name: readings
    columns:
      - { name: id, type: INTEGER, primaryKey: true, autoIncrement: true }
      - { name: sensor, type: INTEGER, notNull: true }
      - { name: taken_at, type: TEXT, notNull: true }
      - { name: value, type: REAL }
      - { name: note, type: TEXT }
    indexes: [{ name: readings_by_sensor, columns: [sensor, taken_at] }]
`;

async function rebuild({ engine, server, repeats, folder }) {
  if (engine !== 'sqlite') return [];
  const [original, copy] = [server.database('original'), server.database('copy')];
  await runProcess([...original.client, readings(1_000_000)], folder);
  writeFileSync(join(folder, 'rebuilt.yaml'), rebuiltReadings);
  const plan = await runProcess(trueupWords('plan', 'rebuilt.yaml', '--url', original.url, '--format', 'sql'), folder);
  assert.match(plan.output, /^INSERT /m);
  const input = join(folder, 'rebuild.sql');
  writeFileSync(input, plan.output);

  const before = () => copyFileSync(original.file, copy.file);
  const check = async () => {
    const { output } = await runProcess(
      [...copy.client, 'SELECT count(*), seq FROM readings, sqlite_sequence'],
      folder,
    );
    assert.equal(output, '1000000|1000000\n');
  };
  const entries = [
    { tool: 'sqlite3', words: copy.client, input },
    { tool: 'trueup', words: trueupWords('apply', 'rebuilt.yaml', '--url', copy.url, '--yes') },
  ].map((one) => ({ ...one, job: 'rebuild 1,000,000 rows', before, check }));
  return (await race(entries, { repeats, folder })).map((row) => ({ ...row, tables: 1 }));
}

async function scale({ tools: [trueup], tables, repeats, siteOf }) {
  const site = await siteOf(tables * 10);
  const entries = [floorEntry(site), inspectEntry(trueup, site), entry(trueup, 'plan', site)];
  const rows = await race(entries, { repeats: slowRepeats(repeats), folder: site.folder });
  return rows.map((row) => ({ ...row, tables: site.tables }));
}

/** In the order that they run. The largest database comes last, so that it slows no other job. */
export const engineJobs = { read, create, latency, rebuild, scale };

export function validate({ repeats, folder }) {
  const entries = [
    { tool: 'node', job: 'start', words: [process.execPath, '-e', '0'] },
    { tool: 'trueup', job: 'validate', words: trueupWords('validate', here('../specs/examples/shop.yaml')) },
  ];
  return race(entries, { repeats: repeats * 3, folder });
}
