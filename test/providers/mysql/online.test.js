import assert from 'node:assert/strict';
import { apply, plan } from '../../../src/index.ts';
import { assertSettled, describeMigrations, inspectedSpec, rowsOf, runScript } from '../../support/scenario.js';
import { describeEngine, withDatabase } from '../../support/servers.js';
import { onMariadb, statementsOf, tableSpec, onMysql8, withChecks, withVectorIndexes } from './support.js';

const base = `CREATE TABLE p (id int PRIMARY KEY);
  CREATE TABLE t (id int PRIMARY KEY, a int, b varchar(10), c varchar(100), d enum('x','y'), e timestamp NULL, f text, g int NOT NULL,
    h char(3) CHARSET utf8, KEY k (g))`;

/** Each is a change to `t`, after what its second item sets up. */
const changes = [
  ['ADD z int'],
  ['ADD z int NOT NULL DEFAULT 3 FIRST'],
  ['ADD z json'],
  ['ADD z datetime DEFAULT CURRENT_TIMESTAMP'],
  ['ADD z int AS (a + 1)'],
  ['ADD z int AS (a + 1) STORED'],
  ['ADD z int', 'ADD FULLTEXT (f)'],
  ['ADD z int', 'ROW_FORMAT=COMPRESSED'],
  ['ADD z int', 'ENGINE=MyISAM'],
  ['ADD z int', 'ADD v int AS (a)'],
  ['ADD z int, ADD KEY z (z)'],
  ['DROP a'],
  ['DROP g'],
  ['DROP v', 'ADD v int AS (a)'],
  ['MODIFY a bigint'],
  ['MODIFY a int NOT NULL'],
  ['MODIFY g int'],
  ['MODIFY e timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP'],
  ["MODIFY a int DEFAULT 1 COMMENT 'x'"],
  ['MODIFY e timestamp NULL ON UPDATE CURRENT_TIMESTAMP'],
  ['MODIFY b varchar(20)'],
  ['MODIFY b varchar(200)'],
  ['MODIFY c varchar(200)'],
  ['MODIFY b varchar(70)', 'MODIFY b varchar(40)'],
  ['MODIFY c varchar(99)'],
  ['MODIFY b varchar(10) COLLATE utf8mb4_bin'],
  ['MODIFY b varchar(10) CHARSET latin1'],
  ['MODIFY h char(3)'],
  ["MODIFY d enum('x','y','z')"],
  ["MODIFY d enum('y','x')"],
  ['MODIFY id int AUTO_INCREMENT'],
  ['ADD KEY z (a)'],
  ['ADD UNIQUE KEY z (a)'],
  ['ADD FULLTEXT z (f)'],
  ['ADD FULLTEXT z (c)', 'ADD FULLTEXT (f)'],
  ['DROP KEY k'],
  ['DROP PRIMARY KEY'],
  ['DROP PRIMARY KEY, ADD PRIMARY KEY (id, g)'],
  ['ADD FOREIGN KEY (g) REFERENCES p (id)'],
  ['DROP FOREIGN KEY z', 'ADD CONSTRAINT z FOREIGN KEY (g) REFERENCES p (id)'],
  ['ADD CONSTRAINT z CHECK (a > 0)', undefined, withChecks],
  ['ADD z int CHECK (z > 0)', undefined, onMariadb],
  ['ADD z int DEFAULT (a + 1)', undefined, withChecks],
  ['ADD z char(36) DEFAULT (uuid())', 'DROP PRIMARY KEY', onMariadb],
  ['ADD z datetime DEFAULT CURRENT_TIMESTAMP, MODIFY a bigint', 'DROP PRIMARY KEY'],
  ['MODIFY a bigint', 'ADD FOREIGN KEY (g) REFERENCES p (id) ON DELETE CASCADE'],
  ['ADD CONSTRAINT z CHECK (a > 0) NOT ENFORCED', undefined, onMysql8],
  ['DROP CONSTRAINT z', 'ADD CONSTRAINT z CHECK (a > 0)', withChecks],
  ['ADD KEY z ((a + 1))', undefined, onMysql8],
  ['ADD KEY z ((a + 1)), ADD y int', undefined, onMysql8],
  ['ADD KEY z ((a + 1)), ADD KEY y (b)', undefined, onMysql8],
  ['DROP KEY z', 'ADD KEY z ((a + 1))', onMysql8],
  ['ADD z int', 'ADD KEY z ((a + 1))', onMysql8],
  ['DROP b', 'ADD KEY z ((a + 1))', onMysql8],
  ['ADD z int', 'ADD v int AS (a), ADD KEY (v)'],
  ['ADD z int FIRST', 'ADD v int AS (a)'],
  ['DROP b', 'ADD v int AS (a)'],
  ['ADD z int', 'ADD CONSTRAINT z CHECK (a > 0)', withChecks],
  ['ADD z int, MODIFY b varchar(20)'],
  ["ADD z int, COMMENT 'x'"],
  ['ADD z int, DROP KEY k'],
  ['ADD z int, DROP a'],
  ['DROP b, ADD KEY z (a)', 'ADD v int AS (a)'],
  ['DROP b', 'ADD v int AS (a), ADD KEY (v)'],
  ['DROP b', 'ADD v int AS (a), ROW_FORMAT=COMPRESSED', onMysql8],
  ['ADD z int FIRST', 'ADD v int AS (a), ROW_FORMAT=COMPRESSED', onMysql8],
  ['ADD z int AFTER a'],
  ['ADD z int FIRST, ADD KEY z (a)', 'ADD v int AS (a)'],
  ["ADD z text DEFAULT ('x')", undefined, withChecks],
  ['MODIFY a int INVISIBLE', undefined, withChecks],
  ['ALTER INDEX k INVISIBLE', undefined, onMysql8],
  ["ADD KEY z ((CAST(j->'$.a' AS UNSIGNED ARRAY)))", 'ADD j json', onMysql8],
  ['ADD VECTOR KEY (v)', 'ADD v vector(2) NOT NULL', withVectorIndexes],
  ['ADD z int', 'ADD v vector(2) NOT NULL, ADD VECTOR KEY (v)', withVectorIndexes],
  ['ADD KEY (a)', 'ADD v vector(2) NOT NULL, ADD VECTOR KEY (v)', withVectorIndexes],
  ["COMMENT 'x'"],
  ['ROW_FORMAT=COMPACT'],
  ['STATS_PERSISTENT=0'],
  ['PARTITION BY HASH (id) PARTITIONS 2'],
];

