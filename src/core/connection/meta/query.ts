import type Sqlite from 'better-sqlite3';
import { DataModelArray } from '../../data/data-model-array.ts';
import type { Catalog } from '../../schema/catalog.ts';
import { dialectOf } from '../../sql/dialect.ts';
import { SqlParser } from '../../sql/parser.ts';
import { messageOf, TrueupError } from '../../../support/errors.ts';
import type { Value, ValueType } from '../../values/value-type.ts';
import { DatabaseError } from '../database-error.ts';
import { narrowInteger } from '../driver.ts';
import { loosenMisfits } from '../request.ts';
import type { Values } from '../statements/given-values.ts';
import type { Sql } from '../statements/options.ts';
import { metaColumns, metaColumnType, MetaTables, type MetaTableName } from './tables.ts';

const databases = new WeakMap<Catalog, Sqlite.Database>();

/** The query runs on a copy of the catalog in memory, which lasts as long as the catalog does. */
export async function queryCatalog(catalog: Catalog, sql: Sql, given: Values | undefined): Promise<DataModelArray> {
  const dialect = dialectOf('sqlite');
  const statement = typeof sql === 'string' ? new SqlParser({ dialect }).parse(sql) : sql;
  const bound = statement.withPlaceholders(given, { dialect });
  const database = databases.get(catalog) ?? fill(await openInMemory(), catalog);
  databases.set(catalog, database);
  try {
    const query = database.prepare<unknown[], Value[]>(bound.sql);
    if (!query.reader || !query.readonly) throw new Error('it can only be read, with SELECT');
    const rows = query.raw().all(bound.values.map(storable));
    const types = query.columns().map(({ column }): ValueType => (column === null ? 'any' : metaColumnType(column)));
    const read = (value: Value, index: number): Value =>
      typeof value !== 'bigint' ? value : types[index] === 'boolean' ? value !== 0n : narrowInteger(value);
    const values = rows.map((row) => row.map(read));
    const columns = query.columns().map(({ name }, index) => ({ name, type: types[index] }));
    return new DataModelArray(loosenMisfits(columns, values), values, { readOnly: true });
  } catch (error) {
    throw new TrueupError('invalid-meta-query', `The MetaStore cannot answer the query: ${messageOf(error)}.`, {
      hint: `Its tables are ${Object.keys(metaColumns).join(', ')}.`,
    });
  }
}

async function openInMemory(): Promise<Sqlite.Database> {
  try {
    return new (await import('better-sqlite3')).default(':memory:').defaultSafeIntegers();
  } catch (cause) {
    throw new DatabaseError(
      'driver-unavailable',
      'SQL over a MetaStore needs the package better-sqlite3, which did not load.',
      {
        hint: 'Install it, or use getData() or catalog.',
        cause,
      },
    );
  }
}

function fill(database: Sqlite.Database, catalog: Catalog): Sqlite.Database {
  const tables = new MetaTables(catalog);
  database.exec('BEGIN');
  for (const [table, list] of Object.entries(metaColumns)) {
    const names = list.split(/\s+/);
    const definitions = names.map((name) => `${name} ${metaColumnType(name) === 'string' ? 'text' : 'integer'}`);
    database.exec(`CREATE TABLE ${table} (${definitions.join(', ')})`);
    const insert = database.prepare(`INSERT INTO ${table} VALUES (${names.map(() => '?').join(', ')})`);
    for (const row of tables[table as MetaTableName]()) insert.run(names.map((name) => storable(row[name] ?? null)));
    if (names.includes('table_name')) database.exec(`CREATE INDEX ${table}_by_name ON ${table} (table_name)`);
  }
  return database.exec('COMMIT; PRAGMA query_only = 1');
}

function storable(value: Value): Value {
  return typeof value === 'boolean' ? Number(value) : value;
}
