import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A relay, on loopback, to the server that `url` names. `cut()` ends every connection that it carries. */
export async function startProxy(url) {
  const target = new URL(url);
  const sockets = new Set();
  const server = createServer((client) => {
    const upstream = connect(Number(target.port), '127.0.0.1');
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from.setNoDelay());
      from
        .on('error', () => {})
        .on('close', () => (sockets.delete(from), to.destroy()))
        .pipe(to);
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const relayed = Object.assign(new URL(url), { port: server.address().port });
  const cut = () => sockets.forEach((socket) => socket.destroy());
  return { url: relayed.href, cut, stop: () => (cut(), server.close()) };
}
