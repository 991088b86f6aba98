import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '../../src/index.ts';
import { fileWith, spawnTrueup } from '../support/cli.js';
import { rowsOf, runScript } from '../support/scenario.js';
import { startMysql, startPostgres } from '../support/servers.js';

export const title = 'An index, a foreign key and NOT NULL on a table under steady writes';

export const trials = ({ engines, rows }) =>
  engines.filter((engine) => engine !== 'sqlite').map((engine) => [engine, () => compare(engine, rows)]);

const spec = `version: 1
tables:
  - { name: accounts, columns: [{ name: id, type: int, primaryKey: true }] }
  - name: events
    columns:
      - { name: id, type: bigint, primaryKey: true }
      - { name: account, type: int, references: { table: accounts, column: id } }
      - { name: token, type: varchar(40), notNull: true }
    indexes:
      - { name: by_account, columns: [account, token] }
`;

/** Room enough that the server's own flushing is not what is measured. */
const start = {
  postgres: () => startPostgres({ settings: { shared_buffers: '256MB', max_wal_size: '2GB' } }),
  mysql: () => startMysql({ settings: { 'innodb-buffer-pool-size': '768M', 'innodb-log-file-size': '512M' } }),
};

async function compare(engine, rows) {
  const server = await start[engine]();
  try {
    const plain = await measure(engine, server, rows, []);
    const online = await measure(engine, server, rows, ['--online']);
    const share = (100 * online.stall) / plain.stall;
    const report = `${rows} rows; longest stall ${Math.round(plain.stall)} ms without --online and ${Math.round(online.stall)} ms with it (${share.toFixed(1)}%); ${online.failed} of ${online.writes} writes failed; the apply took ${plain.seconds} s and ${online.seconds} s`;
    assert.ok(online.failed === 0 && share < 5, report);
    return report;
  } finally {
    await server.stop();
  }
}

async function measure(engine, server, rows, flags) {
  const admin = await connect(`${server.url}/${engine}`);
  await admin.run('CREATE DATABASE busy');
  const url = `${server.url}/busy`;
  const connection = await connect(url);
  const numbers = (last) => (engine === 'postgres' ? `generate_series(1, ${last}) AS seq` : `seq_1_to_${last}`);
  await runScript(
    connection,
    `CREATE TABLE accounts (id int PRIMARY KEY); CREATE TABLE events (id bigint PRIMARY KEY, account int, token varchar(40));
    INSERT INTO accounts SELECT seq FROM ${numbers(1000)};
    INSERT INTO events SELECT seq, seq % 1000 + 1, md5(concat(seq)) FROM ${numbers(rows)};
    ${engine === 'postgres' ? 'VACUUM ANALYZE; CHECKPOINT' : 'ANALYZE TABLE events'}`,
  );

  const figures = { writes: 0, inserts: 0, failed: 0, stall: 0 };
  let busy = true;
  const writing = (async () => {
    for (; busy; await sleep(2)) {
      const inserts = figures.writes++ % 2 === 0;
      const sql = inserts
        ? `INSERT INTO events VALUES (${rows + ++figures.inserts}, 1, 'new')`
        : `UPDATE events SET account = 2, token = 'changed' WHERE id = ${((figures.writes * 7919) % rows) + 1}`;
      const sent = performance.now();
      await connection.run(sql).catch(() => figures.failed++);
      figures.stall = Math.max(figures.stall, performance.now() - sent);
    }
  })();
  const began = performance.now();
  const { code, stderr } = await spawnTrueup(['apply', fileWith('spec.yaml', spec), '--url', url, '--yes', ...flags]);
  const seconds = ((performance.now() - began) / 1000).toFixed(1);
  busy = false;
  await writing;
  assert.equal(code, 0, stderr);
  if (figures.failed === 0)
    assert.deepEqual(await rowsOf(connection, 'SELECT COUNT(*) FROM events'), [[rows + figures.inserts]]);
  await connection.close();
  await admin.run('DROP DATABASE busy').finally(() => admin.close());
  return { ...figures, seconds };
}
