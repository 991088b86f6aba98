import assert from 'node:assert/strict';
import { describeMigrations } from '../../support/scenario.js';
import { rebuilds, sqlOf } from './support.js';

const everything = `
  CREATE TABLE Owner (id INTEGER, tag TEXT COLLATE nocase, CONSTRAINT owner_pk PRIMARY KEY (id DESC AUTOINCREMENT) ON CONFLICT FAIL
    CONSTRAINT owner_tag UNIQUE (tag DESC) CHECK (Owner.id > 0));
  CREATE TABLE "odd ""one""" (id integer PRIMARY KEY DESC, [a b] unsigned big int DEFAULT -0x1F, doc json DEFAULT '{}',
    code string DEFAULT 007, word "my type" DEFAULT foo, n int DEFAULT 'abc', loose DEFAULT true, blank text DEFAULT NULL,
    sum int CONSTRAINT sum_set NOT NULL ON CONFLICT REPLACE CONSTRAINT sum_default DEFAULT (1 + 2),
    owner REFERENCES OWNER (ID) ON UPDATE SET DEFAULT DEFERRABLE INITIALLY DEFERRED, rowid, twice AS (n * 2) STORED);
  CREATE TABLE pairs (a TEXT, b ANY, PRIMARY KEY (b COLLATE rtrim DESC, a)) WITHOUT ROWID, STRICT;
  CREATE UNIQUE INDEX by_parts ON pairs (length(a) + 1 DESC, b COLLATE nocase) WHERE a <> ')';
  CREATE VIEW tags (name) AS SELECT tag FROM owner;
  CREATE VIEW stale AS SELECT * FROM long_gone;
  CREATE TRIGGER tags INSTEAD OF DELETE ON tags BEGIN DELETE FROM owner WHERE tag = old.name; END;
  CREATE VIRTUAL TABLE boxes USING rtree(id, low, high);
  CREATE TABLE boxes_seen (id);`;

const between = (name, current, desired, expect) => ({ name, current, desired, expect });

