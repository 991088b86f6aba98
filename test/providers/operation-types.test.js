import assert from 'node:assert/strict';
import { traitOf } from '../../src/core/operation/traits.ts';
import { inspect, load, plan } from '../../src/index.ts';
import { exited, fileWith, trueup } from '../support/cli.js';
import { assertSettled, rowsOf, runScript } from '../support/scenario.js';
import { describeEngine, withDatabase } from '../support/servers.js';

const partitioned = (bound) => `CREATE TABLE t (id int) PARTITION BY RANGE (id);
  CREATE TABLE a PARTITION OF t FOR VALUES FROM (0) TO (${bound}); CREATE TABLE b PARTITION OF t DEFAULT`;
const unfilled = 'CREATE MATERIALIZED VIEW m AS SELECT 1 AS n';
const onMariadb = ({ provider }) => provider === 'mariadb';

/** Changes whose plans hold these `types`. After the saved plan is applied, `check` gives `rows`. */
const planned = {
  postgres: {
    'moves rows between partitions': {
      types: ['LOCK_TABLE', 'CREATE_HOLDING_TABLE', 'DROP_HOLDING_TABLE'],
      current: `${partitioned(10)}; INSERT INTO t VALUES (5)`,
      desired: partitioned(3),
      check: 'SELECT id FROM b',
      rows: [[5]],
    },
    'turns a serial into an identity': {
      types: ['LOCK_TABLE', 'CREATE_HOLDING_TABLE', 'DROP_HOLDING_TABLE'],
      current: `CREATE TABLE "T" (id serial); SELECT setval('"T_id_seq"', 41)`,
      desired: 'CREATE TABLE "T" (id int GENERATED ALWAYS AS IDENTITY)',
      check: 'INSERT INTO "T" DEFAULT VALUES RETURNING id',
      rows: [[42]],
    },
    'raises the minimum of a sequence': {
      types: ['FIT_SEQUENCE'],
      current: 'CREATE SEQUENCE s',
      desired: 'CREATE SEQUENCE s MINVALUE 100',
      check: `SELECT nextval('s')::int`,
      rows: [[100]],
    },
    'fills the materialized view that a new one reads': {
      types: ['REFRESH_VIEW'],
      current: `${unfilled} WITH NO DATA`,
      desired: `${unfilled}; CREATE MATERIALIZED VIEW above AS SELECT n FROM m`,
      check: 'SELECT n FROM above',
      rows: [[1]],
    },
    'changes a publication': {
      types: ['ALTER_PUBLICATION'],
      current: 'CREATE TABLE "A" (); CREATE TABLE b (); CREATE PUBLICATION p FOR TABLE "A"',
      desired: `CREATE TABLE "A" (); CREATE TABLE b (); CREATE PUBLICATION p FOR TABLE b WITH (publish = 'insert')`,
      check: 'SELECT tablename::text, pubupdate FROM pg_publication_tables JOIN pg_publication USING (pubname)',
      rows: [['b', false]],
    },
    'marks a new index as the old one was': {
      types: ['DEPEND_ON_EXTENSION'],
      current: `CREATE EXTENSION tsm_system_rows; CREATE TABLE t (a int); CREATE INDEX "I" ON t (a);
        ALTER INDEX "I" DEPENDS ON EXTENSION tsm_system_rows`,
      desired: 'CREATE EXTENSION tsm_system_rows; CREATE TABLE t (a int); CREATE INDEX "I" ON t (a DESC)',
      check: `SELECT objid::regclass::text FROM pg_depend WHERE deptype = 'x'`,
      rows: [['"I"']],
    },
    'replaces a range type': {
      types: ['RENAME_RANGE_COMPANIONS'],
      current: `CREATE TYPE r AS RANGE (subtype = int4); CREATE TABLE t (v r); INSERT INTO t VALUES ('[1,2)')`,
      desired: 'CREATE TYPE r AS RANGE (subtype = int8); CREATE TABLE t (v r)',
      check: 'SELECT v::text FROM t',
      rows: [['[1,2)']],
    },
  },
  mysql: {
    'raises the minimum of a sequence': {
      skipUnless: onMariadb,
      types: ['FIT_SEQUENCE'],
      current: 'CREATE SEQUENCE s',
      desired: 'CREATE SEQUENCE s MINVALUE 100',
      check: 'SELECT CONCAT(NEXTVAL(s))',
      rows: [['100']],
    },
    'leaves Aria': {
      skipUnless: onMariadb,
      types: ['ALTER_TABLE'],
      current: 'CREATE TABLE t (id int) ENGINE = Aria; INSERT INTO t VALUES (1)',
      desired: 'CREATE TABLE t (id int) ENGINE = InnoDB',
      check: 'SELECT id FROM t',
      rows: [[1]],
    },
    'converts a column under a lock': {
      types: ['LOCK_TABLES', 'UNLOCK_TABLES'],
      current: 'CREATE TABLE t (n int); INSERT INTO t VALUES (2)',
      spec: 'tables: [{ name: t, columns: [{ name: n, type: text, using: { from: int, sql: "n + (SELECT COUNT(*) FROM t)" } }] }]',
      check: 'SELECT n FROM t',
      rows: [['3']],
    },
  },
  sqlite: {
    'refills a full-text table': {
      types: ['CREATE_HOLDING_TABLE', 'DROP_HOLDING_TABLE'],
      current: `CREATE VIRTUAL TABLE f USING fts5(a); INSERT INTO f (rowid, a) VALUES (7, 'kept')`,
      desired: 'CREATE VIRTUAL TABLE f USING fts5(a, b)',
      check: `SELECT rowid FROM f WHERE f MATCH 'kept'`,
      rows: [[7]],
    },
  },
};

