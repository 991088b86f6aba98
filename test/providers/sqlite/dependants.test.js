import assert from 'node:assert/strict';
import { describeMigrations, rowsOf } from '../../support/scenario.js';
import { sqlOf } from './support.js';

const index = (options = "content='notes'") => `CREATE VIRTUAL TABLE found USING fts5(body, ${options})`;
const filled = (rows) => `INSERT INTO notes VALUES ${rows}; INSERT INTO found (found) VALUES ('rebuild')`;
const isSound = (_plan, live) => live.run("INSERT INTO found (found, rank) VALUES ('integrity-check', 1)");
const specWith = (columns, rest = '') => `
  tables: [{ name: notes, columns: [{ name: id, type: integer, primaryKey: true }, ${columns}] }]
  virtualTables: [{ name: found, sql: "${index(rest ? "content='shown', content_rowid='id'" : undefined)}" }]
  ${rest}`;
const notes = (key, body = 'body text') => `CREATE TABLE notes (id ${key} PRIMARY KEY, ${body})`;
const shown = (body) => `CREATE VIEW shown AS SELECT id, ${body} AS body FROM notes`;
const overView = index("content='shown', content_rowid='id'");
const copied = `CREATE VIRTUAL TABLE found USING fts5(body);
  CREATE TRIGGER copy AFTER INSERT ON notes BEGIN INSERT INTO found (rowid, body) VALUES (new.rowid, new.body); END`;

describe('SQLite full-text indexes over a table that changes', () => {
  describeMigrations('sqlite', [
    {
      name: 'indexes again when a key becomes the rowid',
      current: `${notes('int')}; ${index()}`,
      data: filled("(9, 'fern'), (1, 'moss')"),
      desired: `${notes('integer')}; ${index()}`,
      check: "SELECT rowid, body FROM found('fern')",
      rows: [[9, 'fern']],
      expect: isSound,
    },
    {
      name: 'indexes converted values',
      current: `${notes('integer', 'body int')}; ${index()}`,
      data: filled('(1, 7)'),
      spec: specWith(`{ name: body, type: text, using: { from: int, sql: "'n' || body" } }`),
      check: "SELECT rowid FROM found('n7')",
      rows: [[1]],
      expect: isSound,
    },
    {
      name: 'indexes backfilled values that it reads through a view',
      current: `${notes('integer')}; ${shown('body')}; ${overView}`,
      data: filled('(1, NULL)'),
      spec: specWith(
        `{ name: body, type: text, notNull: true, backfill: "'blank'" }`,
        'views: [{ name: shown, sql: "SELECT id, body AS body FROM notes" }]',
      ),
      check: "SELECT rowid FROM found('blank')",
      rows: [[1]],
      expect: isSound,
    },
    {
      name: 'indexes again when the view that it reads changes',
      current: `${notes('integer')}; ${shown('body')}; ${overView}`,
      data: filled("(1, 'fern')"),
      desired: `${notes('integer')}; ${shown("body || ' leaf'")}; ${overView}`,
      check: "SELECT rowid FROM found('leaf')",
      rows: [[1]],
      expect: isSound,
    },
    {
      name: 'leaves the index alone when another column changes',
      current: `${notes('integer', 'body text, n int')}; ${index()}`,
      data: filled("(1, 'fern', 2)"),
      desired: `${notes('integer', 'body text, n text')}; ${index()}`,
      expect: (plan) => assert.doesNotMatch(String(sqlOf(plan)), /'rebuild'/),
    },
    {
      name: 'refuses to rename a column that the index reads',
      current: `${notes('integer')}; ${index()}`,
      spec: specWith('{ name: words, type: text, renamedFrom: body }'),
      refuse: /found.*reads notes\.body/,
    },
    {
      name: 'refuses to drop the table that the index reads',
      current: `${notes('integer')}; ${index()}`,
      desired: index(),
      refuse: /found.*reads notes,/,
    },
    {
      name: 'refuses to renumber rows that triggers have copied by rowid',
      current: `${notes('int')}; ${copied}`,
      data: "INSERT INTO notes VALUES (9, 'fern')",
      desired: `${notes('integer')}; ${copied}`,
      refuse: /1 row would get another rowid/,
    },
    {
      name: 'lets a key become the rowid that it equals',
      current: `${notes('int')}; ${copied}`,
      data: "INSERT INTO notes VALUES (1, 'fern')",
      desired: `${notes('integer')}; ${copied}`,
    },
  ]);
});

const logged = 'CREATE TABLE t (id int); CREATE TABLE log (said text)';
const says = (name, word = name) =>
  `CREATE TRIGGER ${name} AFTER INSERT ON t BEGIN INSERT INTO log (said) VALUES ('${word}'); END`;
