import assert from 'node:assert/strict';
import { apply, plan } from '../../../src/index.ts';
import { assertSettled, describeMigrations, rowsOf, specOf } from '../../support/scenario.js';
import { describeEngine, withDatabase } from '../../support/servers.js';
import { versionAtLeast } from '../../../src/support/engines.ts';
import { looseKeys, onMariadb, onMysql8, statementsOf, tableSpec, withVectorIndexes, withVectors } from './support.js';

const table = (items, options = '') => `CREATE TABLE t (id int PRIMARY KEY${items && `, ${items}`}) ${options}`;
const change = (name, from, to, more) => ({ name, current: table(from), desired: table(to), ...more });
const only = (skipUnless, cases) => cases.map((each) => ({ skipUnless, ...each }));
const tags = (type) => `(CAST(j->'$.tags' AS ${type} ARRAY))`;
const generating = 'SET sql_generate_invisible_primary_key = 1;';

describe('MySQL 8 and later', () => {
  describeMigrations(
    'mysql',
    only(onMysql8, [
      change(
        'adds indexes on expressions and arrays',
        'j json, s varchar(9)',
        `j json, s varchar(9), KEY ((lower(s)) DESC, id), KEY tags (${tags('char(9)')}), UNIQUE KEY u (${tags('unsigned')}),
      KEY named ((CAST(j->>'$.name' AS char(9)) COLLATE utf8mb4_bin))`,
      ),
      change(
        'adds expression defaults',
        '',
        `j json DEFAULT (json_object('a', 'é')), l json DEFAULT ('[]'), e text DEFAULT ('it''s \\\\'), n int DEFAULT (1 + 2),
      b blob DEFAULT (0x00ff), d date DEFAULT (curdate()), p point DEFAULT (point(0, 0))`,
      ),
      change(
        'changes whether a check is enforced',
        'a int, CONSTRAINT c CHECK (a > 0)',
        'a int, CONSTRAINT c CHECK (a > 0) NOT ENFORCED',
      ),
      change('hides a column and an index', 'a int, KEY (a)', 'a int INVISIBLE, KEY (a) INVISIBLE'),
      change(
        'gives an indexed point a reference system',
        'p point NOT NULL, SPATIAL KEY (p)',
        'p point NOT NULL SRID 4326, SPATIAL KEY (p)',
      ),
      change('refuses a reference system that the values are not in', 'p point', 'p point SRID 4326', {
        data: 'INSERT INTO t VALUES (1, point(1, 1))',
        refuse: /t\.p .*\(id 1\)/,
      }),
      change(
        'refuses to enforce a check that rows fail',
        'a int, CONSTRAINT c CHECK (a > 0) NOT ENFORCED',
        'a int, CONSTRAINT c CHECK (a > 0)',
        {
          data: 'INSERT INTO t VALUES (1, 0)',
          refuse: /id 1/,
        },
      ),
      change('drops a column with the index on its expression', 'a int, b int, KEY e ((a + b))', 'b int'),
      change(
        'widens a column under an index on an expression',
        'a int, KEY e ((a + 1)), CHECK (a > 0)',
        'a bigint, KEY e ((a + 1)), CHECK (a > 0)',
      ),
      change('drops a column with the default that reads it', 'a int, b int DEFAULT (a + 1)', 'b int'),
      change('drops a column and the column whose default reads it', 'a int, b int DEFAULT (a + 1)', ''),
      change(
        'keeps letters that the server prints as question marks',
        '',
        `s varchar(9) DEFAULT (concat('é', '😀', '?')), l varchar(9) CHARSET latin1, g varchar(19) AS (concat(l, 'é€')), e enum('😀','b') DEFAULT '😀',
      x text DEFAULT ('😀'), m varchar(5) DEFAULT '😀', KEY ((concat(l, '')), (concat(m, '😁'))), CHECK (s NOT IN ('😀', '😁', '????', 'it''s\\\\😂'))`,
      ),
      {
        name: 'tells one emoji from another in a check',
        current: table("s varchar(9), CONSTRAINT c CHECK (s <> '😀'), CONSTRAINT d CHECK (s <> '😀')"),
        spec: tableSpec(
          ['{ name: s, type: varchar(9) }'],
          `    checks: [{ name: c, sql: "s != '😁'" }, { name: d, sql: "s != '😀'" }]`,
        ),
        expect: (applied) =>
          assert.match(statementsOf(applied).join(), /^ALTER TABLE t\s+DROP CHECK c,\s+ADD CONSTRAINT c [^,]*$/),
      },
      {
        name: 'settles on expressions as people type them',
        spec: tableSpec(
          [
            '{ name: j, type: json, default: "{}" }',
            '{ name: x, type: text, default: é }',
            '{ name: at, type: datetime(6), default: { sql: now() } }',
            '{ name: u, type: binary(16), default: { sql: UUID_TO_BIN(UUID()) } }',
            "{ name: l, type: varchar(9), mysql: { charset: latin1 }, check: \"l IN ('é', 'a')\" }",
            `{ name: g, type: varchar(19), generated: { sql: "CONCAT(l, 'é')" } }`,
            `{ name: n, type: varchar(9), generated: { sql: "j->>'$.n'" } }`,
          ],
          `    indexes:
      - { name: tags, columns: [{ sql: "CAST(j->'$.tags' AS CHAR(9) ARRAY)" }] }
      - { name: low, columns: [{ sql: LOWER(n), order: desc }] }`,
        ),
      },
      {
        name: 'renames and converts columns that expressions read',
        current: table(
          'a int, b int DEFAULT (a + 1), c int, d int DEFAULT (c + 1), KEY e ((a + c)), CONSTRAINT k CHECK (a > c)',
        ),
        data: 'INSERT INTO t (id, a, c) VALUES (1, 500, 2)',
        spec: tableSpec(
          [
            '{ name: z, renamedFrom: a, type: int }',
            '{ name: b, type: int, default: { sql: z + 1 } }',
            '{ name: c, type: bigint, using: { from: int, sql: c * 100 } }',
            '{ name: d, type: int, default: { sql: c + 1 } }',
          ],
          '    indexes: [{ name: e, columns: [{ sql: z + c }] }]\n    checks: [{ name: k, sql: z > c }]',
        ),
        check: 'SELECT z, b, c, d FROM t',
        rows: [[500, 501, 200, 3]],
      },
      {
        name: 'adds a column whose default is new for each row, with the binary log on',
        current: `${table('')}; INSERT INTO t VALUES (1), (2)`,
        spec: tableSpec([
          '{ name: u, type: binary(16), notNull: true, unique: true, default: { sql: UUID_TO_BIN(UUID()) } }',
        ]),
        check: 'SELECT COUNT(DISTINCT u) FROM t',
        rows: [[2]],
      },
      {
        name: 'takes a join as a dump prints it for the list of tables that it was',
        current: `${table('')}; CREATE VIEW v AS SELECT a.id FROM t a, t b, t c WHERE a.id = b.id`,
        spec: `${tableSpec([])}views: [{ name: v, sql: "select a.id AS id from ((t a join t b) join t c) where (a.id = b.id)" }]`,
        expect: (applied) => assert.deepEqual(statementsOf(applied), []),
      },
      {
        name: 'moves the name of a check to another table',
        current: 'CREATE TABLE a (n int); CREATE TABLE b (n int, CONSTRAINT sane CHECK (n > 0))',
        desired: 'CREATE TABLE a (n int, CONSTRAINT sane CHECK (n > 0)); CREATE TABLE b (n int)',
      },
      {
        name: 'replaces a table with one that has a check of the same name',
        current: 'CREATE TABLE b (n int, CONSTRAINT sane CHECK (n > 0))',
        desired: 'CREATE TABLE a (n int, CONSTRAINT sane CHECK (n > 0))',
      },
      {
        name: 'swaps the names of checks between tables',
        current:
          'CREATE TABLE a (n int, CONSTRAINT x CHECK (n > 0)); CREATE TABLE b (n int, CONSTRAINT y CHECK (n > 1))',
        desired:
          'CREATE TABLE a (n int, CONSTRAINT y CHECK (n > 0)); CREATE TABLE b (n int, CONSTRAINT x CHECK (n > 1))',
      },
      {
        name: 'changes a table that a key refers to by part of its own',
        current: `${looseKeys} CREATE TABLE p (id int, k int, PRIMARY KEY (id, k)); CREATE TABLE c (p int, FOREIGN KEY (p) REFERENCES p (id));
        SET @strict = 1 /*!80400 , restrict_fk_on_non_standard_key = 1 */`,
        desired: `${looseKeys} CREATE TABLE p (id bigint, k int, PRIMARY KEY (id, k)); CREATE TABLE c (p bigint, FOREIGN KEY (p) REFERENCES p (id))`,
      },
      {
        name: 'keeps the primary key that the server generated',
        current: `${generating} CREATE TABLE t (a int); INSERT INTO t VALUES (7)`,
        spec: 'tables: [{ name: t, columns: [{ name: a, type: bigint }] }, { name: u, columns: [{ name: a, type: int }] }]',
        check: 'SELECT my_row_id, a FROM t',
        rows: [[1, 7]],
      },
      {
        name: 'replaces a generated primary key, and brings it back',
        current: `${generating} CREATE TABLE t (id int NOT NULL)`,
        desired: table(''),
      },
      {
        name: 'plans and converts where every table must have a primary key',
        current: `SET sql_require_primary_key = 1; ${table("e enum('😀'), CHECK (id > 0)")}; INSERT INTO t VALUES (1, '😀')`,
        spec: `tables: [{ name: t, checks: [{ sql: id>0 }], columns: [{ name: id, type: bigint, primaryKey: true, using: { from: int, sql: id * 2 } }, { name: e, type: "enum('😀')" }] }]`,
        check: 'SELECT id, e FROM t',
        rows: [[2, '😀']],
      },
    ]),
  );

  describeEngine('mysql', () => {
    it('adds a column online to a table that has had all the instant changes it may', function () {
      return withDatabase('mysql', async (connection) => {
        if (!onMysql8(connection.server)) this.skip();
        await connection.run(table(''));
        const step = (n) =>
          connection.run(`ALTER TABLE t ${n % 2 ? 'DROP' : 'ADD'} x ${n % 2 ? '' : 'int'}, ALGORITHM=INSTANT`).then(
            () => true,
            () => false,
          );
        for (let n = 0; await step(n); n++);
        const spec = await specOf(tableSpec(['{ name: y, type: int }']));
        await apply(connection, spec, { online: true, allow: ['data-loss'] });
        await assertSettled(connection, spec);
      });
    });

    it('leaves a JSON duality view alone', function () {
      return withDatabase('mysql', async (connection) => {
        if (!onMysql8(connection.server) || !versionAtLeast(connection.server, 9, 4)) this.skip();
        await connection.run(
          `${table('')}; CREATE JSON DUALITY VIEW v AS SELECT JSON_DUALITY_OBJECT('_id': id) FROM t`,
        );
        const { steps, warnings } = await plan(connection, await specOf(tableSpec([])));
        assert.deepEqual(steps, []);
        assert.match(warnings.join(), /duality/);
      });
    });
  });
});

