import assert from 'node:assert/strict';
import { connect } from '../../../src/core.ts';
import { createDatabase, describeNeeding, sharedServer } from '../../support/servers.js';
import { startPgbouncer } from '../../support/servers/pgbouncer.js';

describeNeeding(['postgres', 'pgbouncer'], 'through PgBouncer in transaction mode', () => {
  let pooler, database, first, second;
  before(async () => {
    database = await createDatabase('postgres');
    // Each transaction goes to the other of two server connections, and named statements get no help.
    const settings = { default_pool_size: 2, server_round_robin: 1 };
    pooler = await startPgbouncer(await sharedServer('postgres'), settings);
    [first, second] = await Promise.all([
      connect(`${pooler.url}/${database.name}`),
      connect(`${pooler.url}/${database.name}`),
    ]);
    await Promise.all([first.begin(), second.begin()]);
    await Promise.all([first.commit(), second.commit()]);
    await first.run('CREATE TABLE t (n int)');
  });
  after(async () => {
    await Promise.all([first?.close(), second?.close()]);
    await pooler?.stop();
    await database?.drop();
  });

  it('runs a prepared statement on whichever server it is given', async () => {
    const sql = 'SELECT pg_backend_pid(), ##n::int';
    const servers = new Set();
    for (const connection of [first, second]) {
      const query = await connection.prepare(sql);
      for (let n = 0; n < 6; n++) {
        const rows = await (n < 3 ? query.select({ n }) : connection.transaction(() => query.select({ n })));
        assert.equal(rows.getValue(0, 1), n);
        servers.add(rows.getValue(0, 0));
      }
    }
    assert.equal(servers.size, 2);
  });

  it('streams while another client works', async () => {
    const rows = await first.select('SELECT generate_series(1, 50)', {}, { stream: true, batchSize: 10 });
    for await (const batch of rows.batches()) await second.insert('t', { n: batch.length });
    assert.deepEqual(await first.query('SELECT sum(n) FROM t'), [{ sum: 50 }]);
  });

  it('is read-only on every server, and leaves none so for other clients', async () => {
    const reader = await connect(`${pooler.url}/${database.name}`, { readOnly: true });
    const write = 'WITH gone AS (DELETE FROM t RETURNING n) SELECT 1';
    for (const method of ['select', 'select', 'run', 'run'])
      await assert.rejects(reader[method](write), { code: 'read-only' });
    await reader.query('SELECT 1').finally(() => reader.close());
    for (const n of [0, 0]) await first.insert('t', { n });
  });

  it('cancels', async () => {
    await assert.rejects(first.run('SELECT pg_sleep(30)', { signal: AbortSignal.timeout(30) }), { code: 'cancelled' });
  });
});
