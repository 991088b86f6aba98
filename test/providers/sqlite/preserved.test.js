import assert from 'node:assert/strict';
import { describeMigrations } from '../../support/scenario.js';
import { rebuilds } from './support.js';

const keyed = (column, more = '') =>
  `tables: [{ name: t, columns: [{ name: k, primaryKey: true, ${column} }${more}] }]`;
const notNull = 'SELECT "notnull" FROM pragma_table_info(\'t\') WHERE pk';

describeMigrations('sqlite', [
  {
    name: 'keeps the NOT NULL of a key when the spec leaves it unsaid',
    current: 'CREATE TABLE t (k text NOT NULL PRIMARY KEY)',
    spec: keyed('type: text', ', { name: more, type: int }'),
    expect: rebuilds(0),
    check: notNull,
    rows: [[1]],
  },
  {
    name: "rebuilds nothing for the NOT NULL of the rowid's alias",
    current: 'CREATE TABLE t (k integer NOT NULL PRIMARY KEY AUTOINCREMENT)',
    spec: keyed('type: bigint, autoIncrement: true'),
    expect: ({ steps, changes }) => assert.deepEqual([steps, changes], [[], []]),
  },
  {
    name: 'drops the NOT NULL of a key when the spec says so',
    current: 'CREATE TABLE t (k text NOT NULL PRIMARY KEY)',
    spec: keyed('type: text, notNull: false'),
    check: notNull,
    rows: [[0]],
  },
  ...['yaml', 'xml'].map((format) => ({
    name: `has inspect say in ${format} that a key takes NULL`,
    format,
    current: 'CREATE TABLE t (a text NOT NULL, b int NOT NULL, PRIMARY KEY (a, b))',
    desired: 'CREATE TABLE t (a text, b int NOT NULL, PRIMARY KEY (a, b))',
  })),
  {
    name: 'keeps the rows of a full-text table that is replaced',
    current: "CREATE VIRTUAL TABLE f USING fts4(body, tokenize simple); INSERT INTO f (rowid, body) VALUES (4, 'runs')",
    desired: "CREATE VIRTUAL TABLE f USING fts5(title, body, tokenize = 'porter')",
    options: { allow: [] },
    check: "SELECT rowid, body FROM f('running')",
    rows: [[4, 'runs']],
  },
  {
    name: 'takes a column that a full-text table loses for data loss',
    current: 'CREATE VIRTUAL TABLE f USING fts5(title, body)',
    desired: 'CREATE VIRTUAL TABLE f USING fts5(body)',
    options: { allow: [] },
    refuse: /f\.title/,
  },
  {
    name: 'keeps the rows of an R*Tree that gains a column',
    current: 'CREATE VIRTUAL TABLE r USING rtree(id, low, high); INSERT INTO r VALUES (1, 2, 3)',
    desired: 'CREATE VIRTUAL TABLE r USING rtree(id, low, high, +note)',
    check: 'SELECT id, high FROM r',
    rows: [[1, 3]],
  },
  {
    name: 'turns short fractions into reals, however SQLite would print them',
    current: "CREATE TABLE t (v text); INSERT INTO t VALUES ('0.00001'), ('-.5')",
    desired: 'CREATE TABLE t (v real)',
    check: 'SELECT v FROM t',
    rows: [[0.00001], [-0.5]],
  },
  {
    name: 'takes the old name of a renamed column in `using`',
    current: 'CREATE TABLE t (euros real); INSERT INTO t VALUES (1.5)',
    spec: 'tables: [{ name: t, columns: [{ name: cents, renamedFrom: euros, type: int, using: euros * 100 }] }]',
    check: 'SELECT cents FROM t',
    rows: [[150]],
  },
  {
    name: 'manages a column with an empty name',
    desired: 'CREATE TABLE t ("" int, b int, UNIQUE ("")); CREATE INDEX i ON t ("", b)',
  },
]);