const firing =
  (...words) =>
  async (_plan, live) => {
    await live.run('INSERT INTO t VALUES (1)');
    assert.deepEqual((await rowsOf(live, 'SELECT said FROM log ORDER BY rowid')).flat(), words);
  };
const pair = (columns) =>
  `CREATE TABLE t (${columns}); CREATE TABLE old_t (${columns});
  CREATE TRIGGER keep AFTER DELETE ON t BEGIN INSERT INTO old_t SELECT * FROM t; END`;
const inserting = (columns, values) =>
  `CREATE TABLE t (id int); CREATE TABLE log (${columns});
  CREATE TRIGGER seen AFTER INSERT ON t BEGIN INSERT INTO log ${values}; END`;
const columnsOf = (table) => `SELECT group_concat(name) FROM pragma_table_info('${table}')`;

describe('SQLite orders that a change must not get wrong', () => {
  describeMigrations('sqlite', [
    {
      name: 'keeps the order of triggers when the first changes',
      current: [logged, says('z'), says('a')].join(';'),
      desired: [logged, says('z', 'y'), says('a')].join(';'),
      expect: firing('a', 'y'),
    },
    {
      name: 'puts a new trigger between two others, and leaves the earlier one alone',
      current: [logged, says('a'), says('c')].join(';'),
      desired: [logged, says('a'), says('b'), says('c')].join(';'),
      async expect(plan, live) {
        assert.doesNotMatch(String(sqlOf(plan)), /TRIGGER a\b/);
        await firing('c', 'b', 'a')(plan, live);
      },
    },
    {
      name: 'puts a new column where a trigger that inserts by position expects it',
      current: inserting('id int, at text', "VALUES (new.id, 'noon')"),
      data: 'INSERT INTO t VALUES (1)',
      desired: inserting('id int, verb text, at text', "VALUES (new.id, 'came', 'noon')"),
      expect: (_plan, live) => live.run('INSERT INTO t VALUES (2)'),
      check: 'SELECT id, verb, at FROM log',
      rows: [
        [1, null, 'noon'],
        [2, 'came', 'noon'],
      ],
    },
    {
      name: 'reorders a table for a new trigger that inserts by position',
      current: 'CREATE TABLE t (id int); CREATE TABLE log (at text, id int)',
      desired: inserting('id int, at text', "VALUES (new.id, 'noon')"),
      check: columnsOf('log'),
      rows: [['id,at']],
    },
    {
      name: 'reorders both tables of a copy by position',
      current: pair('a, c'),
      desired: pair('a, b, c'),
      check: `${columnsOf('t')} UNION ALL ${columnsOf('old_t')}`,
      rows: [['a,b,c'], ['a,b,c']],
    },
    {
      name: 'reorders the table under a view that names the columns of its star',
      current: 'CREATE TABLE t (a, c); CREATE VIEW v (x, z) AS SELECT * FROM t',
      data: 'INSERT INTO t VALUES (1, 3)',
      desired: 'CREATE TABLE t (a, b, c); CREATE VIEW v (x, y, z) AS SELECT * FROM t',
      check: 'SELECT z FROM v',
      rows: [[3]],
    },
    {
      name: 'still adds a column at the end where the trigger names the columns',
      current: inserting('id int, at text', '(id) VALUES (new.id)'),
      desired: inserting('id int, verb text, at text', '(id) VALUES (new.id)'),
      check: columnsOf('log'),
      rows: [['id,at,verb']],
    },
  ]);
});

describe('SQLite keys that begin to refuse NULL', () => {
  const current = "CREATE TABLE t (id int PRIMARY KEY, a text); INSERT INTO t VALUES (NULL, 'x'), (7, 'y')";
  const spec = (id, more = '') =>
    `tables: [{ name: t, columns: [{ name: id, primaryKey: true, ${id} }, { name: a, type: text }]${more} }]`;
  const check = 'SELECT id, a FROM t ORDER BY a';
  describeMigrations('sqlite', [
    {
      name: 'backfills a key that becomes the rowid',
      current,
      spec: spec('type: integer, backfill: rowid'),
      check,
      rows: [
        [1, 'x'],
        [7, 'y'],
      ],
    },
    {
      name: 'backfills the key of a table that loses its rowid',
      current,
      spec: spec('type: int, backfill: rowid + 10', ', sqlite: { withoutRowid: true }'),
      check,
      rows: [
        [11, 'x'],
        [7, 'y'],
      ],
    },
    {
      name: 'refuses a backfill that repeats a key',
      current,
      spec: spec('type: integer, backfill: rowid + 6'),
      refuse: /primary key/,
    },
  ]);
});
