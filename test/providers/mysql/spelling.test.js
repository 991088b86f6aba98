import assert from 'node:assert/strict';
import { apply, plan } from '../../../src/index.ts';
import { describeMigrations, runScript, specOf } from '../../support/scenario.js';
import { describeEngine, withDatabase } from '../../support/servers.js';
import { onMariadb, tableSpec } from './support.js';

const columns = (...definitions) =>
  tableSpec(definitions.map((definition, place) => `{ name: c${place}, ${definition} }`));

describe('a MySQL spec settles however it spells', () => {
  describeMigrations('mysql', [
    {
      name: 'types',
      spec: columns(
        ...[
          'INTEGER(11) SIGNED',
          'int zerofill',
          'BOOL',
          'dec',
          'NUMERIC( 8 )',
          'double precision',
          'float(30)',
          'real(5, 2)',
          'bit',
          'year(4)',
        ]
          .concat([
            'national char varying(3)',
            'CHAR',
            'long',
            'text(100)',
            'blob(70000)',
            'varchar(3) BINARY',
            'char(2) ascii',
            'datetime(0)',
          ])
          .concat([
            'varchar(3) character set binary',
            "ENUM('a ', 'B')",
            'string',
            'string(20)',
            'gint64',
            'uuid',
            'timestamptz',
            'JSON',
            'binary',
          ])
          .map((type) => `type: "${type}"`),
      ),
    },
    {
      name: 'comments',
      spec: tableSpec(
        ['{ name: a, type: int, comment: "🎉 two\\nlines\\r\\t " }'],
        '    comment: " ł 🎉 "\n    indexes: [{ name: k, columns: [a], comment: "🎉 " }]',
      ),
    },
    {
      name: 'character sets',
      spec: tableSpec(
        [
          '{ name: a, type: text, mysql: { charset: UTF8 } }',
          '{ name: b, type: text, collation: utf8_BIN }',
          '{ name: c, type: int, collation: latin1_bin }',
          '{ name: d, type: text }',
        ],
        '    mysql: { engine: innodb, charset: Latin1, rowFormat: dynamic, packKeys: default, autoIncrement: 50, checksum: false }',
      ),
    },
    {
      name: 'defaults',
      spec: columns(
        'type: boolean, default: true',
        'type: "decimal(5,2)", default: +01.5',
        'type: float, default: 0.1234567891',
        'type: double, default: 1e3',
        'type: int(4) zerofill, default: 7',
        'type: bit(3), default: 5',
        'type: int, default: { sql: "0x10" }',
        'type: char(4), default: "a "',
        'type: binary(3), default: a',
        'type: varchar(3), default: { sql: "007" }',
        `type: "set('a','b')", default: "b,a"`,
        `type: "enum('On')", default: "on"`,
        'type: year, default: 99',
        'type: date, default: 2020-1-2',
        'type: datetime(3), default: "2020-01-02T03:04"',
        'type: time, default: "01:02"',
        'type: datetime, default: { sql: (LOCALTIME) }',
        'type: timestamp(3), default: { sql: now(3) }, mysql: { onUpdate: current_timestamp }',
        'type: timestamp, notNull: true',
        'type: text, default: { sql: "NULL" }',
        'type: varchar(3), default: 🎉',
        'type: varbinary(3), default: { sql: "0xFF" }',
      ),
    },
    {
      name: 'generated columns',
      spec: columns(
        'type: int, generated: { sql: "((ID % 2)) -- parity" }',
        `type: text, generated: { sql: 'UPPER("x")', stored: true }`,
      ),
    },
    {
      name: "MariaDB's expressions",
      skipUnless: onMariadb,
      spec: tableSpec(
        [
          '{ name: a, type: int, default: { sql: id%2 }, check: a != 3 }',
          '{ name: b, type: json, default: "{}" }',
          '{ name: c, type: text, unique: true }',
          '{ name: d, type: datetime(6), default: { sql: now() } }',
        ],
        '    checks: [{ sql: NOT a IS NULL }, { sql: a != 1 || a != 2 }]\n    indexes: [{ name: k, columns: [c] }]',
      ),
    },
    {
      name: 'keys',
      spec: `
        tables:
          - name: t
            columns:
              - { name: id, type: serial }
              - { name: a, type: varchar(5), unique: true }
              - { name: up, type: bigint unsigned, references: { table: t, column: id, onDelete: restrict, onUpdate: no action } }
            primaryKey: { name: t_pk, columns: [{ name: a, length: 5 }] }
            indexes: [{ name: k, method: btree, columns: [{ name: a, length: 5, order: asc }, { name: up, order: desc }] }]`,
    },
    {
      name: 'partitions',
      spec: `
        tables:
          - name: t
            columns: [{ name: d, type: date }]
            mysql:
              partitionBy: range (TO_DAYS(d))
              partitions: ["partition p0 values less than (to_days('2020-01-01')) engine innodb", p1 values less than (maxvalue)]`,
    },
    {
      name: 'views and programs',
      spec: tableSpec(
        [],
        `views: [{ name: v, sql: "SELECT COUNT(*) n FROM t; -- all", mysql: { algorithm: merge } }]
functions:
  - name: f
    comment: twice
    mysql: { sqlMode: traditional }
    sql: |
      create or replace definer = current_user function f (x integer) returns bool language sql no sql
      begin /* why */ return x * 2; end;
  - { name: g, sql: "CREATE FUNCTION g() RETURNS JSON DETERMINISTIC RETURN '1'" }
events:
  - { name: e, sql: "CREATE EVENT e ON SCHEDULE EVERY 2 * 30 SECOND STARTS NOW() + INTERVAL 1 DAY ENDS '2037-1-1' DO SET @a = 1" }
triggers:
  - { name: a, sql: CREATE TRIGGER a AFTER DELETE ON t FOR EACH ROW FOLLOWS b SET @a = 1 }
  - { name: b, sql: create trigger b after delete on t for each row set @a = 2 }`,
      ),
    },
  ]);
});

