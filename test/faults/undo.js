import assert from 'node:assert/strict';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { exited, fileWith, folderWith, spawnTrueup } from '../support/cli.js';
import { everyType, preamble, storedValues, tableOfEveryType } from '../support/every-type.js';
import { catalogOf, rowsOf, runScript } from '../support/scenario.js';
import { withDatabase } from '../support/servers.js';

export const title = 'Undo, of every type and beside a writer';

export const trials = ({ engines, rows, runs, seed }) =>
  engines.flatMap((engine) => [
    [engine, () => dropAndUndo(engine, Math.ceil(rows / 20))],
    [`${engine}, with a writer`, () => besideWriter(engine, runs, seed)],
  ]);

const spec = 'version: 1\ntables: [{ name: kept, columns: [{ name: id, type: int, primaryKey: true }] }]';
/** Less than the large table takes, so that it must be streamed. */
const env = { NODE_OPTIONS: '--max-old-space-size=96' };

function dropAndUndo(engine, rows) {
  return withDatabase(engine, async (connection, { url }) => {
    const numbers = {
      postgres: `SELECT seq, repeat(md5(seq::text), 32) FROM generate_series(1, ${rows}) AS seq`,
      mysql: `SELECT seq, repeat(md5(seq), 32) FROM seq_1_to_${rows}`,
      sqlite: `WITH RECURSIVE n (seq) AS (SELECT 1 UNION ALL SELECT seq + 1 FROM n WHERE seq < ${rows}) SELECT seq, hex(randomblob(512)) FROM n`,
    }[engine];
    await runScript(connection, preamble[engine] + tableOfEveryType(engine, 'gone') + tableOfEveryType(engine, 'kept'));
    await runScript(connection, `CREATE TABLE large (id int PRIMARY KEY, body text); INSERT INTO large ${numbers}`);
    const state = async () => [
      await catalogOf(engine, connection),
      await storedValues(engine, connection, 'gone'),
      await storedValues(engine, connection, 'kept'),
      await rowsOf(connection, 'SELECT COUNT(*) AS n, SUM(length(body)) AS size, MAX(body) AS last FROM large'),
    ];
    const before = await state();
    const folder = join(folderWith(), 'undo');
    const timed = async (...argv) => {
      const start = performance.now();
      const { code, stderr } = await spawnTrueup([...argv, '--url', url, '--yes'], { env });
      assert.equal(code, 0, stderr);
      return ((performance.now() - start) / 1000).toFixed(1);
    };
    const saving = await timed('apply', fileWith('spec.yaml', spec), '--allow', 'data-loss', '--undo-dir', folder);
    await assert.rejects(connection.query('SELECT c0 FROM kept'), { code: 'unknown-object' });
    const restoring = await timed('undo', folder);
    assert.deepEqual(await state(), before);
    return `${everyType[engine].length} types restored exactly; with ${rows} rows of 1 kB in a 96 MB heap, the apply took ${saving} s and the undo ${restoring} s`;
  });
}

/** One column is respelled, one is filled, and one is dropped. */
const changed = `version: 1
tables:
  - name: t
    columns:
      - { name: id, type: int, primaryKey: true }
      - { name: respelled, type: "decimal(12,2)" }
      - { name: filled, type: int, notNull: true, backfill: "0" }`;
const modes = [[], ['--commit-every', '1']];

async function besideWriter(engine, runs, seed) {
  const dice = fc.sample(fc.nat(), { seed, numRuns: 10_000, unbiased: true });
  let rolls = 0;
  const roll = (sides) => dice[rolls++ % dice.length] % sides;
  let [writes, repeats] = [0, 0];
  for (let run = 0; run < runs; run++) {
    await withDatabase(engine, async (connection, { url }) => {
      const wanted = new Map(
        Array.from({ length: 2000 }, (_, id) => [id, { respelled: `${id}.5`, filled: null, dropped: id }]),
      );
      const tuples = [...wanted].map(([id, { respelled }]) => `(${id}, '${respelled}', NULL, ${id})`);
      await runScript(
        connection,
        `CREATE TABLE t (id int PRIMARY KEY, respelled varchar(20), filled int, dropped int);
        INSERT INTO t VALUES ${tuples.join(', ')}`,
      );
      let writing = true;
      const writer = (async () => {
        for (; writing; await sleep(roll(8))) if (await writeOnce(connection, wanted, roll, writes + 1)) writes++;
      })();
      const folder = join(folderWith(), 'undo');
      const command = (...argv) => spawnTrueup([...argv, '--url', url, '--yes', ...modes[run % modes.length]]);
      try {
        exited(0, await command('apply', fileWith('spec.yaml', changed), '--allow', 'data-loss', '--undo-dir', folder));
        let result = await command('undo', folder);
        for (; /while the undo was under way/.test(result.stderr); repeats++) result = await command('undo', folder);
        exited(0, result);
      } finally {
        writing = false;
        await writer;
      }
      const found = await connection.query('SELECT id, respelled, filled, dropped FROM t');
      assert.deepEqual(new Map(found.map(({ id, ...row }) => [id, row])), wanted);
    });
  }
  return `${runs} applies and undos lost none of ${writes} writes, and restored every other value; ${repeats} undos were run again`;
}

/** Inserts a row or updates a value, and notes it in `wanted` if the server takes it. Its spelling fits either type. */
async function writeOnce(connection, wanted, roll, number) {
  const values = { respelled: `${number}.25`, filled: number, dropped: -number };
  const column = Object.keys(values)[roll(4)];
  const id = column ? roll(wanted.size) : wanted.size;
  const sql = column
    ? `UPDATE t SET ${column} = '${values[column]}' WHERE id = ${id}`
    : `INSERT INTO t (id, respelled, filled) VALUES (${id}, '${values.respelled}', ${number})`;
  try {
    await connection.run(sql);
  } catch (error) {
    assert.match(error.code, /^(?:unknown-object|lock-timeout|deadlock)$/, error);
    return false;
  }
  wanted.set(id, column ? { ...wanted.get(id), [column]: values[column] } : { ...values, dropped: null });
  return true;
}
