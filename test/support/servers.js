import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from '../../src/providers/connect.ts';
import { findMysql, startMysql } from './servers/mysql.js';
import { findPgbouncer } from './servers/pgbouncer.js';
import { findPostgres, startPostgres } from './servers/postgres.js';
import { findFile } from './servers/process.js';

export { startMysql, startPostgres };

export const engines = ['postgres', 'mysql', 'sqlite'];

const isInstalled = {
  postgres: findPostgres,
  mysql: findMysql,
  sqlite: () => true,
  pgbouncer: findPgbouncer,
  openssl: () => findFile(['openssl']),
};
const servers = new Map();
const skipped = [];
let databaseCount = 0;

/** This process's server for `postgres` or `mysql`. It starts at the first call, and goes when the process does. */
export function sharedServer(engine) {
  if (!servers.has(engine)) servers.set(engine, engine === 'postgres' ? startPostgres() : startMysql());
  return servers.get(engine);
}

/** A fresh, empty database: `{ url, name, drop() }`, and for SQLite its `file`, which exists. */
export async function createDatabase(engine) {
  const name = `test_${++databaseCount}`;
  if (engine === 'sqlite') {
    const folder = mkdtempSync(join(tmpdir(), 'trueup-sqlite-'));
    const file = join(folder, `${name}.db`);
    await (await connect(`sqlite:${file}`, { create: true })).close();
    return { url: `sqlite:${file}`, name, file, drop: async () => rmSync(folder, { recursive: true, force: true }) };
  }
  const { url } = await sharedServer(engine);
  const administer = async (sql) => {
    const connection = await connect(`${url}/${engine}`);
    await connection.run(sql).finally(() => connection.close());
  };
  await administer(`CREATE DATABASE ${name}`);
  const drop = () => administer(`DROP DATABASE IF EXISTS ${name}${engine === 'postgres' ? ' WITH (FORCE)' : ''}`);
  return { url: `${url}/${name}`, name, drop };
}

/** Gives `work(connection, database)` a fresh database and a connection to it, and removes both afterwards. */
export async function withDatabase(engine, work, options) {
  const database = await createDatabase(engine);
  const connection = await connect(database.url, options);
  try {
    return await work(connection, database);
  } finally {
    await connection.close();
    await database.drop();
  }
}

/** One database for a whole `describe` block. The result gives its connection, and has the `database`, once tests run. */
export function connectionFor(engine, options) {
  let connection;
  const current = () => connection;
  before(async () => {
    current.database = await createDatabase(engine);
    connection = await connect(current.database.url, options);
  });
  after(async () => {
    await connection?.close();
    await current.database?.drop();
  });
  return current;
}

/**
 * A `describe` block whose tests need some of the programs in `isInstalled`. If one is missing they are skipped, and
 * with `TRUEUP_REQUIRE_SERVERS=1` the run fails as well.
 */
export function describeNeeding(programs, title, define) {
  const missing = programs.filter((program) => !isInstalled[program]()).join(' and ');
  if (!missing) return describe(title, define);

  if (process.env.TRUEUP_REQUIRE_SERVERS === '1')
    it(`${title} has the programs that it needs`, () => assert.fail(`Could not find ${missing}.`));
  const suite = describe.skip(title, define);
  if (skipped.length === 0) process.once('exit', reportSkipped);
  skipped.push(`${suite.fullTitle()} (needs ${missing})`);
  return suite;
}

/** A `describe` block that needs one engine's server. */
export function describeEngine(engine, define) {
  describeNeeding([engine], engine, function () {
    define.call(this, engine);
  });
}

export function forEachEngine(define) {
  for (const engine of engines) describeEngine(engine, define);
}

function reportSkipped() {
  const rule = '!'.repeat(100);
  const list = skipped.map((title) => `  - ${title}`).join('\n');
  console.error(`${rule}\nSKIPPED, because a program was not found:\n${list}\n${rule}`);
}
