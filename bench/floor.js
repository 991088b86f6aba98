// The floor: `node floor.js URL` reads what any tool must, with the driver that trueup uses, and does nothing with it.
import { createRequire } from 'node:module';

const require = createRequire(new URL('../package.json', import.meta.url));
const [url] = process.argv.slice(2);

async function postgres() {
  const client = new (require('pg').Client)(url);
  await client.connect();
  const ours = "c.relnamespace = 'public'::regnamespace AND c.relkind = 'r'";
  const queries = [
    `SELECT c.oid, c.relname FROM pg_class c WHERE ${ours}`,
    `SELECT attrelid, attname, format_type(atttypid, atttypmod), attnotnull, pg_get_expr(adbin, adrelid)
     FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
     LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum WHERE attnum > 0 AND ${ours}`,
    `SELECT conrelid, conname, pg_get_constraintdef(k.oid)
     FROM pg_constraint k JOIN pg_class c ON c.oid = conrelid WHERE contype <> 'n' AND ${ours}`,
    `SELECT indrelid, pg_get_indexdef(indexrelid) FROM pg_index JOIN pg_class c ON c.oid = indrelid WHERE ${ours}`,
  ];
  const results = [];
  for (const sql of queries) results.push((await client.query(sql)).rows);
  await client.end();
  return results;
}

async function mysql() {
  const client = await require('mysql2/promise').createConnection(url);
  const views = [
    'TABLES WHERE TABLE_SCHEMA',
    'COLUMNS WHERE TABLE_SCHEMA',
    'STATISTICS WHERE TABLE_SCHEMA',
    'KEY_COLUMN_USAGE WHERE TABLE_SCHEMA',
    'REFERENTIAL_CONSTRAINTS WHERE CONSTRAINT_SCHEMA',
    'CHECK_CONSTRAINTS WHERE CONSTRAINT_SCHEMA',
  ];
  const results = [];
  for (const view of views)
    results.push((await client.query(`SELECT * FROM information_schema.${view} = DATABASE()`))[0]);
  await client.end();
  return results;
}

function sqlite() {
  const database = require('better-sqlite3')(url.slice('sqlite:'.length), { readonly: true });
  const each = (pragma, type) =>
    `SELECT s.name AS owner, p.* FROM sqlite_schema s, ${pragma}(s.name) p WHERE s.type = '${type}'`;
  const queries = [
    "SELECT * FROM sqlite_schema WHERE type = 'table'",
    each('pragma_table_xinfo', 'table'),
    each('pragma_foreign_key_list', 'table'),
    each('pragma_index_list', 'table'),
    each('pragma_index_xinfo', 'index'),
  ];
  return queries.map((sql) => database.prepare(sql).all());
}

const [tables] = await { postgres, mysql, sqlite }[url.split(':')[0]]();
console.log(`${tables.length} tables`);
