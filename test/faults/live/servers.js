// The trial's own servers, and its sessions on them. It uses the drivers directly, so that nothing of trueup stands between
// the oracle and the rows.
//
// A server has `createDatabase(settings)`, which gives `{ name, url, openSession(), isAnyoneWaiting(), drop() }`. A session
// has `query(sql)`, `count(sql)`, `begin()`, `close()`, `columns()` and `select(column)`, and settings that no default can change.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { folderWith } from '../../support/cli.js';
import { startMysql, startPostgres } from '../../support/servers.js';
import { startPgbouncer } from '../../support/servers/pgbouncer.js';
import { offsetAt, zones } from './zones.js';

/** The name of each engine's database. Runs on one server take turns, since MySQL's settings are the whole server's. */
const name = 'live';

export function startServer(server, bin) {
  return { postgres, mariadb: mysqlOrMariadb, mysql: mysqlOrMariadb, sqlite }[server](bin);
}

const kindsOfType = (patterns) => (type) => Object.keys(patterns).find((kind) => patterns[kind].test(type)) ?? 'text';

const postgresKind = kindsOfType({
  number: /^(?:smallint|integer|bigint|numeric)/,
  single: /^real/,
  double: /^double/,
  boolean: /^boolean/,
  instant: /^timestamp.* with time/,
  local: /^(?:date|timestamp)/,
  clock: /^time/,
  interval: /^interval/,
  json: /^json/,
});

const postgresPins = `SET client_encoding = UTF8; SET TimeZone = UTC; SET DateStyle = 'ISO, MDY'; SET IntervalStyle = postgres;
  SET extra_float_digits = 1; SET default_transaction_isolation = 'read committed'; SET standard_conforming_strings = on;
  SET transform_null_equals = off; SET quote_all_identifiers = off`;

async function postgres(bin) {
  const server = await startPostgres({ bin, settings: { deadlock_timeout: '100ms' } });
  const pooler = await startPgbouncer(server, { default_pool_size: 4, server_round_robin: 1 });
  const connect = async (database) => {
    const client = new pg.Client(`${server.url}/${database}`).on('error', () => {});
    await client.connect();
    const count = async (sql) => (await client.query(sql)).rowCount;
    return { query: async (sql) => (await client.query(sql)).rows, count, close: () => client.end() };
  };
  const admin = await connect('postgres');
  let serial = 0;
  async function createDatabase({ zone, variables, pooled }) {
    // PgBouncer remembers the settings of a database by its name.
    const database = `${name}_${++serial}`;
    await admin.query(`CREATE DATABASE ${database}`);
    const assignments = Object.entries({ ...variables, TimeZone: `'${zone}'` }).map((pair) => pair.join(' = '));
    await admin.query(assignments.map((one) => `ALTER DATABASE ${database} SET ${one}`).join('; '));
    return {
      name: database,
      url: `${(pooled ? pooler : server).url}/${database}`,
      async openSession() {
        const { query, count, close } = await connect(database);
        await query(postgresPins);
        const sql = `SELECT relname AS "table", attname AS name, format_type(atttypid, atttypmod) AS type,
            attgenerated <> '' AS "isGenerated", attnotnull AS "notNull"
          FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
          WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p') AND attnum > 0 AND NOT attisdropped`;
        return {
          query,
          count,
          close,
          queryAll: async (statements) => [await query(statements.join(' UNION ALL '))],
          begin: () => query('BEGIN'),
          columns: async () => (await query(sql)).map((column) => ({ ...column, kind: postgresKind(column.type) })),
          select: (column) => `${column.name}::text`,
        };
      },
      isAnyoneWaiting: async () => (await admin.query('SELECT 1 FROM pg_locks WHERE NOT granted')).length > 0,
      drop: () => admin.query(`DROP DATABASE ${database} WITH (FORCE)`),
    };
  }
  const [{ server_version: version }] = await admin.query('SHOW server_version');
  const stop = () => admin.close().then(() => Promise.all([pooler.stop(), server.stop()]));
  return { version: `PostgreSQL ${version.split(' ')[0]}`, createDatabase, stop };
}

const mysqlKind = kindsOfType({
  number: /^(?:\w*int|decimal)\b/,
  single: /^float/,
  double: /^double/,
  instant: /^timestamp/,
  local: /^date/,
  clock: /^time/,
  json: /^json/,
});

const mysqlPins = `SET NAMES utf8mb4, time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES,NO_BACKSLASH_ESCAPES', autocommit = 1,
    foreign_key_checks = 1, unique_checks = 1, sql_safe_updates = 0, sql_select_limit = 1000000, sql_quote_show_create = 1;
  SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED`;