const mistakes = [
  [
    'an expression written as a literal',
    columns('type: datetime, default: CURRENT_TIMESTAMP'),
    /default: \{ sql: "?CURRENT_TIMESTAMP/,
  ],
  ['a default that is no member', columns(`type: "enum('a')", default: b`), /no value of its type/],
  ['attributes in a type', columns('type: int NOT NULL'), /Give the type alone/],
  ["MySQL's own attributes in a type", columns('type: int INVISIBLE'), /their own keys/],
  ['a VARCHAR with no length', columns('type: varchar'), /varchar\(255\)/],
  ['a counter with no index', columns('type: int, autoIncrement: true'), /no index that starts with/],
  [
    'a partial index',
    tableSpec([], '    indexes: [{ name: k, columns: [id], where: id > 0 }]'),
    /t\.k needs partial indexes/,
  ],
  [
    'a foreign key on MyISAM',
    tableSpec(['{ name: a, type: int, references: { table: t } }'], '    mysql: { engine: MyISAM }'),
    /discards/,
  ],
  ['a view of two statements', 'views: [{ name: v, sql: "SELECT 1; DROP TABLE t" }]', /more than one statement/],
  [
    'a default of two statements',
    tableSpec(['{ name: a, type: int, default: { sql: "1)); DROP TABLE t; SELECT ((1" } }']),
    /more than one statement|expressions as defaults/,
  ],
];

describeEngine('mysql', () => {
  describe('a spec is refused for', () => {
    for (const [name, yaml, message] of mistakes) {
      it(name, () =>
        withDatabase('mysql', async (connection) => {
          await runScript(
            connection,
            'CREATE TABLE t (id int PRIMARY KEY, a int DEFAULT 2); CREATE VIEW v AS SELECT x.a FROM t x',
          );
          await assert.rejects(
            async () => plan(connection, await specOf(yaml)),
            (error) => message.test(`${error.message} ${error.hint}`),
          );
          await connection.run('SELECT * FROM t');
        }),
      );
    }
  });

  it('gives unnamed constraints and implied indexes the names that the server would', () =>
    withDatabase('mysql', async (connection) => {
      await apply(
        connection,
        await specOf(
          tableSpec(['{ name: a, type: int, references: { table: t } }', '{ name: b, type: int, unique: true }']),
        ),
      );
      const [{ 'Create Table': text }] = await connection.query('SHOW CREATE TABLE t');
      assert.match(text, /UNIQUE KEY `b` \(`b`\),\s+KEY `a` \(`a`\),\s+CONSTRAINT `t_ibfk_1`/);
    }));
});