/** InnoDB gives a table that it rebuilds a new tablespace. */
function storageOf(connection) {
  const tables = onMysql8(connection.server) ? 'innodb_tables' : 'innodb_sys_tables';
  return rowsOf(
    connection,
    `SELECT name, space FROM information_schema.${tables} WHERE name LIKE CONCAT(DATABASE(), '/t%')`,
  );
}

function succeeds(promise) {
  return promise.then(
    () => true,
    () => false,
  );
}

describeEngine('mysql', () => {
  describe('hazards and online forms', () => {
    for (const [change, setup, applies] of changes) {
      it(`are what the server does for ${change}${setup ? ` after ${setup}` : ''}`, function () {
        return withDatabase('mysql', (live) =>
          withDatabase('mysql', async (model) => {
            if (applies && !applies(live.server)) this.skip();
            for (const each of [live, model]) await runScript(each, setup ? `${base}; ALTER TABLE t ${setup}` : base);
            await model.run("SET sql_mode = 'STRICT_ALL_TABLES'");
            const before = await storageOf(model);
            const takes = (how) =>
              succeeds(model.run(`ALTER TABLE t ${how}${change.startsWith('PARTITION') ? '' : ','} ${change}`));
            // Told not to lock, MySQL 8 no longer tries its instant form.
            const concurrent =
              (onMysql8(model.server) && (await takes('ALGORITHM=INSTANT'))) || (await takes('LOCK=NONE'));
            if (!concurrent) await model.run(`ALTER TABLE t ${change}`);
            const rewrote = before.length === 0 || String(await storageOf(model)) !== String(before);
            const spec = await inspectedSpec(model);
            // Where it can copy a table online, MariaDB does so for such an index only if it is told not to lock.
            const online = concurrent && /FULLTEXT/.test(change + setup);
            const kinds = (await plan(live, spec, { online })).hazards.map(({ kind }) => kind);
            assert.deepEqual(
              { blocks: kinds.includes('blocks-writes'), rewrites: kinds.includes('rewrites-table') },
              { blocks: !concurrent, rewrites: rewrote },
            );

            const options = { online: true, allow: ['data-loss'] };
            if (!concurrent && !change.includes('FOREIGN'))
              return assert.rejects(apply(live, spec, options), /no online form/);
            assert.match(
              statementsOf(await apply(live, spec, options)).join(),
              /ALGORITHM=INSTANT|ALGORITHM=(?:INPLACE|COPY),\s+LOCK=NONE/,
            );
            await assertSettled(live, spec);
          }),
        );
      });
    }
  });
});

const digits =
  '(SELECT 0 AS n UNION SELECT 1 UNION SELECT 2 UNION SELECT 3 UNION SELECT 4 UNION SELECT 5 UNION SELECT 6)';

describe('MySQL online changes', () => {
  describeMigrations('mysql', [
    {
      name: 'fill a column in batches',
      current: `CREATE TABLE t (id int PRIMARY KEY, a int);
        INSERT INTO t (id) SELECT a.n + 7 * b.n + 49 * c.n + 343 * d.n FROM ${digits} a, ${digits} b, ${digits} c, ${digits} d`,
      spec: tableSpec(['{ name: a, type: int, notNull: true, backfill: id + 1 }']),
      options: { online: true },
      check: 'SELECT COUNT(*) FROM t WHERE a = id + 1',
      rows: [[2401]],
    },
    {
      name: 'refuse orphans, though the server does not look',
      current: `${base}; INSERT INTO t (id, g) VALUES (1, 9)`,
      desired: `${base}; ALTER TABLE t ADD FOREIGN KEY (g) REFERENCES p (id)`,
      options: { online: true },
      refuse: /refers to a row that p does not have/,
    },
    {
      name: 'refuse a conversion',
      current: 'CREATE TABLE t (id int PRIMARY KEY, a int)',
      spec: tableSpec(['{ name: a, type: bigint, using: a * 2 }']),
      options: { online: true },
      refuse: /no online form/,
    },
  ]);
});