async function mysqlOrMariadb(bin) {
  const server = await startMysql({ bin, settings: { 'skip-log-bin': true, 'loose-performance-schema': 0 } });
  const connect = async (database) => {
    const client = await mysql.createConnection({ uri: `${server.url}/${database}`, multipleStatements: true });
    const query = async (sql) => (await client.query(sql))[0];
    await query(mysqlPins);
    return { query, close: () => client.end() };
  };
  const admin = await connect('mysql');
  await admin.query(zoneTables());
  const [{ version }] = await admin.query('SELECT VERSION() AS version');
  const provider = /mariadb/i.test(version) ? 'mariadb' : 'mysql';
  const setGlobally = (pairs) =>
    admin.query(`SET ${pairs.map(([key, value]) => `GLOBAL ${key} = ${value}`).join(', ')}`);
  async function createDatabase({ zone, variables }) {
    const pairs = Object.entries({ ...variables, time_zone: `'${zone}'` });
    const [usual] = await admin.query(`SELECT ${pairs.map(([key]) => `CONCAT(@@GLOBAL.${key}) AS ${key}`).join(', ')}`);
    await setGlobally(pairs);
    await admin.query(`CREATE DATABASE ${name} CHARACTER SET utf8mb4`);
    return {
      name,
      url: `${server.url}/${name}`,
      async openSession() {
        const { query, close } = await connect(name);
        const sql = `SELECT table_name AS \`table\`, column_name AS name, CONCAT_WS(' ', column_type, collation_name) AS type,
            extra LIKE '% GENERATED%' AS isGenerated, is_nullable = 'NO' AS notNull
          FROM information_schema.columns WHERE table_schema = '${name}'`;
        return {
          query,
          close,
          count: async (statement) => (await query(statement)).affectedRows,
          // With a trigger on a table, MySQL 8.4 fails every INSERT after an UPDATE that has failed on a NULL.
          reopenTables: () => query('FLUSH TABLES'),
          server: { provider, version: version.split('.').map((part) => parseInt(part)) },
          queryAll: (statements) => query(statements.join('; ')),
          begin: () => query('BEGIN'),
          columns: async () => (await query(sql)).map((column) => ({ ...column, kind: mysqlKind(column.type) })),
          // A FLOAT prints only six digits.
          select: (column) => `CAST(${column.name}${column.kind === 'single' ? ' + 0e0' : ''} AS CHAR)`,
        };
      },
      async isAnyoneWaiting() {
        const [sessions, [rowWaits]] = await admin.query(
          `SHOW PROCESSLIST; SHOW GLOBAL STATUS LIKE 'Innodb_row_lock_current_waits'`,
        );
        return rowWaits.Value > 0 || sessions.some(({ State }) => /^Waiting for .*(?:lock|flush)/.test(State));
      },
      async drop() {
        await admin.query(`DROP DATABASE ${name}`);
        await setGlobally(
          Object.entries(usual).map(([key, value]) => [key, /^\d+$/.test(value) ? value : `'${value}'`]),
        );
      },
    };
  }
  const stop = () => admin.close().then(server.stop);
  return { version: `${provider === 'mysql' ? 'MySQL' : 'MariaDB'} ${version.split('-')[0]}`, createDatabase, stop };
}

/** A new server knows no zones. These rows give it the trial's, for the years that a TIMESTAMP can hold. */
function zoneTables() {
  const [minute, month] = [60_000, 30 * 86_400_000];
  return Object.keys(zones)
    .flatMap((zone, index) => {
      const changes = [[0, offsetAt(zone, 0)]];
      for (let start = 0; start + month < 2 ** 31 * 1000; start += month) {
        let [early, late] = [start, start + month];
        if (offsetAt(zone, late) === changes.at(-1)[1]) continue;
        while (late - early > minute) {
          const middle = early + Math.floor((late - early) / minute / 2) * minute;
          [early, late] = offsetAt(zone, middle) === changes.at(-1)[1] ? [middle, late] : [early, middle];
        }
        changes.push([late, offsetAt(zone, late)]);
      }
      const offsets = [...new Set(changes.map(([, offset]) => offset))];
      const id = index + 1;
      const types = offsets.map((offset, type) => `(${id}, ${type}, ${offset / 1000}, 0, 'local')`);
      const transitions = changes.map(([at, offset]) => `(${id}, ${at / 1000}, ${offsets.indexOf(offset)})`);
      return [
        `INSERT INTO time_zone VALUES (${id}, 'N')`,
        `INSERT INTO time_zone_name VALUES ('${zone}', ${id})`,
        `INSERT INTO time_zone_transition_type VALUES ${types}`,
        `INSERT INTO time_zone_transition VALUES ${transitions}`,
      ];
    })
    .join('; ');
}

async function sqlite() {
  async function createDatabase({ variables }) {
    const file = join(folderWith(), `${name}.db`);
    const first = new Sqlite(file);
    for (const [key, value] of Object.entries({ ...variables, user_version: 1 })) first.pragma(`${key} = ${value}`);
    // The encoding is fixed with the first table.
    first.exec('CREATE TABLE first (id); DROP TABLE first').close();
    let isWaiting = false;
    async function openSession() {
      const handle = new Sqlite(file, { timeout: 0 });
      // SQLite's own wait would stop this process, which has to answer trueup's.
      async function query(sql, { parameters = [] } = {}) {
        try {
          const statement = handle.prepare(sql).safeIntegers();
          return statement.reader ? statement.all(parameters) : statement.run(parameters) && [];
        } catch (error) {
          if (!/^SQLITE_BUSY/.test(error.code)) throw error;
          isWaiting = true;
          await sleep(2);
          isWaiting = false;
          return query(sql, { parameters });
        }
      }
      await query('PRAGMA foreign_keys = ON');
      await query('PRAGMA synchronous = OFF');
      const sql = `SELECT t.name AS "table", c.name, c.type, hidden > 1 AS isGenerated, "notnull" AS "notNull"
        FROM sqlite_schema t, pragma_table_xinfo(t.name) c WHERE t.type = 'table'`;
      return {
        query,
        count: async (statement) => (await query(`${statement} RETURNING 1`)).length,
        close: async () => handle.close(),
        begin: () => query('BEGIN IMMEDIATE'),
        columns: () => query(sql),
        select: (column) => column.name,
      };
    }
    // Only the writer's waits can be seen. trueup's are taken for granted once its statement is slow.
    return {
      url: `sqlite:${file}`,
      openSession,
      isAnyoneWaiting: async (waited) => isWaiting || waited > 40,
      drop() {},
    };
  }
  const [version] = new Sqlite(':memory:').prepare('SELECT sqlite_version()').raw().get();
  return { version: `SQLite ${version}`, createDatabase, stop() {} };
}
