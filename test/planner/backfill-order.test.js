import { describeMigrations } from '../support/scenario.js';

const id = '{ name: id, type: int, primaryKey: true }';
const filled = '{ name: n, type: int, notNull: true, backfill: "0" }';
const parent = `{ name: p, columns: [${id}] }`;

/** The backfill gives two rows the value 0, which `constraint` rejects. */
function dropping(name, constraint, { a = 'int', rest = '', ...others } = {}) {
  return {
    name,
    current: `CREATE TABLE p (id int PRIMARY KEY); INSERT INTO p VALUES (0);
      CREATE TABLE t (id int PRIMARY KEY, a int, n int, ${constraint}); INSERT INTO t (id, a) VALUES (1, 1), (2, 2)`,
    spec: `tables: [${parent}, { name: t, columns: [${id}, { name: a, type: ${a} }, ${filled}], ${rest} }]`,
    check: 'SELECT n FROM t',
    rows: [[0], [0]],
    ...others,
  };
}

const unique = 'CONSTRAINT once UNIQUE (n)';
const cases = [
  dropping('a unique key', unique),
  dropping('a unique key that gets another column', unique, { rest: 'uniques: [{ name: once, columns: [n, a] }]' }),
  dropping('a unique key, beside a conversion', unique, { a: 'bigint, using: { from: int, sql: a * 2 }' }),
  dropping('a unique key under a foreign key', `${unique}, CONSTRAINT up FOREIGN KEY (n) REFERENCES p (id)`, {
    rest: 'foreignKeys: [{ name: up, columns: [n], references: { table: p, columns: [id] } }]',
  }),
  dropping('a unique key on a column that is generated from it', 'g int GENERATED ALWAYS AS (n + 1) STORED UNIQUE'),
  dropping('a check', 'CONSTRAINT positive CHECK (n > 0)'),
];

describe('a backfill that is rejected by a constraint which its plan drops', () => {
  const online = dropping('a unique key, online', unique, { options: { online: true } });
  describeMigrations('postgres', [...cases, online]);
  describeMigrations('mysql', [...cases, online]);
  describeMigrations('sqlite', cases);
});
