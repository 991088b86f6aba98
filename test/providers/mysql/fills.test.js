import assert from 'node:assert/strict';
import { apply, connect } from '../../../src/index.ts';
import { describeMigrations, rowsOf, runScript, specOf } from '../../support/scenario.js';
import { describeEngine, withDatabase } from '../../support/servers.js';
import { onMariadb, plannedSql, tableSpec } from './support.js';

const audited = `
  CREATE TABLE t (id int PRIMARY KEY, price decimal(6,2), nick varchar(9), seen timestamp NULL ON UPDATE CURRENT_TIMESTAMP,
    UNIQUE KEY by_price (price, id));
  INSERT INTO t VALUES (1, 1.25, NULL, '2001-01-01'), (2, NULL, 'bo', NULL);
  CREATE TRIGGER spoil BEFORE UPDATE ON t FOR EACH ROW SET NEW.id = NEW.id + 100`;

const auditedSpec = tableSpec(
  [
    '{ name: price, type: int, using: price * 100 }',
    `{ name: nick, type: varchar(9), notNull: true, backfill: "CONCAT('u', id)" }`,
    '{ name: seen, type: timestamp, mysql: { onUpdate: now() } }',
    '{ name: twice, type: int, backfill: price * 2 }',
  ],
  `    uniques: [{ name: by_price, columns: [price, id] }]
triggers:
  - { name: spoil, sql: CREATE TRIGGER spoil BEFORE UPDATE ON t FOR EACH ROW SET NEW.id = NEW.id + 100 }`,
);

const filled = {
  check: 'SELECT id, price, nick, seen, twice FROM t ORDER BY id',
  rows: [
    [1, 125, 'u1', '2001-01-01 00:00:00', 250],
    [2, null, 'bo', null, null],
  ],
};

