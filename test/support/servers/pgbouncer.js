import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { owner } from './postgres.js';
import { findFile, launch, scratchFolder } from './process.js';

export function findPgbouncer() {
  return findFile(['pgbouncer']);
}

/**
 * Starts a throwaway PgBouncer, in transaction mode, in front of a server from `startPostgres`. `target` is added to the
 * entry for all databases.
 */
export async function startPgbouncer(postgres, { target = '', ...settings } = {}) {
  const folder = scratchFolder('pgbouncer', owner);
  const file = join(folder, 'pgbouncer.ini');
  const argumentsFor = (port) => {
    const fixed = { listen_addr: '127.0.0.1', listen_port: port, unix_socket_dir: '', auth_type: 'any' };
    const lines = Object.entries({ ...fixed, pool_mode: 'transaction', ...settings }).map((pair) => pair.join(' = '));
    const entry = `* = host=127.0.0.1 port=${postgres.port} user=postgres ${target}`;
    writeFileSync(file, ['[databases]', entry, '[pgbouncer]', ...lines, ''].join('\n'));
    return [file];
  };
  const server = await launch({
    binary: findPgbouncer(),
    argumentsFor,
    folder,
    owner,
    ready: /process up/,
    stopSignal: 'SIGKILL',
  });
  return { ...server, url: `postgres://postgres@127.0.0.1:${server.port}` };
}
