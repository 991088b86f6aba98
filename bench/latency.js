import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/**
 * Gives `work` a URL that reaches the same database with `milliseconds` added to each round trip. Resolves to its result
 * and the number of round trips: the times that a client spoke after it had heard from the server.
 */
export async function withLatency(url, milliseconds, work) {
  const address = new URL(url);
  const { hostname: host, port } = address;
  const later = (action) => setTimeout(action, milliseconds / 2);
  let roundTrips = 0;
  const proxy = createServer({ noDelay: true }, (client) => {
    const server = connect({ host, port, noDelay: true });
    let hasHeard = true;
    client.on('data', (data) => {
      if (hasHeard) roundTrips++;
      hasHeard = false;
      later(() => server.write(data));
    });
    server.on('data', (data) =>
      later(() => {
        hasHeard = true;
        client.write(data);
      }),
    );
    // Either end may hang up first. If that was a failure, the tool says so.
    client.on('error', () => {}).on('close', () => later(() => server.end()));
    server.on('error', () => {}).on('close', () => later(() => client.end()));
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  address.port = proxy.address().port;
  try {
    const result = await work(address.href);
    return { ...result, roundTrips };
  } finally {
    proxy.close();
  }
}
