import assert from 'node:assert/strict';
import { apply, plan } from '../../../src/index.ts';
import { assertSettled, describeMigrations, inspectedSpec, rowsOf, runScript } from '../../support/scenario.js';
import { describeEngine, withDatabase } from '../../support/servers.js';
import { onMariadb, statementsOf, tableSpec } from './support.js';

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
  ['ADD CONSTRAINT z CHECK (a > 0)', undefined, onMariadb],
  ['ADD z int CHECK (z > 0)', undefined, onMariadb],
  ['ADD z int DEFAULT (a + 1)', undefined, onMariadb],
  ["COMMENT 'x'"],
  ['ROW_FORMAT=COMPACT'],
  ['STATS_PERSISTENT=0'],
  ['PARTITION BY HASH (id) PARTITIONS 2'],
];

/** InnoDB gives a table that it rebuilds a new tablespace. */
function storageOf(connection) {
  return rowsOf(
    connection,
    "SELECT name, space FROM information_schema.innodb_sys_tables WHERE name LIKE CONCAT(DATABASE(), '/t%')",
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
      it(`are what the server does for ${change}${setup ? ` after ${setup}` : ''}`, () =>
        withDatabase('mysql', (live) =>
          withDatabase('mysql', async (model) => {
            if (applies?.(live.server) === false) return;
            for (const each of [live, model]) await runScript(each, setup ? `${base}; ALTER TABLE t ${setup}` : base);
            await model.run("SET sql_mode = 'STRICT_ALL_TABLES'");
            const before = await storageOf(model);
            const concurrent = await succeeds(
              model.run(`ALTER TABLE t LOCK=NONE${change.startsWith('PARTITION') ? '' : ','} ${change}`),
            );
            if (!concurrent) await model.run(`ALTER TABLE t ${change}`);
            const rewrote = before.length === 0 || String(await storageOf(model)) !== String(before);
            const spec = await inspectedSpec(model);
            const kinds = (await plan(live, spec)).hazards.map(({ kind }) => kind);
            assert.deepEqual(
              { blocks: kinds.includes('blocks-writes'), rewrites: kinds.includes('rewrites-table') },
              { blocks: !concurrent, rewrites: rewrote },
            );

            const options = { online: true, allow: ['data-loss'] };
            if (!concurrent && !change.includes('FOREIGN'))
              return assert.rejects(apply(live, spec, options), /no online form/);
            assert.match(
              statementsOf(await apply(live, spec, options)).join(),
              /ALGORITHM=INSTANT|ALGORITHM=INPLACE,\s+LOCK=NONE/,
            );
            await assertSettled(live, spec);
          }),
        ));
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
