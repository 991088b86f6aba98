import assert from 'node:assert/strict';
import { describeMigrations } from '../../support/scenario.js';
import { onMariadb, statementsOf, tableSpec } from './support.js';

const byLetter = "PARTITION BY LIST COLUMNS (s) (PARTITION a VALUES IN ('a'), PARTITION b VALUES IN ('b'))";
const replaces = (applied) => assert.match(statementsOf(applied.plan ?? applied).join(), /CREATE/);

describeMigrations('mysql', [
  {
    name: "changes a table's block size together with that of its indexes",
    current: 'CREATE TABLE t (a int PRIMARY KEY, b int, KEY (b)) ROW_FORMAT=COMPRESSED KEY_BLOCK_SIZE=8',
    desired: 'CREATE TABLE t (a int PRIMARY KEY, b int, KEY (b))',
  },
  {
    name: "leaves none of Aria's options behind",
    skipUnless: onMariadb,
    current: 'CREATE TABLE t (a int) ENGINE=Aria TRANSACTIONAL=1',
    desired: 'CREATE TABLE t (a int)',
  },
  {
    name: 'refuses a collation under which a row fits no partition',
    current: `CREATE TABLE t (s char(1) NOT NULL) CHARSET utf8mb4 ${byLetter}; INSERT INTO t VALUES ('B')`,
    desired: `CREATE TABLE t (s char(1) COLLATE utf8mb4_bin NOT NULL) CHARSET utf8mb4 ${byLetter}`,
    refuse: /fits none of them/,
  },
  {
    name: 'makes a view again when what it reads turns from a table into a view',
    current: 'CREATE TABLE a (x int); CREATE VIEW top AS SELECT x FROM a',
    desired: 'CREATE TABLE b (x int); CREATE VIEW a AS SELECT x FROM b; CREATE VIEW top AS SELECT x FROM a',
  },
  ...Object.entries({
    'a table': ['p() SELECT * FROM t', 'p() SELECT * FROM T'],
    'an alias': ['p() SELECT 1 AS total', 'p() SELECT 1 AS Total'],
    'the routine': ['p() SELECT 1', 'P() SELECT 1'],
  }).map(([what, [current, desired]]) => ({
    name: `replaces a routine for the case of the name of ${what}`,
    current: `CREATE PROCEDURE ${current}`,
    desired: `CREATE PROCEDURE ${desired}`,
    expect: replaces,
  })),
  {
    name: 'enables an event whose only run is still to come',
    current: "CREATE EVENT e ON SCHEDULE AT '2037-06-01' DISABLE DO SET @a = 1",
    desired: "CREATE EVENT e ON SCHEDULE AT '2037-06-01' DO SET @a = 1",
  },
  {
    name: 'reads rare spellings of types, a number as the default of text, and a prefix written as SQL',
    desired: `CREATE TABLE t (id int PRIMARY KEY, a char(3) BYTE, b LONG CHAR VARYING, c varchar(5) DEFAULT 007,
      KEY k (b(5), c))`,
    spec: tableSpec(
      [
        '{ name: a, type: char(3) byte }',
        '{ name: b, type: long char varying }',
        '{ name: c, type: varchar(5), default: { sql: "007" } }',
      ],
      '    indexes: [{ name: k, columns: [{ sql: b(5) }, { sql: c }] }]',
    ),
  },
  {
    name: 'leaves a key over a period alone, and out of the spec',
    skipUnless: onMariadb,
    current: 'CREATE TABLE t (x int, s date, e date, PERIOD FOR p (s, e), UNIQUE (x, p WITHOUT OVERLAPS))',
    desired: 'CREATE TABLE t (x int, s date, e date, n int, PERIOD FOR p (s, e), UNIQUE (x, p WITHOUT OVERLAPS))',
  },
]);
