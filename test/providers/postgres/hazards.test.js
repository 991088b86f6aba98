import assert from 'node:assert/strict';
import { apply, inspect, plan } from '../../../src/index.ts';
import { assertSettled, catalogOf, inspectedSpec, rowsOf, specOf } from '../../support/scenario.js';
import { describeEngine, withDatabase } from '../../support/servers.js';

const start = `CREATE TABLE maker (id int PRIMARY KEY); INSERT INTO maker VALUES (1);
  CREATE TABLE item (id int NOT NULL, code varchar(10), price numeric(6,2), maker_id int, seen timestamp(3));
  CREATE INDEX by_price ON item (price); INSERT INTO item SELECT n, 'c' || n, n, 1 FROM generate_series(1, 20) n`;

/** The spec that the database would have after `change`. */
const specAfter = (connection, change) =>
  connection.rehearse(async () => (await connection.run(change), inspectedSpec(connection)));

/** What the statements really do to `item`, in the names of hazards. A lock counts only if it is held during a scan. */
function observed(connection, statements) {
  const state = `SELECT pg_relation_filenode('item') AS file, pg_stat_get_xact_numscans('item'::regclass) AS scans`;
  return connection.rehearse(async () => {
    const [before] = await connection.query(state);
    await connection.run(statements.join(';'));
    const [after] = await connection.query(state);
    const modes = (
      await rowsOf(connection, `SELECT mode FROM pg_locks WHERE relation = 'item'::regclass AND pid = pg_backend_pid()`)
    ).join();
    const work = after.file !== before.file ? 'rewrites-table' : after.scans > before.scans ? 'scans-table' : undefined;
    const blocks = [
      /AccessExclusive/.test(modes) && 'blocks-reads',
      /AccessExclusive|\bShare(RowExclusive)?Lock/.test(modes) && 'blocks-writes',
    ];
    return work ? [work, ...blocks.filter(Boolean)].sort() : [];
  });
}

const changes = [
  'ALTER TABLE item ALTER code TYPE varchar(20)',
  'ALTER TABLE item ALTER code TYPE text',
  'ALTER TABLE item ALTER code TYPE varchar(5)',
  'ALTER TABLE item ALTER price TYPE numeric(9,2)',
  'ALTER TABLE item ALTER price TYPE numeric(9,3)',
  'ALTER TABLE item ALTER seen TYPE timestamp',
  'ALTER TABLE item ALTER id TYPE bigint',
  'ALTER TABLE item ALTER code SET NOT NULL',
  'ALTER TABLE item ADD at timestamptz NOT NULL DEFAULT now()',
  'ALTER TABLE item ADD key uuid DEFAULT gen_random_uuid()',
  'ALTER TABLE item ADD no serial',
  'ALTER TABLE item ADD twice int GENERATED ALWAYS AS (id * 2) STORED',
  'ALTER TABLE item ADD PRIMARY KEY (id)',
  'ALTER TABLE item ADD CHECK (id > 0)',
  'ALTER TABLE item ADD CHECK (id > 0) NOT VALID',
  'ALTER TABLE item ADD FOREIGN KEY (maker_id) REFERENCES maker',
  'ALTER TABLE item SET UNLOGGED',
  'CREATE INDEX by_code ON item (code)',
];

const online = {
  'builds an index concurrently': [
    'CREATE UNIQUE INDEX by_code ON item (code)',
    /CREATE UNIQUE INDEX CONCURRENTLY by_code/,
  ],
  'drops an index concurrently': ['DROP INDEX by_price', /DROP INDEX CONCURRENTLY by_price/],
  'builds a changed index before it drops the old one': [
    'DROP INDEX by_price; CREATE INDEX by_price ON item (price DESC)',
    /CONCURRENTLY trueup_new.*DROP INDEX by_price.*RENAME TO by_price/s,
  ],
  'makes a key from a prebuilt index': [
    'ALTER TABLE item ADD PRIMARY KEY (code)',
    /NOT VALID.*VALIDATE.*SET NOT NULL.*CONCURRENTLY.*PRIMARY KEY USING INDEX/s,
  ],
  'validates constraints apart': [
    'ALTER TABLE item ADD CHECK (id > 0), ADD FOREIGN KEY (maker_id) REFERENCES maker',
    /NOT VALID.*NOT VALID.*VALIDATE.*VALIDATE/s,
  ],
};

