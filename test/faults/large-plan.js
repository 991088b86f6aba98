import assert from 'node:assert/strict';
import { fileWith, spawnTrueup } from '../support/cli.js';
import { startPostgres } from '../support/servers.js';

export const title = "A plan too large for PostgreSQL's lock table";

export const trials = ({ engines }) => (engines.includes('postgres') ? [['postgres', overflow]] : []);

async function overflow() {
  const server = await startPostgres({ settings: { max_locks_per_transaction: 10, max_connections: 10 } });
  const columns = [
    { name: 'id', type: 'int', primaryKey: true },
    { name: 'body', type: 'text' },
  ];
  const tables = Array.from({ length: 1500 }, (_, index) => ({ name: `t${index}`, columns }));
  const argv = [
    'apply',
    fileWith('spec.json', JSON.stringify({ version: 1, tables })),
    '--url',
    `${server.url}/postgres`,
    '--yes',
  ];
  try {
    const whole = await spawnTrueup(argv);
    assert.equal(whole.code, 1);
    assert.match(whole.stderr, /more locks than[^]*--commit-every[^]*Nothing was changed/);
    const batched = await spawnTrueup([...argv, '--commit-every', '50']);
    assert.equal(batched.code, 0, batched.stderr);
    return `${tables.length} tables failed whole with advice, and were made with --commit-every 50`;
  } finally {
    await server.stop();
  }
}
