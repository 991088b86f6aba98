import assert from 'node:assert/strict';
import { describeMigrations } from '../../support/scenario.js';
import { storedText } from './support.js';

/** One column `v` changes while it holds `value`. The outcome is the quoted value, or the pattern of a refusal. */
function change(from, to, value, outcome) {
  const table = (definition) => `CREATE TABLE t (v ${definition.replace(/( STRICT)?$/, ')$1')}`;
  return {
    name: `${outcome instanceof RegExp ? 'refuses' : 'keeps'} ${value} from "${from}" to "${to}"`,
    current: table(from),
    data: `INSERT INTO t VALUES (${value})`,
    desired: table(to),
    ...(outcome instanceof RegExp ? { refuse: outcome } : { check: 'SELECT quote(v) FROM t', rows: [[outcome]] }),
  };
}

const damaged = /cannot become .*, because 1 row holds a value/;
const family = 'CREATE TABLE p (id INTEGER PRIMARY KEY)';

describe('SQLite rows', () => {
  describeMigrations('sqlite', [
    change('text', 'int', "'42'", '42'),
    change('text', 'int', "'many'", "'many'"),
    change('text', 'real', "'19.90'", '19.9'),
    change('text', 'numeric', "'100'", '100'),
    change('text', 'int', "'007'", damaged),
    change('text', 'int', "' 7'", damaged),
    change('text', 'numeric', "'1e3'", damaged),
    change('text', 'decimal(30, 10)', "'12345678901234567890.1234567891'", damaged),
    change('', 'int', "'9223372036854775808'", damaged),
    change('int', 'real', '9007199254740992', '9007199254740992.0'),
    change('int', 'real', '9007199254740993', damaged),
    change('real', 'int', '1.5', '1.5'),
    change('real', 'text', '0.1', "'0.1'"),
    change('blob', 'text', "x'00ff'", "X'00FF'"),
    change('int', 'int STRICT', '1.5', damaged),
    change('text', 'int STRICT', "'many'", damaged),
    change('text', 'int STRICT', "'12'", '12'),
    change('text', 'text STRICT', "x'00'", damaged),
    change('any STRICT', 'any', "'007'", damaged),
    change('text', 'integer PRIMARY KEY', "'abc'", damaged),
    change('int PRIMARY KEY', 'integer PRIMARY KEY', 'NULL', /would hold NULL/),
    change('int PRIMARY KEY', 'int PRIMARY KEY STRICT', 'NULL', /would hold NULL/),
    change('int', 'int NOT NULL ON CONFLICT REPLACE DEFAULT 0', 'NULL', /would hold NULL/),
    change('int', 'int NOT NULL ON CONFLICT IGNORE', 'NULL', /would hold NULL/),
    change('int', 'int CHECK (v > 5)', '5', /1 row fails it/),
    change('int CHECK (v IN (1, 2))', 'text CHECK (v IN (1, 2))', '1', "'1'"),
    {
      name: 'refuses a collation under which a unique index has duplicates',
      current: 'CREATE TABLE t (v text); CREATE UNIQUE INDEX i ON t (v)',
      data: "INSERT INTO t VALUES ('a'), ('A')",
      desired: 'CREATE TABLE t (v text COLLATE nocase); CREATE UNIQUE INDEX i ON t (v)',
      refuse: /cannot take the unique index i, because 1 value repeats/,
    },
    {
      name: 'refuses a new partial unique index only for the rows that it covers',
      current: 'CREATE TABLE t (v, open)',
      data: "INSERT INTO t VALUES ('a', 0), ('a', 0), ('b', 1), ('B', 1)",
      desired: 'CREATE TABLE t (v, open); CREATE UNIQUE INDEX i ON t (lower(v)) WHERE open',
      refuse: /1 value repeats \(lower\(v\) "b"\)/,
    },
    {
      name: 'refuses to generate a column whose values differ',
      current: 'CREATE TABLE t (a int, b int)',
      data: 'INSERT INTO t VALUES (1, 2), (2, 5)',
      desired: 'CREATE TABLE t (a int, b int AS (a * 2))',
      refuse: /t\.b cannot become a generated column, because 1 row/,
    },
    {
      name: 'generates a column whose values agree',
      current: 'CREATE TABLE t (a int, b int)',
      data: 'INSERT INTO t VALUES (1, 2)',
      desired: 'CREATE TABLE t (a int, b int AS (a * 2), c int NOT NULL AS (d + 1), d int AS (b + 1))',
      check: 'SELECT b, c FROM t',
      rows: [[2, 4]],
    },
    {
      name: 'gives a new integer key the rowids',
      current: 'CREATE TABLE t (a)',
      data: "INSERT INTO t (rowid, a) VALUES (8, 'x')",
      desired: 'CREATE TABLE t (id INTEGER PRIMARY KEY, a)',
      check: 'SELECT * FROM t',
      rows: [['x', 8]],
    },
    {
      name: 'keeps rowids where a column hides their name',
      current: 'CREATE TABLE t (rowid text)',
      data: "INSERT INTO t (oid, rowid) VALUES (8, 'x')",
      desired: 'CREATE TABLE t (rowid text NOT NULL, _rowid_)',
      check: 'SELECT oid AS number, rowid FROM t',
      rows: [[8, 'x']],
    },
    {
      name: 'leaves old rows the default that they were given',
      current: 'CREATE TABLE t (a)',
      data: 'INSERT INTO t VALUES (1); ALTER TABLE t ADD b DEFAULT 1',
      desired: 'CREATE TABLE t (a, b DEFAULT 2)',
      check: 'SELECT b FROM t',
      rows: [[1]],
    },
    {
      name: 'fills a column from another table before that loses it',
      current: 'CREATE TABLE a (id int, note text); CREATE TABLE b (id int, spare int)',
      data: "INSERT INTO a VALUES (1, 'hi'); INSERT INTO b VALUES (1, 0)",
      spec: `
        tables:
          - { name: a, columns: [{ name: id, type: int }] }
          - name: b
            columns:
              - { name: id, type: int }
              - { name: note, type: text, backfill: SELECT a.note FROM a WHERE a.id = b.id }`,
      check: 'SELECT note FROM b',
      rows: [['hi']],
    },
    {
      name: 'tolerates orphans that were already there',
      current: `${family}; CREATE TABLE c (p int REFERENCES p)`,
      data: 'PRAGMA foreign_keys = OFF; INSERT INTO c VALUES (9)',
      desired: `${family}; CREATE TABLE c (p text REFERENCES p (id) ON DELETE CASCADE)`,
      check: 'SELECT p FROM c',
      rows: [['9']],
    },
    {
      name: 'refuses to convert only the parent’s side of a key',
      current: 'CREATE TABLE p (id int PRIMARY KEY); CREATE TABLE c (p int REFERENCES p (id))',
      data: 'INSERT INTO p VALUES (1); INSERT INTO c VALUES (1)',
      spec: `
        tables:
          - { name: p, columns: [{ name: id, type: bigint, primaryKey: true, using: { from: int, sql: id + 100 } }] }
          - { name: c, columns: [{ name: p, type: int, references: { table: p, column: id } }] }`,
      refuse: /would leave 1 row of c \(rowid 1\) with no parent in p/,
    },
    {
      name: 'refuses to drop a table that rows still refer to',
      current: `${family}; CREATE TABLE c (p int REFERENCES p ON DELETE CASCADE)`,
      data: 'INSERT INTO p VALUES (1); INSERT INTO c VALUES (1)',
      desired: 'CREATE TABLE c (p int REFERENCES p ON DELETE CASCADE)',
      refuse: /would leave 1 row of c/,
    },
    {
      name: 'refuses a new column whose default has no parent',
      current: `${family}; CREATE TABLE c (a)`,
      data: 'INSERT INTO c VALUES (1)',
      desired: `${family}; CREATE TABLE c (a, p int DEFAULT 3 REFERENCES p)`,
      refuse: /refers to a row that p does not have/,
    },
    {
      name: 'fills a new full-text index of an existing table',
      current: 'CREATE TABLE t (body)',
      data: "INSERT INTO t VALUES ('blue whale')",
      desired: "CREATE TABLE t (body); CREATE VIRTUAL TABLE f USING fts5(body, content = 't')",
      check: "SELECT rowid FROM f WHERE f MATCH 'whale'",
      rows: [[1]],
    },
    {
      name: 'keeps statistics, and turns foreign keys back on',
      current: 'CREATE TABLE t (a); CREATE INDEX i ON t (a)',
      data: 'INSERT INTO t VALUES (1), (2); ANALYZE',
      desired: 'CREATE TABLE t (a NOT NULL); CREATE INDEX i ON t (a)',
      check: 'SELECT idx, stat, foreign_keys FROM sqlite_stat1, pragma_foreign_keys',
      rows: [['i', '2 1', 1]],
    },
    {
      name: 'keeps the comments in a table’s statement',
      current:
        'CREATE TABLE t ( -- things\n  a int, -- in grams, roughly\n  /* the\n  colour */\n  b text,\n  -- unused, really\n  c\n)',
      desired: 'CREATE TABLE t (a int, b text)',
      expect: async (_plan, live) =>
        assert.equal(
          await storedText(live, 't'),
          'CREATE TABLE "t" ( -- things\n  a int, -- in grams, roughly\n  b text /* the\n  colour */\n)',
        ),
    },
  ]);
});