describe('MySQL vectors and sequences', () => {
  describeMigrations('mysql', [
    change('adds a vector', '', 'v vector(3)', { skipUnless: withVectors }),
    change('refuses to shorten a vector', 'v vector(2)', 'v vector(1)', {
      skipUnless: withVectors,
      data: "INSERT INTO t VALUES (1, x'0000803f0000803f')",
      refuse: /id 1/,
    }),
    change('refuses to pad a vector', 'v vector(1)', 'v vector(2)', {
      skipUnless: withVectorIndexes,
      data: "INSERT INTO t VALUES (1, x'0000803f')",
      refuse: /id 1/,
    }),
    change('adds a vector index', 'v vector(2) NOT NULL', 'v vector(2) NOT NULL, VECTOR KEY (v) M=8 DISTANCE=cosine', {
      skipUnless: withVectorIndexes,
    }),
    {
      name: "changes a vector index's options",
      skipUnless: withVectorIndexes,
      current: table('v vector(2) NOT NULL, VECTOR KEY near (v)'),
      spec: tableSpec(
        ['{ name: v, type: vector(2), notNull: true }'],
        '    indexes: [{ name: near, columns: [v], method: vector, mysql: { options: { M: 8, distance: COSINE } } }]',
      ),
      expect: async (_, connection) =>
        assert.match(String(await rowsOf(connection, 'SHOW CREATE TABLE t')), /`m`='8' `distance`='cosine'/),
    },
    ...only(
      (server) => onMariadb(server) && versionAtLeast(server, 11, 5),
      [
        {
          name: 'gives a sequence the bounds of its type',
          current: 'CREATE SEQUENCE a',
          desired:
            'CREATE SEQUENCE a AS int; CREATE SEQUENCE b AS tinyint unsigned INCREMENT -1; CREATE SEQUENCE c AS smallint INCREMENT -1',
          spec: 'sequences: [{ name: a, type: integer }, { name: b, type: tinyint unsigned, increment: -1 }, { name: c, type: smallint, increment: -1 }]',
        },
      ],
    ),
  ]);
});

