import assert from 'node:assert/strict';
import { run } from '../../src/features/run.ts';
import { inspect, load, plan } from '../../src/index.ts';
import { withDatabase as open } from '../../src/providers/database.ts';
import { fileWith } from '../support/cli.js';
import { runScript } from '../support/scenario.js';
import { describeEngine, forEachEngine, withDatabase } from '../support/servers.js';

const documentOf = (...operations) => load(fileWith('change.yaml', JSON.stringify({ version: 1, operations })));

async function perform(connection, operations, options) {
  const spec = await documentOf(...operations);
  return open(connection, (database) => run(database, spec, { rehearse: false, ...options }));
}

const alterColumn = (CHANGES_S, COLUMN_TYPE, more) => ({
  type: 'ALTER_COLUMN',
  COLUMN_DEF_P: { TABLE_NAME: 't', COLUMN_NAME: 'v', COLUMN_TYPE, ...more },
  CHANGES_S,
});
const alterView = {
  type: 'ALTER_VIEW',
  VIEW_DEF_P: { VIEW_NAME: 'w', VIEW_DEF: 'SELECT v FROM t WHERE v > 2' },
  CHANGES_S: ['sql'],
};
const table = (column, more = '') => `CREATE TABLE t (id int, v ${column}); ${more}`;

/** A case whose schema is `script(from)` before the operation, and `script(to)` after it. */
const changes = (name, script, from, to, ...operations) => ({
  name,
  before: script(from),
  after: script(to),
  operations,
});

const common = [
  changes(
    'NOT NULL and the default, under a new type',
    (size) => table(`varchar(${size}) NOT NULL DEFAULT 'x'`),
    20,
    80,
    alterColumn(['type'], 'varchar(80)'),
  ),
  changes(
    'the type and the default, under NOT NULL',
    (rule) => table(`varchar(20) ${rule} DEFAULT 'x'`),
    '',
    'NOT NULL',
    alterColumn(['notNull'], 'text', { COLUMN_NNUL: true }),
  ),
  {
    name: 'what an earlier operation gave, but not a default that is named and left out',
    before: table("varchar(20) DEFAULT 'x'"),
    after: table('varchar(80) NOT NULL'),
    operations: [
      alterColumn(['notNull'], 'text', { COLUMN_NNUL: true }),
      alterColumn(['type', 'default'], 'varchar(80)'),
    ],
  },
];

const cases = {
  sqlite: [],
  mysql: [
    changes(
      'a collation and a comment',
      (size) => table(`varchar(${size}) COLLATE latin1_bin DEFAULT 'é' COMMENT 'it''s'`),
      20,
      80,
      alterColumn(['type'], 'varchar(80)'),
    ),
    changes(
      'a counter',
      (type) => table(`${type} AUTO_INCREMENT PRIMARY KEY`),
      'int',
      'bigint',
      alterColumn(['type'], 'bigint'),
    ),
    changes(
      'an expression',
      (type) => table(`${type} AS (id + 1) STORED`),
      'int',
      'bigint',
      alterColumn(['type'], 'bigint'),
    ),
    changes(
      'ON UPDATE',
      (rule) => table(`datetime ${rule} DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP`),
      '',
      'NOT NULL',
      alterColumn(['notNull'], 'datetime', { COLUMN_NNUL: true }),
    ),
    changes('no collation for a number', table, 'char(4) COLLATE latin1_bin', 'int', alterColumn(['type'], 'int')),
    changes(
      'no collation of another character set',
      table,
      'char(4) COLLATE latin1_bin',
      'char(4) CHARACTER SET ascii',
      alterColumn(['type'], 'char(4) CHARACTER SET ascii'),
    ),
    changes('an index unique', (note) => table('int', `CREATE UNIQUE INDEX i ON t (v) ${note}`), '', "COMMENT 'c'", {
      type: 'ALTER_INDEX',
      INDEX_DEF_P: { INDEX_NAME: 'i', INDEX_ON_TABLE: 't', INDEX_COMMENT: 'c' },
      INDEX_FIELDS_S: [{ INDEX_FIELD: 'v' }],
      CHANGES_S: ['comment'],
    }),
    changes(
      "a view's security and check",
      (least) =>
        table('int', `CREATE SQL SECURITY INVOKER VIEW w AS SELECT v FROM t WHERE v > ${least} WITH CHECK OPTION`),
      1,
      2,
      alterView,
    ),
    changes("a procedure's definer", (value) => `CREATE DEFINER = 'other'@'%' PROCEDURE p() SELECT ${value}`, 1, 2, {
      type: 'ALTER_SQL_OBJECT',
      OBJECT_DEF_P: { OBJECT_KIND: 'procedure', OBJECT_NAME: 'p', OBJECT_SQL: 'CREATE PROCEDURE p() SELECT 2' },
      CHANGES_S: ['sql'],
    }),
  ],
  postgres: [
    changes(
      'a collation and a storage',
      (size) => table(`varchar(${size}) COLLATE "C"`, 'ALTER TABLE t ALTER v SET STORAGE EXTERNAL'),
      20,
      80,
      alterColumn(['type'], 'varchar(80)'),
    ),
    changes(
      'the type, under a new collation',
      (rule) => table(`varchar(20) ${rule}`),
      '',
      'COLLATE "C"',
      alterColumn(['collation'], 'text', { COLUMN_COLLATE: 'C' }),
    ),
    changes(
      "a view's barrier and check",
      (least) =>
        table('int', `CREATE VIEW w WITH (security_barrier) AS SELECT v FROM t WHERE v > ${least} WITH CHECK OPTION`),
      1,
      2,
      alterView,
    ),
  ],
};

describe('an ALTER_ operation', () => {
  forEachEngine((engine) => {
    const specAfter = (script, work) =>
      withDatabase(engine, async (connection) => {
        await runScript(connection, script);
        await work?.(connection);
        return (await inspect(connection)).text;
      });

    for (const { name, before, after, operations } of [...common, ...cases[engine]]) {
      it(`keeps ${name}`, async () => {
        assert.equal(await specAfter(before, (connection) => perform(connection, operations)), await specAfter(after));
      });
    }

    it('is refused if it names no attribute, or an unknown one', () =>
      specAfter(table('int'), async (connection) => {
        const silent = alterColumn(undefined, 'bigint', { COLUMN_NNUL: true });
        await assert.rejects(perform(connection, [silent]), { code: 'missing-value', hint: /\[type, notNull\]/ });
        await assert.rejects(perform(connection, [alterColumn(['tpye'], 'bigint')]), { code: 'unknown-attribute' });
        const create = {
          type: 'CREATE_TABLE',
          TABLE_DEF_P: { TABLE_NAME: 't' },
          FIELDS_A: [{ COLUMN_NAME: 'v', COLUMN_TYPE: 'int' }],
        };
        await assert.rejects(async () => plan(connection, await documentOf(create, silent)), /names no attribute/);
      }));
  });

  describeEngine('mysql', () => {
    it('shows the whole definition that it will send', () =>
      withDatabase('mysql', async (connection) => {
        await runScript(connection, common[0].before);
        const { steps } = await perform(connection, common[0].operations, { dryRun: true });
        assert.match(steps[0].sql[0], /varchar\(80\) .*NOT NULL DEFAULT 'x'/);
      }));
  });
});
