import { describeMigrations } from '../../support/scenario.js';
import { rebuilds } from './support.js';

const shop = (table, column) => `
  CREATE TABLE ${table} (id INTEGER PRIMARY KEY AUTOINCREMENT, ${column} text UNIQUE CHECK (${column} <> ''));
  CREATE INDEX by_word ON ${table} (lower(${column}));
  CREATE TABLE uses (word text REFERENCES ${table.toUpperCase()} (${column}));
  CREATE VIEW words AS SELECT ${column} AS word FROM ${table};
  CREATE VIEW more AS SELECT word FROM words;
  CREATE TRIGGER note AFTER INSERT ON ${table} BEGIN INSERT INTO uses VALUES (new.${column}); END;`;

describe('SQLite renames', () => {
  describeMigrations('sqlite', [
    {
      name: 'renames a table and a column under keys, views and triggers, with no rebuild',
      current: shop('old', 'was'),
      data: "INSERT INTO old VALUES (7, 'a')",
      desired: shop('fresh', 'now'),
      spec: `
        tables:
          - name: fresh
            renamedFrom: OLD
            columns:
              - { name: id, type: integer, primaryKey: true, autoIncrement: true }
              - { name: now, type: text, unique: true, check: now <> '', renamedFrom: WAS }
            indexes: [{ name: by_word, columns: [{ sql: lower(now) }] }]
          - name: uses
            columns: [{ name: word, type: text, references: { table: fresh, column: now } }]
        views:
          - { name: words, sql: SELECT now AS word FROM fresh }
          - { name: more, sql: SELECT word FROM words }
        triggers:
          - { name: note, sql: CREATE TRIGGER note AFTER INSERT ON fresh BEGIN INSERT INTO uses VALUES (new.now); END }`,
      expect: rebuilds(0),
      check: 'SELECT more.word, seq FROM more JOIN uses USING (word), sqlite_sequence',
      rows: [['a', 7]],
    },
    {
      name: 'keeps a view on a name that passes to another table',
      current: 'CREATE TABLE live (a); CREATE TABLE next (a); CREATE VIEW v AS SELECT a FROM live',
      data: 'INSERT INTO live VALUES (1); INSERT INTO next VALUES (2)',
      spec: `
        tables:
          - { name: past, renamedFrom: live, columns: [{ name: a, type: "" }] }
          - { name: live, renamedFrom: next, columns: [{ name: a, type: "" }] }
        views: [{ name: v, sql: SELECT a FROM live }]`,
      check: 'SELECT v.a AS now, past.a FROM v, past',
      rows: [[2, 1]],
    },
    {
      name: 'renames an index and a view, and keeps the view’s trigger',
      current: `CREATE TABLE t (a); CREATE UNIQUE INDEX i ON t (a); CREATE VIEW v AS SELECT a FROM t;
        CREATE TRIGGER g INSTEAD OF DELETE ON v BEGIN DELETE FROM t; END`,
      desired: `CREATE TABLE t (a); CREATE UNIQUE INDEX j ON t (a); CREATE VIEW w AS SELECT a FROM t;
        CREATE TRIGGER g INSTEAD OF DELETE ON w BEGIN DELETE FROM t; END; CREATE TABLE v (a); CREATE INDEX i ON v (a)`,
      spec: `
        tables:
          - { name: v, columns: [{ name: a, type: "" }], indexes: [{ name: i, columns: [a] }] }
          - { name: t, columns: [{ name: a, type: "" }], indexes: [{ name: j, renamedFrom: i, unique: true, columns: [a] }] }
        views: [{ name: w, renamedFrom: v, sql: SELECT a FROM t }]
        triggers: [{ name: g, sql: CREATE TRIGGER g INSTEAD OF DELETE ON w BEGIN DELETE FROM t; END }]`,
      options: { allow: [] },
    },
    {
      name: 'changes only the case of names when asked to',
      current: 'CREATE TABLE item (size)',
      spec: 'tables: [{ name: Item, renamedFrom: item, columns: [{ name: Size, type: "", renamedFrom: size }] }]',
      check: "SELECT t.name AS owner, c.name FROM sqlite_schema t, pragma_table_info('item') c",
      rows: [['Item', 'Size']],
    },
    {
      name: 'renames a table to the name of a view that goes',
      current: 'CREATE TABLE t (a); CREATE VIEW v AS SELECT 1; CREATE VIEW w AS SELECT * FROM v',
      spec: 'tables: [{ name: v, renamedFrom: t, columns: [{ name: a, type: "" }] }]',
      desired: 'CREATE TABLE v (a)',
    },
    {
      name: 'renames, converts and fills in one apply',
      current: 'CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, price text)',
      data: "INSERT INTO t VALUES (5, '1.25'), (9, NULL); DELETE FROM t WHERE id = 9",
      spec: `
        tables:
          - name: u
            renamedFrom: t
            columns:
              - { name: id, type: integer, primaryKey: true, autoIncrement: true }
              - { name: cents, type: int, renamedFrom: price, using: cents * 100, check: cents > 100 }
              - { name: tax, type: int, notNull: true, backfill: cents / 5 }`,
      check: 'SELECT id, cents, tax, name, seq FROM u, sqlite_sequence',
      rows: [[5, 125, 25, 'u', 9]],
    },
    {
      name: 'checks the rows of a column that is also renamed',
      current: 'CREATE TABLE t (a int)',
      data: 'INSERT INTO t VALUES (NULL)',
      spec: 'tables: [{ name: u, renamedFrom: t, columns: [{ name: b, type: int, notNull: true, renamedFrom: a }] }]',
      refuse: /u\.b cannot become NOT NULL, because 1 row/,
    },
    {
      name: 'refuses a rename that the spec’s view has not followed',
      current: 'CREATE TABLE t (a); CREATE VIEW v AS SELECT a FROM t',
      spec: `
        tables: [{ name: t, columns: [{ name: b, type: "", renamedFrom: a }] }]
        views: [{ name: v, sql: SELECT a FROM t }]`,
      refuse: /would break the view v/,
    },
  ]);
});