describe('MySQL conversions and backfills', () => {
  describeMigrations('mysql', [
    {
      name: 'fire no trigger and no ON UPDATE',
      current: audited,
      spec: auditedSpec,
      options: { allow: [] },
      ...filled,
    },
    {
      name: 'convert a key on both sides of a foreign key, and keep its counter',
      current: `CREATE TABLE t (id int PRIMARY KEY AUTO_INCREMENT); CREATE TABLE c (t int, FOREIGN KEY (t) REFERENCES t (id));
        INSERT INTO t VALUES (1), (500); INSERT INTO c VALUES (1); DELETE FROM t WHERE id = 500`,
      spec: `
        tables:
          - { name: t, columns: [{ name: id, type: bigint, primaryKey: true, autoIncrement: true, using: { from: int, sql: id + 10 } }] }
          - { name: c, columns: [{ name: t, type: bigint, using: { from: int, sql: t + 10 }, references: { table: t } }] }`,
      expect: (_, live) => live.run('INSERT INTO t VALUES ()'),
      check: 'SELECT id, c.t FROM t LEFT JOIN c ON c.t = id ORDER BY id',
      rows: [
        [11, 11],
        [501, null],
      ],
    },
    {
      name: 'recompute the generated columns that read a converted one',
      current:
        'CREATE TABLE t (id int PRIMARY KEY, a int, g bigint AS (a + 1) STORED, KEY g (g)); INSERT INTO t (id, a) VALUES (1, 2)',
      spec: tableSpec(
        [
          '{ name: a, type: bigint, using: { from: int, sql: a * 10 } }',
          '{ name: g, type: bigint, generated: { sql: a + 1, stored: true } }',
        ],
        '    indexes: [{ name: g, columns: [g] }]',
      ),
      check: 'SELECT a, g FROM t',
      rows: [[20, 21]],
    },
    {
      name: 'keep the checks on a converted column',
      skipUnless: onMariadb,
      current:
        'CREATE TABLE t (id int PRIMARY KEY, a int, b int CHECK (b < a), CONSTRAINT up CHECK (a > 0)); INSERT INTO t VALUES (1, 2, 1)',
      desired: 'CREATE TABLE t (id int PRIMARY KEY, a bigint, b int CHECK (b < a), CONSTRAINT up CHECK (a > 0))',
      spec: tableSpec(
        ['{ name: a, type: bigint, using: { from: int, sql: a * 10 } }', '{ name: b, type: int, check: b < a }'],
        '    checks: [{ name: up, sql: a > 0 }]',
      ),
      check: 'SELECT a FROM t',
      rows: [[20]],
    },
    {
      name: 'draw on columns and tables that the same plan drops',
      current: `CREATE TABLE t (id int PRIMARY KEY, first char(3)); CREATE TABLE a (id int, last char(3));
        INSERT INTO t VALUES (1, 'Ann'); INSERT INTO a VALUES (1, 'Lee')`,
      spec: tableSpec([
        '{ name: gap, type: char(1), default: "-" }',
        '{ name: full, type: varchar(9), notNull: true, backfill: "CONCAT(first, gap, (SELECT x.last FROM a x WHERE x.id = t.id))" }',
      ]),
      check: 'SELECT full FROM t',
      rows: [['Ann-Lee']],
    },
    {
      name: 'fill a renamed column with what only its new type holds',
      current: 'CREATE TABLE t (id int PRIMARY KEY, old char(1)); INSERT INTO t VALUES (1, NULL)',
      spec: tableSpec([`{ name: a, renamedFrom: old, type: varchar(9), notNull: true, backfill: "'unknown'" }`]),
      check: 'SELECT a FROM t',
      rows: [['unknown']],
    },
    {
      name: 'are refused if the result does not fit',
      current: 'CREATE TABLE t (id int PRIMARY KEY, a int); INSERT INTO t VALUES (1, 1), (2, 2)',
      spec: tableSpec([
        '{ name: a, type: tinyint, using: { from: int, sql: a * 100 } }',
        `{ name: b, type: char(1), backfill: "REPEAT('x', id)" }`,
      ]),
      refuse: /t\.a cannot become tinyint.*id 2.*\n.*t\.b cannot become char\(1\).*id 2/,
    },
    {
      name: 'are refused if the expression fails for a row',
      current: "CREATE TABLE t (id int PRIMARY KEY, a varchar(9)); INSERT INTO t VALUES (1, '12'), (2, '3 or 4')",
      spec: tableSpec(['{ name: a, type: int, using: CAST(a AS SIGNED) }']),
      refuse: /t\.a cannot be computed.*Truncated incorrect INTEGER/,
    },
    {
      name: 'turn text into dates, times and members',
      current:
        "CREATE TABLE t (id int PRIMARY KEY, a char(10), b int, c tinyint, d double); INSERT INTO t VALUES (1, '31/12/1999', 90, 1, 2.5)",
      spec: tableSpec([
        `{ name: a, type: date, using: "STR_TO_DATE(a, '%d/%m/%Y')" }`,
        '{ name: b, type: time, using: SEC_TO_TIME(b) }',
        `{ name: c, type: "enum('no','yes')", using: "IF(c, 'yes', 'no')" }`,
        `{ name: d, type: json, using: { from: double, sql: "JSON_ARRAY(d)" } }`,
        '{ name: e, type: timestamp, notNull: true, backfill: "a + INTERVAL 1 DAY" }',
      ]),
      check: 'SELECT a, b, c, CONCAT(d), e FROM t',
      rows: [['1999-12-31', '00:01:30', 'yes', '[2.5]', '2000-01-01 00:00:00']],
    },
    {
      name: 'are refused if the result repeats under a key that stays',
      current: 'CREATE TABLE t (id int PRIMARY KEY, a int, UNIQUE KEY a (a)); INSERT INTO t VALUES (1, 1), (2, NULL)',
      spec: tableSpec(['{ name: a, type: int, notNull: true, unique: true, backfill: "1" }']),
      refuse: /1 value repeats/,
    },
  ]);

  describeEngine('mysql', () => {
    it('are finished, and not repeated, by a new plan after any statement', async () => {
      for (let done = 1, total = Infinity; done < total; done++) {
        await withDatabase('mysql', async (connection, { url }) => {
          await runScript(connection, audited);
          const statements = await plannedSql(connection, auditedSpec);
          total = statements.length;
          const interrupted = await connect(url);
          for (const sql of statements.slice(0, done)) await interrupted.run(sql);
          await interrupted.close();
          await apply(connection, await specOf(auditedSpec));
          assert.deepEqual(await rowsOf(connection, filled.check), filled.rows, `after ${statements[done - 1]}`);
        });
      }
    });
  });
});
