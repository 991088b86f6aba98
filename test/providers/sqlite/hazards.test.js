import assert from 'node:assert/strict';
import Sqlite from 'better-sqlite3';
import { apply, plan } from '../../../src/index.ts';
import { specOf } from '../../support/scenario.js';
import { withSchema } from './support.js';

const filled = `PRAGMA journal_mode = WAL; CREATE TABLE t (a int, b text);
  WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000) INSERT INTO t SELECT i, hex(zeroblob(100)) FROM n`;
const [a, b] = ['{ name: a, type: int }', '{ name: b, type: text }'];

/** The table's keys in the spec, and the hazard of the work on its rows, if there is any. */
const cases = {
  'a new column': [`columns: [${a}, ${b}, { name: c, type: int, notNull: true, default: 0 }]`],
  'a new virtual column': [`columns: [${a}, ${b}, { name: c, type: int, generated: { sql: a + 1 } }]`],
  'a renamed column': [`columns: [${a}, { name: c, type: text, renamedFrom: b }]`],
  'a new column with a check': [`columns: [${a}, ${b}, { name: c, type: int, check: c > a }]`, 'scans-table'],
  'a new index': [`columns: [${a}, ${b}], indexes: [{ name: i, columns: [a] }]`, 'scans-table'],
  'a dropped column': [`columns: [${b}]`, 'rewrites-table'],
  'a new default': [`columns: [{ name: a, type: int, default: 1 }, ${b}]`, 'rewrites-table'],
};

async function pagesWritten(connection, work) {
  await connection.query('PRAGMA wal_checkpoint(TRUNCATE)');
  await work();
  return (await connection.query('PRAGMA wal_checkpoint(PASSIVE)'))[0].log;
}

describe('SQLite hazards', () => {
  for (const [name, [keys, cost]] of Object.entries(cases)) {
    it(`${name} ${cost ?? 'is online'}`, () =>
      withSchema(filled, async (connection) => {
        const spec = await specOf(`tables: [{ name: t, ${keys} }]`);
        const { hazards, obstacles } = await plan(connection, spec, { online: true });
        const kinds = hazards.map(({ kind }) => kind).filter((kind) => /table|blocks/.test(kind));
        assert.deepEqual(kinds, cost ? [cost, 'blocks-writes'] : []);
        assert.equal(obstacles.length, cost ? 1 : 0);
        const pages = await pagesWritten(connection, () => apply(connection, spec, { allow: ['data-loss'] }));
        assert.equal(pages > 100, cost === 'rewrites-table', `${pages} pages were written`);
      }));
  }

  for (const journal of ['wal', 'delete']) {
    it(`says truly who waits for a rebuild in journal mode ${journal}`, () =>
      withSchema(filled.replace('WAL', journal), async (connection) => {
        const spec = await specOf(`tables: [{ name: t, columns: [{ name: a, type: bigint, using: look(a) }, ${b}] }]`);
        const claimed = (await plan(connection, spec)).hazards
          .map(({ kind }) => kind)
          .filter((kind) => /blocks/.test(kind));
        // A table that outgrows the cache is written before COMMIT, which is when readers are shut out.
        await connection.run('PRAGMA cache_size = 10');
        const other = new Sqlite(connection.native.name, { timeout: 0 });
        const met = new Set();
        const attempt = (kind, sql) => {
          try {
            other.exec(sql);
          } catch (error) {
            assert.equal(error.code, 'SQLITE_BUSY');
            met.add(kind);
          }
        };
        connection.native.function('look', (value) => {
          if (Number(value) < 2000) return value;
          attempt('blocks-writes', 'BEGIN IMMEDIATE; ROLLBACK');
          attempt('blocks-reads', 'SELECT count(*) FROM t');
          return value;
        });
        await apply(connection, spec).finally(() => other.close());
        assert.deepEqual([...met].sort(), claimed.sort());
      }));
  }

  it('says that readers wait too where there is no write-ahead log', () =>
    withSchema('CREATE TABLE t (a int)', async (connection) => {
      const { hazards } = await plan(
        connection,
        await specOf('tables: [{ name: t, columns: [{ name: a, type: text }] }]'),
      );
      assert.ok(hazards.some(({ kind }) => kind === 'blocks-reads'));
    }));
});