describe('SQLite schemas', () => {
  describeMigrations('sqlite', [
    {
      name: "changes the case of a view's column",
      current: 'CREATE VIEW v AS WITH w AS (SELECT 1 AS n) SELECT n IS DISTINCT FROM 2 AS odd, n AS total FROM w',
      desired: 'CREATE VIEW v AS WITH w AS (SELECT 1 AS n) SELECT n IS DISTINCT FROM 2 AS odd, n AS Total FROM w',
      check: "SELECT name FROM pragma_table_info('v')",
      rows: [['odd'], ['Total']],
    },
    {
      name: "ignores the case of a view's other names",
      current: 'CREATE TABLE t (a); CREATE VIEW v AS SELECT CAST(a AS int) AS n FROM t AS x',
      spec: `version: 1
tables: [{ name: t, columns: [{ name: a, type: '' }] }]
views: [{ name: v, sql: select cast(A as INT) as n from T as X }]`,
      expect: ({ steps }) => assert.deepEqual(steps, []),
    },
    { name: 'builds every clause from YAML', desired: everything },
    { name: 'builds every clause from XML', desired: everything, format: 'xml' },
    between(
      'adds columns, with their checks and references, in place',
      'CREATE TABLE p (id INTEGER PRIMARY KEY); CREATE TABLE t (a int)',
      `CREATE TABLE p (id INTEGER PRIMARY KEY); CREATE TABLE t (a int, b int NOT NULL DEFAULT 1 CONSTRAINT more CHECK (b > a),
        c int REFERENCES p ON DELETE CASCADE, d AS (a + b))`,
      rebuilds(0),
    ),
    between('drops one column in place', 'CREATE TABLE t (a, b)', 'CREATE TABLE t (a)', rebuilds(0)),
    between('drops several columns in one rebuild', 'CREATE TABLE t (a, b, c)', 'CREATE TABLE t (a)', rebuilds(1)),
    between('replaces the only column', 'CREATE TABLE t (a)', 'CREATE TABLE t (b)', rebuilds(0)),
    between(
      'adds generated columns that read later ones',
      'CREATE TABLE t (a)',
      'CREATE TABLE t (a, b AS (c), c AS (a))',
    ),
    between(
      'makes all the changes to a table in one rebuild',
      'CREATE TABLE t (a int, b int, c int); CREATE INDEX kept ON t (a); CREATE INDEX moved ON t (c)',
      'CREATE TABLE t (a text PRIMARY KEY, b int UNIQUE, d int CHECK (d > 0)); CREATE INDEX kept ON t (a); CREATE INDEX moved ON t (d)',
      rebuilds(1),
    ),
    between(
      'turns STRICT and WITHOUT ROWID on',
      'CREATE TABLE t (a int PRIMARY KEY)',
      'CREATE TABLE t (a int PRIMARY KEY) STRICT, WITHOUT ROWID',
    ),
    between(
      'tells the rowid from a descending key',
      'CREATE TABLE t (a integer PRIMARY KEY)',
      'CREATE TABLE t (a integer PRIMARY KEY DESC)',
    ),
    between('renames a constraint', 'CREATE TABLE t (a CONSTRAINT x UNIQUE)', 'CREATE TABLE t (a CONSTRAINT y UNIQUE)'),
    between(
      'keeps a check that names its table',
      'CREATE TABLE t (a CHECK (t.a > 0))',
      'CREATE TABLE t (a NOT NULL CHECK (t.a > 0))',
    ),
    between(
      'moves an index and a trigger off a table that goes',
      'CREATE TABLE a (x); CREATE TABLE b (x); CREATE INDEX i ON a (x); CREATE TRIGGER g AFTER INSERT ON a BEGIN SELECT 1; END',
      'CREATE TABLE b (x); CREATE INDEX i ON b (x); CREATE TRIGGER g AFTER INSERT ON b BEGIN SELECT 1; END',
    ),
    between(
      'passes names between tables, views, indexes and virtual tables',
      'CREATE TABLE a (x); CREATE VIEW b AS SELECT 1; CREATE INDEX c ON a (x); CREATE VIRTUAL TABLE d USING fts5(x)',
      'CREATE VIEW a AS SELECT 1; CREATE TABLE c (x); CREATE INDEX b ON c (x); CREATE TABLE d_data (x); CREATE TABLE d (x)',
    ),
    between(
      'keeps a trigger whose table becomes a view',
      'CREATE TABLE t (x); CREATE TRIGGER g AFTER INSERT ON t BEGIN SELECT 1; END',
      'CREATE VIEW t AS SELECT 1 AS x; CREATE TRIGGER g INSTEAD OF INSERT ON t BEGIN SELECT 1; END',
    ),
    between(
      'changes tables beside a view that was already broken',
      'CREATE VIEW v AS SELECT * FROM gone; CREATE VIEW w AS SELECT * FROM v; CREATE TABLE t (a, b); CREATE TABLE u (a)',
      'CREATE VIEW v AS SELECT * FROM gone; CREATE VIEW w AS SELECT * FROM v; CREATE TABLE t (a); CREATE TABLE u (a int)',
    ),
    between(
      'takes a table named like the content of a full-text index for the user’s',
      "CREATE TABLE f_content (x); CREATE VIRTUAL TABLE f USING fts5(x, content = 'f_content')",
      "CREATE TABLE f_content (x, y UNIQUE); CREATE TRIGGER g AFTER INSERT ON f_content BEGIN SELECT 1; END; CREATE VIRTUAL TABLE f USING fts5(x, content = 'f_content')",
    ),
    {
      name: 'ignores case, blanks, comments and constraint names that the spec leaves out',
      current: `CREATE TABLE Items (Id INTEGER CONSTRAINT pk PRIMARY KEY, "Size" VARCHAR(9) CONSTRAINT nn NOT NULL DEFAULT ('s')
          CONSTRAINT sized CHECK ("Size" <> ''), up int REFERENCES items (id) ON DELETE NO ACTION);
        CREATE INDEX By_Size ON Items (Size COLLATE NOCASE DESC);
        CREATE TRIGGER Tell AFTER DELETE ON Items BEGIN SELECT 1; END`,
      spec: `
        tables:
          - name: items
            comment: Nowhere to keep this.
            columns:
              - { name: id, type: integer, primaryKey: true }
              - { name: size, type: varchar( 9 ), notNull: true, default: s, check: '"SIZE"<>'''' -- not empty', using: "'x'" }
              - { name: UP, type: INT, references: { table: items, column: id } }
            indexes: [{ name: by_size, columns: [{ sql: size collate nocase desc }] }]
        triggers: [{ name: tell, sql: "create trigger if not exists main.tell after delete on items begin select 1; end;" }]`,
      expect: (plan) => assert.deepEqual(sqlOf(plan), []),
    },
    {
      name: 'translates portable types that SQLite would misread',
      desired: `CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, a text DEFAULT '007', b blob, c boolean DEFAULT false);
        CREATE TABLE s (a text, b integer DEFAULT 1, c real) STRICT`,
      spec: `
        tables:
          - name: t
            columns:
              - { name: id, type: bigint, autoIncrement: true }
              - { name: a, type: string, default: 007 }
              - { name: b, type: binary }
              - { name: c, type: boolean, default: false }
          - name: s
            columns: [{ name: a, type: timestamp }, { name: b, type: boolean, default: 1 }, { name: c, type: double }]
            sqlite: { strict: true }`,
    },
    {
      name: 'refuses to take a column from under a view',
      current: 'CREATE TABLE t (a, b, c); CREATE VIEW v AS SELECT b FROM t',
      desired: 'CREATE TABLE t (a); CREATE VIEW v AS SELECT b FROM t',
      refuse: /would break the view v: it uses the column t\.b/,
    },
    {
      name: 'refuses to take a table from under a trigger',
      current:
        'CREATE TABLE t (a); CREATE TABLE log (a); CREATE TRIGGER g AFTER UPDATE ON t BEGIN INSERT INTO log VALUES (1); END',
      desired: 'CREATE TABLE t (a); CREATE TRIGGER g AFTER UPDATE ON t BEGIN INSERT INTO log VALUES (1); END',
      refuse: /would break the trigger g: it uses log/,
    },
    {
      name: 'warns of a new view that names a column wrongly',
      desired:
        'CREATE TABLE t (total); CREATE VIEW v AS SELECT totl FROM t; CREATE VIEW fine AS SELECT own(total) FROM t',
      expect: ({ warnings }) =>
        assert.deepEqual(warnings, ['The view v may fail when it is used: no such column: totl']),
    },
    {
      name: 'warns when a foreign key loses the key that it refers to',
      current: 'CREATE TABLE p (a UNIQUE); CREATE TABLE c (a REFERENCES p (a))',
      desired: 'CREATE TABLE p (a); CREATE TABLE c (a REFERENCES p (a))',
      expect: ({ warnings }) => assert.match(warnings.join(), /c refers to p, which has no unique key on \(a\)/),
    },
    between(
      'drops a column beside a broken view that seems to use it',
      'CREATE TABLE t (a, b); CREATE VIEW v AS SELECT gone.b FROM t, gone',
      'CREATE TABLE t (a); CREATE VIEW v AS SELECT gone.b FROM t, gone',
    ),
    {
      name: 'counts replacing a virtual table whose rows cannot be read as data loss',
      current: "CREATE VIRTUAL TABLE f USING fts5(a, content='')",
      desired: 'CREATE VIRTUAL TABLE f USING fts5(a, b)',
      options: { allow: [] },
      refuse: /virtual table/,
    },
  ]);
});
