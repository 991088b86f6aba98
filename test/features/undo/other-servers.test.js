import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { undo } from '../../../src/features/undo.ts';
import { apply, connect } from '../../../src/index.ts';
import { folderWith } from '../../support/cli.js';
import { until } from '../../support/faults.js';
import { rowsOf, runScript, specOf } from '../../support/scenario.js';
import { describeEngine, sharedServer, startMysql, startPostgres } from '../../support/servers.js';
import { run } from '../../support/servers/process.js';
import { allow, given, noted, providerOf } from '../../support/undo.js';

async function using(url, work) {
  const connection = await connect(url);
  return work(connection).finally(() => connection.close());
}

/** Makes the table, drops its column with an undo folder, and gives that. */
async function dropNote(url) {
  const undoDir = join(folderWith(), 'undo');
  await using(url, (connection) => runScript(connection, noted.current));
  await apply(url, await specOf(noted.spec), { allow, undoDir });
  return undoDir;
}

async function assertUndone(url, undoDir) {
  await undo(url, undoDir);
  assert.deepEqual(await using(url, (one) => rowsOf(one, 'SELECT note FROM t ORDER BY id')), [['a'], ['b']]);
}

/** Gives `work` a function that starts servers, and stops them afterwards. */
async function withServers(start, work) {
  const servers = [];
  try {
    await work(async (options) => servers[servers.push(await start(options)) - 1]);
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}

describe('an undo folder, on another server', () => {
  describeEngine('postgres', () => {
    it('is refused on a clone, and follows a failover', () =>
      withServers(startPostgres, async (start) => {
        const settings = { wal_level: 'replica', max_wal_senders: 2 };
        const primary = await start({ settings });
        await using(`${primary.url}/postgres`, (connection) => connection.run('CHECKPOINT'));
        const copy = (signals) => async (data, owner) => {
          rmSync(data, { recursive: true });
          await run('cp', ['-Rp', join(primary.folder, 'data'), data], { ...owner, cwd: '/' });
          rmSync(join(data, 'postmaster.pid'));
          for (const name of signals) writeFileSync(join(data, name), '', { mode: 0o666 });
        };
        const source = { primary_conninfo: `host=127.0.0.1 port=${primary.port} user=postgres` };
        const standby = await start({ prepare: copy(['standby.signal']), settings: { ...settings, ...source } });
        const clone = await start({ prepare: copy([]), settings });
        const [own, promoted, other] = [primary, standby, clone].map(({ url }) => `${url}/postgres`);

        const undoDir = await dropNote(own);
        await dropNote(other);
        await assert.rejects(undo(other, undoDir), { code: 'wrong-database' });
        await using(promoted, async (connection) => {
          await until(async () => (await connection.query(`SELECT FROM pg_attribute WHERE attisdropped`)).length > 0);
          await connection.run('SELECT pg_promote()');
        });
        await assertUndone(promoted, undoDir);
      }));
  });

  describeEngine('mysql', () => {
    it('is refused in a database of the same name', () =>
      withServers(startMysql, async (start) => {
        await sharedServer('mysql');
        const other = await start({ prepare: (data) => rmSync(join(data, 'auto.cnf'), { force: true }) });
        await given('mysql', noted, async ({ change, back, name }) => {
          await change();
          await using(other.url, (connection) => connection.run(`CREATE DATABASE ${name}`));
          await dropNote(`${other.url}/${name}`);
          await assert.rejects(back({}, `${other.url}/${name}`), { code: 'wrong-database' });
        });
      }));

    it('follows a failover to a replica of MySQL', async function () {
      if ((await providerOf('mysql')) !== 'mysql') this.skip();
      await withServers(startMysql, async (start) => {
        const prepare = (data) => rmSync(join(data, 'auto.cnf'), { force: true });
        const logging = { 'gtid-mode': 'ON', 'enforce-gtid-consistency': 'ON', 'log-bin': 'log' };
        const [source, replica] = await Promise.all(
          [1, 2].map((id) => start({ prepare, settings: { ...logging, 'server-id': id } })),
        );
        await using(source.url, (connection) => connection.run('CREATE DATABASE shop'));
        const undoDir = await dropNote(`${source.url}/shop`);
        const [[done]] = await using(source.url, (connection) => rowsOf(connection, 'SELECT @@GLOBAL.gtid_executed'));
        await using(replica.url, async (connection) => {
          const isOld = connection.server.version[0] < 8;
          const [change, word, role] = isOld
            ? ['MASTER', 'MASTER', 'SLAVE']
            : ['REPLICATION SOURCE', 'SOURCE', 'REPLICA'];
          await connection.run(`CHANGE ${change} TO ${word}_HOST = '127.0.0.1', ${word}_PORT = ${source.port}, ${word}_AUTO_POSITION = 1;
            START ${role} USER = 'root'; DO WAIT_FOR_EXECUTED_GTID_SET('${done}', 30); STOP ${role}`);
        });
        await assertUndone(`${replica.url}/shop`, undoDir);
      });
    });
  });
});
