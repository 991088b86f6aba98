import { once } from 'node:events';
import { connect as openSocket, isIP, type NetConnectOpts, type Socket } from 'node:net';
import { connect } from 'node:tls';
import type { OpenClient } from './open.ts';

const cancelRequestCode = 80877102;
const tlsRequestCode = 80877103;

/** The protocol's own cancel request, which needs no login and which poolers pass on. */
export async function sendCancelRequest({ client, endpoint, socket: place, tls }: OpenClient): Promise<void> {
  const { processID, secretKey } = client as unknown as { processID: number; secretKey: number };
  const { host } = endpoint;
  const plain = openSocket(place as NetConnectOpts);
  const timer = setTimeout(() => plain.destroy(new Error('The cancel request timed out.')), 5000);
  let socket: Socket = plain;
  try {
    if (tls) {
      // The request holds a secret, and some hosts find the server by the name in the handshake.
      plain.write(message(tlsRequestCode));
      await new Promise((resolve, reject) => plain.on('error', reject).once('data', resolve).once('close', resolve));
      socket = connect({ ...tls, socket: plain, servername: isIP(host) ? undefined : host });
      await once(socket, 'secureConnect');
    }
    socket.resume().write(message(cancelRequestCode, processID, secretKey));
    // The server hangs up once it has signalled the session.
    await once(socket, 'close');
  } finally {
    clearTimeout(timer);
    socket.destroy();
  }
}

function message(...fields: number[]): Buffer {
  const buffer = Buffer.alloc(4 + fields.length * 4);
  [buffer.length, ...fields].forEach((field, index) => buffer.writeInt32BE(field, index * 4));
  return buffer;
}