const holding = `[{ type: CREATE_HOLDING_TABLE, TABLE_DEF_P: { TABLE_NAME: held }, SOURCE_P: { SOURCE_NAME: t } },
  { type: DROP_HOLDING_TABLE, TABLE_DESC_P: { TABLE_NAME: held } }]`;

/** Hand-written operations, with the hazard that the gate must find in them. */
const written = {
  postgres: {
    'DROP_HOLDING_TABLE of an ordinary table': {
      current: 'CREATE TABLE t (id int)',
      operations: '[{ type: DROP_HOLDING_TABLE, TABLE_DESC_P: { TABLE_NAME: t } }]',
      hazard: 'data-loss:t',
    },
    FIT_SEQUENCE: {
      current: `CREATE SEQUENCE s; SELECT setval('s', 500)`,
      operations: `[{ type: FIT_SEQUENCE, SEQUENCE_DEF_P: { SEQUENCE_NAME: s, SEQUENCE_MAX: '9' }, CHANGES_S: [max] }]`,
      hazard: 'data-loss:s',
    },
    ALTER_PUBLICATION: {
      current: 'CREATE TABLE t (); CREATE PUBLICATION p FOR TABLE t',
      operations: '[{ type: ALTER_PUBLICATION, OBJECT_P: { OBJECT_NAME: p }, DROPPED_A: [{ TABLE_NAME: t }] }]',
      hazard: 'breaks-clients:p',
    },
    RENAME_RANGE_COMPANIONS: {
      current: 'CREATE TYPE r AS RANGE (subtype = int4)',
      operations: '[{ type: RENAME_RANGE_COMPANIONS, OBJECT_P: { OBJECT_NAME: r } }]',
      hazard: 'breaks-clients:r',
    },
  },
  sqlite: {
    DROP_HOLDING_TABLE: { current: 'CREATE TABLE t (id int)', operations: holding, hazard: 'data-loss:temp.held' },
  },
};

describe("the operation types of the engines' own plans", () => {
  for (const provider of ['postgres', 'mariadb']) {
    it(`refuses a bound that is no number, on ${provider}`, async () => {
      const operation = '{ type: FIT_SEQUENCE, SEQUENCE_DEF_P: { SEQUENCE_NAME: s, SEQUENCE_MIN: abc } }';
      const file = fileWith('operations.yaml', `version: 1\noperations: [${operation}]`);
      assert.match(exited(1, await trueup(['render', file, '--provider', provider])).stderr, /not a whole number/);
    });
  }

  for (const [engine, cases] of Object.entries(planned)) {
    describeEngine(engine, () => {
      for (const [name, { types, current, desired = '', spec, check, rows, skipUnless }] of Object.entries(cases)) {
        for (const format of ['yaml', 'xml']) {
          it(`${name}, by a plan saved as ${format}`, function () {
            return withDatabase(engine, (live, { url }) =>
              withDatabase(engine, async (model) => {
                if (skipUnless?.(live.server) === false) this.skip();
                await runScript(live, current);
                await runScript(model, desired);
                const text = spec ? `version: 1\n${spec}` : (await inspect(model)).text;
                const [file, saved] = [fileWith('spec.yaml', text), fileWith(`plan.${format}`, '')];
                const operations = (await plan(live, await load(file))).steps.flatMap((step) => step.operations);
                assert.deepEqual(
                  types.filter((type) => !operations.some((one) => one.type === type)),
                  [],
                );
                const plain = operations.filter(({ type }) => type === 'RUN_SQL');
                assert.ok(plain.every((one) => traitOf(one) === 'writes-rows'));

                exited(0, await trueup(['plan', file, '--url', url, '--out', saved]));
                exited(0, await trueup(['apply', '--plan', saved, '--url', url, '--yes', '--commit-every', '1']));
                await assertSettled(live, await load(file));
                assert.deepEqual(await rowsOf(live, check), rows);
              }),
            );
          });
        }
      }

      for (const [name, { current, operations, hazard }] of Object.entries(written[engine] ?? {})) {
        it(`gates a hand-written ${name}`, () =>
          withDatabase(engine, async (live, { url }) => {
            await runScript(live, current);
            const file = fileWith('operations.yaml', `version: 1\noperations: ${operations}`);
            const run = ['run', file, '--url', url, '--yes', '--deny', 'breaks-clients'];
            assert.match(exited(3, await trueup(run)).stderr, /1 hazard is not allowed/);
            exited(0, await trueup([...run, '--allow', hazard]));
          }));
      }
    });
  }
});
