import assert from 'node:assert/strict';
import { apply, load, plan } from '../../src/index.ts';
import { fileWith } from '../support/cli.js';
import { catalogOf, rowsOf } from '../support/scenario.js';
import { withDatabase } from '../support/servers.js';

const id = { name: 'id', type: 'int', primaryKey: true };
const column = (name, type, more) => ({ name, type, ...more });
const table = (name, columns, more) => ({ name, columns: [id, ...columns], ...more });
const toCustomer = { references: { table: 'customers', column: 'id' } };
const byColumn = (name, key) => ({ indexes: [{ name, columns: [key] }] });

const before = {
  tables: [
    table('clients', [column('name', 'varchar(40)')]),
    table('orders', [column('customer', 'int'), column('total', 'smallint')]),
    table('products', [column('sku', 'varchar(20)')]),
    table('reviews', [column('stars', 'int')]),
    table('visits', [column('page', 'varchar(20)'), column('agent', 'varchar(20)')]),
    table('stock', [column('count', 'smallint')]),
    table('legacy', [column('note', 'varchar(20)')]),
  ],
  views: [{ name: 'reviewed', sql: 'SELECT id FROM reviews' }],
};

/** Renames, a conversion, backfills, keys, views and drops, and as many new tables as make 20 steps. */
const after = (extra) => ({
  tables: [
    table('customers', [column('full_name', 'varchar(40)', { renamedFrom: 'name' })], { renamedFrom: 'clients' }),
    table(
      'orders',
      [
        column('customer', 'int', toCustomer),
        column('total', 'bigint', { using: { from: 'smallint', sql: 'total * 100' } }),
      ],
      byColumn('by_customer', 'customer'),
    ),
    table('products', [
      column('sku', 'varchar(20)', { unique: true }),
      column('slug', 'varchar(20)', { notNull: true, backfill: 'lower(sku)' }),
    ]),
    table('reviews', [column('stars', 'int', { notNull: true, backfill: '3' })]),
    table('visits', [column('page', 'varchar(20)')], byColumn('by_page', 'page')),
    table('stock', [column('count', 'bigint')]),
    ...Array.from({ length: extra }, (_, index) => table(`extra_${index}`, [])),
  ],
  views: [
    { name: 'reviewed', sql: 'SELECT id, stars FROM reviews' },
    { name: 'named', sql: 'SELECT full_name FROM customers' },
  ],
});

/** What every engine's online forms can do. */
const afterOnline = {
  ...before,
  tables: [
    table('clients', [column('name', 'varchar(40)', { notNull: true })]),
    table(
      'orders',
      [column('customer', 'int', { references: { table: 'clients', column: 'id' } }), column('total', 'smallint')],
      byColumn('by_customer', 'customer'),
    ),
    table('products', [column('sku', 'varchar(20)', { unique: true })]),
    table('reviews', [column('stars', 'int', { notNull: true, backfill: '3' })]),
    ...before.tables.slice(4),
  ],
};

const rows = {
  clients: (n) => `'Client ${n}'`,
  orders: (n) => `${n}, ${n % 300}`,
  products: (n) => `'SKU-${n}'`,
  reviews: (n) => (n % 7 ? n % 5 : 'NULL'),
  visits: (n) => `'/page/${n % 50}', 'agent ${n}'`,
  stock: (n) => n % 1000,
  legacy: (n) => `'note ${n}'`,
};
const height = 1000;
const stepCount = 20;
export const allow = ['data-loss:visits.agent', 'data-loss:legacy'];

const fileOf = (schema) => fileWith('spec.json', JSON.stringify({ version: 1, ...schema }));

export async function fill(connection) {
  await apply(connection, await load(fileOf(before)));
  for (const [name, values] of Object.entries(rows)) {
    const tuples = Array.from({ length: height }, (_, index) => `(${index + 1}, ${values(index + 1)})`);
    await connection.run(`INSERT INTO ${name} VALUES ${tuples.join(', ')}`);
  }
}

/** Like `withDatabase`, with the old schema and its rows. */
export function withShop(engine, work) {
  return withDatabase(engine, async (connection, database) => {
    await fill(connection);
    return work(connection, database);
  });
}

/** The engine's own account of the schema, and every row of those tables that are there. */
export async function stateOf(engine, connection) {
  const state = { catalog: await catalogOf(engine, connection) };
  for (const name of [...Object.keys(rows), 'customers']) {
    state[name] = await rowsOf(connection, `SELECT * FROM ${name} ORDER BY id`).catch((error) =>
      assert.equal(error.code, 'unknown-object'),
    );
  }
  return state;
}

/** Whatever else has happened, each table that the spec keeps has all its rows, under one name or the other. */
export function assertNoRowLost(state) {
  const { clients, customers, orders, products, reviews, visits, stock } = state;
  for (const found of [customers ?? clients, orders, products, reviews, visits, stock])
    assert.equal(found?.length, height);
}

/** The spec, its plan, and the states before and after an apply that nothing disturbs. */
export function migrationFor(engine, { online = false } = {}) {
  return withShop(engine, async (connection) => {
    const stepsOf = async (file) => (await plan(connection, await load(file), { online })).steps;
    const file = fileOf(online ? afterOnline : after(stepCount - (await stepsOf(fileOf(after(0)))).length));
    const [spec, steps, initial] = [await load(file), await stepsOf(file), await stateOf(engine, connection)];
    if (!online) assert.equal(steps.length, stepCount);
    await apply(connection, spec, { allow, online });
    const final = await stateOf(engine, connection);
    assertNoRowLost(final);
    assert.deepEqual(
      [final.orders[1], final.reviews[6]],
      [
        [2, 2, online ? 2 : 200],
        [7, 3],
      ],
    );
    const argv = (url) => [
      'apply',
      file,
      '--url',
      url,
      '--yes',
      ...allow.flatMap((one) => ['--allow', one]),
      ...(online ? ['--online'] : []),
    ];
    return { spec, online, steps, initial, final, argv };
  });
}