describe('PostgreSQL hazards and online forms', () => {
  describeEngine('postgres', (engine) => {
    it('claims the rewrites, scans and locks that the server really makes', () =>
      withDatabase(engine, async (connection) => {
        await connection.run(start);
        for (const change of changes) {
          const { steps, hazards } = await plan(connection, await specAfter(connection, change));
          const costs = hazards.map(({ kind }) => kind).filter((kind) => kind !== 'breaks-clients');
          const claimed = [...new Set(costs)].sort();
          assert.deepEqual(
            claimed,
            await observed(
              connection,
              steps.flatMap((step) => step.sql),
            ),
            change,
          );
        }
      }));

    for (const [name, [change, pattern]] of Object.entries(online)) {
      it(name, () =>
        withDatabase(engine, async (connection) => {
          await connection.run(start);
          const spec = await specAfter(connection, change);
          const wanted = await connection.rehearse(
            async () => (await connection.run(change), catalogOf(engine, connection)),
          );
          const { steps, hazards } = await apply(connection, spec, { online: true });
          assert.match(steps.flatMap((step) => step.sql).join('\n'), pattern);
          assert.deepEqual(
            hazards.filter(({ kind }) => kind.startsWith('blocks')),
            [],
          );
          assert.deepEqual(await catalogOf(engine, connection), wanted);
        }),
      );
    }

    it('indexes a partitioned table one partition at a time', () =>
      withDatabase(engine, async (connection) => {
        await connection.run(
          'CREATE TABLE p (n int NOT NULL) PARTITION BY LIST (n); CREATE TABLE p1 PARTITION OF p DEFAULT',
        );
        const spec = await specAfter(connection, 'CREATE INDEX by_n ON p (n DESC); ALTER TABLE p ADD PRIMARY KEY (n)');
        const { steps } = await apply(connection, spec, { online: true });
        assert.equal(steps.filter((step) => /CONCURRENTLY/.test(step.sql.join())).length, 2);
        assert.deepEqual(await rowsOf(connection, 'SELECT indexrelid FROM pg_index WHERE NOT indisvalid'), []);
      }));

    it('backfills in batches, and rebuilds an invalid index', () =>
      withDatabase(engine, async (connection) => {
        await connection.run(`CREATE TABLE t (n int); INSERT INTO t SELECT generate_series(1, 12000); CREATE INDEX i ON t (n);
          CREATE RULE frozen AS ON UPDATE TO t DO INSTEAD NOTHING; UPDATE pg_index SET indisvalid = false WHERE indexrelid = 'i'::regclass`);
        const spec = await specOf(`
          tables: [{ name: t, columns: [{ name: n, type: int }, { name: m, type: int, notNull: true, backfill: -n }], indexes: [{ name: i, columns: [n] }] }]
          rules: [{ name: frozen, sql: CREATE RULE frozen AS ON UPDATE TO t DO INSTEAD NOTHING }]`);
        await apply(connection, spec, { online: true });
        await assertSettled(connection, spec);
        assert.deepEqual(
          await rowsOf(
            connection,
            'SELECT count(*)::int, count(DISTINCT xmin::text)::int AS batches FROM t WHERE m = -n',
          ),
          [[12000, 3]],
        );
      }));

    it('commits a new enum label first, rather than rewrite the table', () =>
      withDatabase(engine, async (connection) => {
        await connection.run(`CREATE TYPE e AS ENUM ('a'); CREATE TABLE t (v e)`);
        await apply(
          connection,
          await specOf(
            'enums: [{ name: e, values: [a, b] }]\ntables: [{ name: t, columns: [{ name: v, type: e, default: b }] }]',
          ),
          { online: true },
        );
        assert.match((await inspect(connection)).text, /default: b/);
      }));

    it('refuses what has no online form, with the reason', () =>
      withDatabase(engine, async (connection) => {
        await connection.run(start);
        const spec = await specAfter(connection, 'ALTER TABLE item ALTER id TYPE bigint');
        await assert.rejects(
          apply(connection, spec, { online: true }),
          /item\.id has no online form: it rewrites every row/,
        );
      }));

    it('refuses a value that is written between the preflight and the change of type', () =>
      withDatabase(engine, async (connection) => {
        await connection.run(start);
        const spec = await specAfter(connection, 'ALTER TABLE item ALTER price TYPE numeric(6,0)');
        const writer = await connection.openAnother();
        try {
          await writer.run('BEGIN; INSERT INTO item (id, price) VALUES (99, 0.5)');
          const onProgress = () => void writer.run('COMMIT');
          await assert.rejects(
            apply(connection, spec, { onProgress, showValues: true }),
            /item\.price cannot become numeric\(6,0\).*price "0\.50"/,
          );
        } finally {
          await writer.close();
        }
      }));
  });
});
