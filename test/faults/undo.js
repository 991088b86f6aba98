import assert from 'node:assert/strict';
import { join } from 'node:path';
import { fileWith, folderWith, spawnTrueup } from '../support/cli.js';
import { everyType, preamble, storedValues, tableOfEveryType } from '../support/every-type.js';
import { catalogOf, rowsOf, runScript } from '../support/scenario.js';
import { withDatabase } from '../support/servers.js';

export const title = 'Undo after dropping a table and columns of every type';

export const trials = ({ engines, rows }) =>
  engines.map((engine) => [engine, () => dropAndUndo(engine, Math.ceil(rows / 20))]);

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
