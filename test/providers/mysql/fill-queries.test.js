import { describeMigrations } from '../../support/scenario.js';
import { onMariadb, tableSpec } from './support.js';

const source = 'CREATE TABLE o (id int PRIMARY KEY, v int, w int); INSERT INTO o VALUES (1, 8, 9)';
const filled = (name, sql) => `{ name: ${name}, type: int, backfill: "${sql}" }`;

describeMigrations('mysql', [
  {
    name: 'moves columns out of a table that is dropped, under the names that they had there',
    current: `CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1); ${source}`,
    spec: tableSpec([
      filled('v', '(SELECT v FROM o WHERE o.id = t.id)'),
      filled('w', '(SELECT o.w FROM o WHERE o.id = t.id)'),
    ]),
    check: 'SELECT v, w FROM t',
    rows: [[8, 9]],
  },
  {
    name: "gives a backfill's subquery the row's converted values",
    current: `CREATE TABLE t (id int PRIMARY KEY, code char(1)); INSERT INTO t VALUES (5, 'a'); ${source}`,
    spec: tableSpec([
      '{ name: code, type: int, using: length(code) }',
      filled('v', '(SELECT v FROM o WHERE o.id = code) + (SELECT w FROM o WHERE o.id = t.code) + code'),
    ]),
    check: 'SELECT v FROM t',
    rows: [[18]],
  },
  {
    name: 'lets a backfill read its own table as it was',
    current: 'CREATE TABLE t (id int PRIMARY KEY, v int); INSERT INTO t VALUES (1, 4), (2, NULL), (3, NULL)',
    spec: tableSpec([
      '{ name: v, type: int, notNull: true, backfill: (SELECT max(v) + 1 FROM t) }',
      filled('n', '(SELECT count(*) FROM t o WHERE o.id <= t.id)'),
    ]),
    check: 'SELECT v, n FROM t ORDER BY id',
    rows: [
      [4, 1],
      [5, 2],
      [5, 3],
    ],
  },
  {
    name: 'converts a column that takes up most of a row',
    current: "CREATE TABLE t (id int PRIMARY KEY, v varchar(10000)); INSERT INTO t VALUES (1, 'a')",
    spec: tableSpec(['{ name: v, type: varchar(12000), using: { from: varchar(10000), sql: upper(v) } }']),
    check: 'SELECT v FROM t',
    rows: [['A']],
  },
  {
    name: 'takes the old name of a renamed column in `using`',
    current: 'CREATE TABLE t (id int PRIMARY KEY, euros int); INSERT INTO t VALUES (1, 3)',
    spec: tableSpec(['{ name: cents, renamedFrom: euros, type: mediumint, using: { from: int, sql: euros * 100 } }']),
    check: 'SELECT cents FROM t',
    rows: [[300]],
  },
  {
    name: 'has a view follow a column that moves to another of its tables',
    current: `CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1); ${source};
      CREATE VIEW shown AS SELECT v FROM t, o`,
    spec: `${tableSpec([filled('v', '(SELECT v FROM o)')])}  - { name: o, columns: [{ name: w, type: int }] }
views: [{ name: shown, sql: "SELECT v FROM t, o" }]`,
    check: 'SELECT v FROM shown',
    rows: [[8]],
  },
  {
    name: 'makes a column generated when the expression, once rounded, gives its values',
    current: 'CREATE TABLE t (net decimal(5,2), gross decimal(5,2)); INSERT INTO t VALUES (1.99, 2.34)',
    desired: 'CREATE TABLE t (net decimal(5,2), gross decimal(5,2) AS (net * 1.175) STORED)',
    check: 'SELECT CONCAT(gross) FROM t',
    rows: [['2.34']],
  },
  {
    name: 'refuses to make a column generated when only the case of a value would change',
    current: "CREATE TABLE t (a varchar(2), b varchar(2)); INSERT INTO t VALUES ('Ab', 'Ab')",
    desired: 'CREATE TABLE t (a varchar(2), b varchar(2) AS (lower(a)) STORED)',
    refuse: /its expression would replace/,
  },
  {
    name: 'checks rows by a new generated column that reads another',
    current: 'CREATE TABLE t (a int); INSERT INTO t VALUES (1), (2)',
    desired: 'CREATE TABLE t (a int, b int AS (a * 0), c int AS (b + 1) STORED, UNIQUE (c))',
    refuse: /1 value repeats/,
  },
  {
    name: 'moves a generated column behind one that it comes to read',
    skipUnless: onMariadb,
    current: 'CREATE TABLE t (a int, b int AS (a + 1), c int AS (b * 2))',
    desired: 'CREATE TABLE t (a int, c int AS (a * 2), b int AS (c + 1))',
  },
]);
