import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '../../src/index.ts';
import { folderWith, spawnTrueup } from '../support/cli.js';
import { startPostgres, withDatabase } from '../support/servers.js';
import { run } from '../support/servers/process.js';
import { fill, migrationFor, stateOf } from './shop.js';

export const title = 'Accounts with few rights';

export const trials = ({ engines }) => [
  ...engines.filter((engine) => engine !== 'sqlite').map((engine) => [engine, () => ownerAndReader(engine)]),
  ...(engines.includes('postgres') ? [['postgres standby', standby]] : []),
];

const accounts = {
  postgres: (name) => `CREATE ROLE owner LOGIN; CREATE ROLE reader LOGIN IN ROLE pg_read_all_data;
    ALTER DATABASE ${name} OWNER TO owner; REVOKE TEMPORARY ON DATABASE ${name} FROM PUBLIC`,
  mysql: (name) => `CREATE USER owner@'127.0.0.1', reader@'127.0.0.1';
    GRANT ALL ON ${name}.* TO owner@'127.0.0.1'; GRANT SELECT, SHOW VIEW ON ${name}.* TO reader@'127.0.0.1'`,
};

async function exits(expected, argv) {
  const { code, stdout, stderr } = await spawnTrueup(argv);
  assert.equal(code, expected, `${argv[0]}: ${stdout}${stderr}`);
}

const planning = (argv, url) => ['plan', argv(url)[1], '--url', url, '--check-data', '--exit-code'];

async function ownerAndReader(engine) {
  const { argv, final } = await migrationFor(engine);
  await withDatabase(engine, async (connection, { url, name }) => {
    await connection.run(accounts[engine](name));
    const [owner, reader] = ['owner', 'reader'].map((username) => Object.assign(new URL(url), { username }).href);
    const asOwner = await connect(owner);
    await fill(asOwner).finally(() => asOwner.close());
    const rows = async () => ({ ...(await stateOf(engine, connection)), catalog: undefined });
    const initial = await rows();

    await exits(2, planning(argv, reader));
    // MySQL hides triggers from the reader, so there it is refused before the server can reject a step.
    await exits(engine === 'mysql' ? 3 : 1, argv(reader));
    assert.deepEqual(await rows(), initial);
    const folder = join(folderWith(), 'undo');
    await exits(0, [...argv(owner), '--undo-dir', folder]);
    assert.deepEqual(await rows(), { ...final, catalog: undefined });
    await exits(0, ['undo', folder, '--url', owner, '--yes', '--allow', 'data-loss']);
    assert.deepEqual(await rows(), initial);
  });
  return 'an ordinary owner applied and undid the plan; a read-only account planned it and checked the data';
}

async function standby() {
  const { argv } = await migrationFor('postgres');
  const primary = await startPostgres({ settings: { wal_level: 'replica', max_wal_senders: 2 } });
  const connection = await connect(`${primary.url}/postgres`);
  await fill(connection);
  await connection.run('CHECKPOINT');
  // Nothing writes to the primary meanwhile, so a plain copy of its files is a base backup.
  const prepare = async (data, owner) => {
    rmSync(data, { recursive: true });
    await run('cp', ['-Rp', join(primary.folder, 'data'), data], { ...owner, cwd: '/' });
    rmSync(join(data, 'postmaster.pid'));
    writeFileSync(join(data, 'standby.signal'), '', { mode: 0o666 });
  };
  const settings = {
    wal_level: 'replica',
    max_wal_senders: 2,
    primary_conninfo: `host=127.0.0.1 port=${primary.port} user=postgres`,
  };
  const replica = await startPostgres({ prepare, settings });
  try {
    const url = `${replica.url}/postgres`;
    const reader = await connect(url);
    assert.deepEqual(await reader.query('SELECT pg_is_in_recovery() AS standby'), [{ standby: true }]);
    await reader.close();
    await exits(2, planning(argv, url));
    await exits(1, argv(url));
    return 'plan --check-data worked there, and apply failed with an error';
  } finally {
    await connection.close();
    await Promise.all([replica.stop(), primary.stop()]);
  }
}