describe('MySQL character sets', () => {
  describeMigrations('mysql', [
    {
      name: 'converts with `using` when only the character set changes',
      current: `${table('s varchar(9) CHARSET latin1')}; INSERT INTO t VALUES (1, CAST('é' AS BINARY))`,
      spec: tableSpec([
        '{ name: s, type: varchar(9), using: { from: varchar(9) charset latin1, sql: CONVERT(CAST(s AS BINARY) USING utf8mb4) } }',
      ]),
      check: 'SELECT s FROM t',
      rows: [['é']],
    },
    {
      name: 'takes `using` for characters that the new set lacks',
      current: `${table('s varchar(9)')}; INSERT INTO t VALUES (1, 'ał')`,
      spec: tableSpec([`{ name: s, type: varchar(9), mysql: { charset: latin1 }, using: "REPLACE(s, 'ł', 'l')" }`]),
      check: 'SELECT s FROM t',
      rows: [['al']],
    },
    {
      name: 'does not convert again for another collation',
      current: `${table('s varchar(9)')}; INSERT INTO t VALUES (1, '+1')`,
      spec: tableSpec([`{ name: s, type: varchar(9), collation: utf8mb4_bin, using: "CONCAT('+', s)" }`]),
      check: 'SELECT s FROM t',
      rows: [['+1']],
    },
  ]);
});
