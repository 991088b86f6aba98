import { chmodSync, existsSync } from 'node:fs';
import { delimiter, dirname } from 'node:path';
import { connect } from '../../src/index.ts';
import { fileWith } from '../support/cli.js';
import { until } from '../support/faults.js';
import { startMysql } from '../support/servers/mysql.js';
import { freePort } from '../support/servers/process.js';

export function findGalera() {
  return ['/usr/lib/galera/libgalera_smm.so', '/usr/lib64/galera-4/libgalera_smm.so'].find((path) => existsSync(path));
}

/** A state transfer by a local copy, since the stock scripts would start a daemon that listens beyond loopback. */
const transferScript = `#!/bin/sh
notes=$(dirname "$0")
await() { for try in $(seq 600); do [ -s "$1" ] && break; sleep 0.1; done; cat "$1"; rm "$1"; }
while [ $# -gt 0 ]; do
  case "$1" in --role) role=$2 ;; --datadir) data=$2 ;; --address) address=$2 ;; esac
  shift
done
if [ "$role" = joiner ]; then
  echo "$data" > "$notes/destination"
  echo "ready $address"
  await "$notes/position"
else
  echo "flush tables"
  position=$(await "$data/tables_flushed")
  destination=$(await "$notes/destination")
  tar -C "$data" --exclude 'galera.cache' --exclude '*state.dat' -c . | tar -C "$destination" -x
  echo "continue"
  echo "$position" > "$notes/position"
  echo "done $position"
fi
`;

/** Three nodes on loopback. */
export async function startGalera() {
  const script = fileWith('wsrep_sst_copy', transferScript);
  chmodSync(script, 0o755);
  process.env.PATH = `${dirname(script)}${delimiter}${process.env.PATH}`;
  const nodes = [];
  const members = [];
  const stop = () => Promise.all(nodes.map((node) => node.stop()));
  try {
    while (nodes.length < 3) {
      const [group, catchUp] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
      const settings = {
        'binlog-format': 'ROW',
        'innodb-autoinc-lock-mode': 2,
        'wsrep-on': 'ON',
        'wsrep-provider': findGalera(),
        'wsrep-cluster-name': 'trueup',
        'wsrep-cluster-address': `gcomm://${members.join(',')}`,
        'wsrep-node-address': group,
        'wsrep-sst-method': 'copy',
        'wsrep-provider-options': `gmcast.listen_addr=tcp://${group};ist.recv_addr=${catchUp};ist.recv_bind=127.0.0.1;gcache.size=32M;evs.suspect_timeout=PT30S;evs.inactive_timeout=PT60S;evs.install_timeout=PT60S`,
      };
      nodes.push(await startMysql({ settings }));
      members.push(group);
      await until(() => isReady(nodes.at(-1), nodes.length));
    }
  } catch (error) {
    await stop();
    throw error;
  }
  return { urls: nodes.map(({ url }) => url), stop };
}

async function isReady({ url }, size) {
  const connection = await connect(url).catch(() => undefined);
  const sql = `SHOW STATUS WHERE Variable_name IN ('wsrep_cluster_size', 'wsrep_local_state_comment')`;
  const rows = await connection?.query(sql).finally(() => connection.close());
  return (
    rows
      ?.map((row) => row.Value)
      .sort()
      .join() === `${size},Synced`
  );
}
