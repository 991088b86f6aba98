import { execFile, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

export const run = promisify(execFile);

export function searchPath() {
  return [...(process.env.PATH ?? '').split(delimiter).filter(Boolean), '/usr/sbin', '/usr/local/sbin'];
}

export function findFile(names, folders = searchPath()) {
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(fs.existsSync);
}

/** A port that was free a moment ago. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A new folder for a server's data, in memory if there is room. */
export function scratchFolder(name, owner = {}) {
  const memory = fs.existsSync('/dev/shm') && fs.statfsSync('/dev/shm');
  const parent = memory && memory.bavail * memory.bsize > 2 ** 31 ? '/dev/shm' : tmpdir();
  const folder = fs.mkdtempSync(join(parent, `trueup-${name}-`));
  if (owner.uid !== undefined) fs.chownSync(folder, owner.uid, owner.gid);
  return folder;
}

/**
 * The folder that `build` filled for this version of `binary`, now or in an earlier run. It is built aside and renamed
 * into place, so runs that race each see a whole one.
 */
export async function cachedFolder(name, binary, build) {
  const cache = join(tmpdir(), `trueup-test-cache-${userInfo().uid}`);
  fs.mkdirSync(cache, { recursive: true });
  if (fs.statSync(cache).uid !== userInfo().uid) throw new Error(`${cache} belongs to another user.`);
  fs.chmodSync(cache, 0o755);
  const { size, mtimeMs } = fs.statSync(binary);
  const key = createHash('sha256')
    .update(`${fs.realpathSync(binary)} ${size} ${mtimeMs}`)
    .digest('hex');
  const folder = join(cache, `${name}-${key.slice(0, 12)}`);
  if (fs.existsSync(folder)) return folder;

  const draft = fs.mkdtempSync(`${folder}-draft-`);
  try {
    fs.chmodSync(draft, 0o755);
    await build(draft);
    fs.renameSync(draft, folder);
  } catch (error) {
    fs.rmSync(draft, { recursive: true, force: true });
    if (!fs.existsSync(folder)) throw error;
  }
  return folder;
}

/** Waits on a pipe from this process, so the server goes even if this process is killed. A line calls it off. */
const watchdogScript = `read line && exit
kill -s "$1" "$2"
for try in 1 2 3 4 5 6 7 8 9 10; do kill -0 "$2" || break; sleep 0.2; done
rm -rf "$3"`;

/**
 * Starts a server and waits until its own log says `ready`, so that a stranger on the same port is never taken for it.
 * `stop` ends it at once and removes `folder`. The server keeps no process alive and outlives none.
 */
export async function launch({ binary, argumentsFor, folder, owner = {}, ready, stopSignal, port: fixedPort }) {
  const log = join(folder, 'server.log');
  for (let attempt = 1; ; attempt++) {
    const port = fixedPort ?? (await freePort());
    const output = fs.openSync(log, 'w');
    const options = { ...owner, cwd: folder, detached: true, stdio: ['ignore', output, output] };
    const server = spawn(binary, argumentsFor(port), options);
    fs.closeSync(output);
    await once(server, 'spawn');
    const exited = once(server, 'exit');
    const running = () => server.exitCode === null && server.signalCode === null;
    const watchdog = spawn('sh', ['-c', watchdogScript, 'sh', stopSignal.slice(3), String(server.pid), folder], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    watchdog.stdin.on('error', () => {});
    for (const handle of [server, watchdog, watchdog.stdin]) handle.unref();

    const halt = async () => {
      server.ref();
      if (running()) server.kill(stopSignal);
      await exited;
      watchdog.stdin.end('\n');
    };
    const stop = async () => {
      await halt();
      fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    };

    const deadline = Date.now() + 120_000;
    while (running() && Date.now() < deadline) {
      if (ready.test(fs.readFileSync(log, 'utf8'))) return { port, pid: server.pid, folder, log, stop };
      await sleep(40);
    }
    const text = fs.readFileSync(log, 'utf8');
    if (attempt < 4 && !fixedPort && /already in use/i.test(text)) await halt();
    else {
      await stop();
      throw new Error(`${binary} did not start:\n${text}`);
    }
  }
}
