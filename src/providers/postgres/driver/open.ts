import { Socket, type SocketConnectOpts } from 'node:net';
import { checkServerIdentity, type ConnectionOptions, type PeerCertificate } from 'node:tls';
import pg from 'pg';
import type { Endpoint, ServerAddress } from '../../../core/connection/address.ts';
import { DatabaseError, isDatabaseError } from '../../../core/connection/database-error.ts';
import { connectHints, tlsFailed, unreachable, userOf, type Attempt } from '../../../core/connection/network.ts';
import { checkArrival } from './arrival.ts';
import { classify, isServerError, serverError } from './errors.ts';
import { Login } from './login.ts';
import { parseOptions } from './settings.ts';

export interface OpenClient {
  readonly client: pg.Client;
  readonly endpoint: Endpoint;
  /** Leads to the very server that was reached, of all that its name may stand for. */
  readonly socket: SocketConnectOpts;
  readonly tls: ConnectionOptions | undefined;
  /** What the server reported at start-up, which spares asking for its version and settings. */
  readonly reported: ReadonlyMap<string, string>;
  readonly isPooled: boolean;
}

export async function openClient(address: ServerAddress, attempt: Attempt): Promise<OpenClient> {
  const { options } = address.settings;
  try {
    return await openWith(options, address, attempt);
  } catch (error) {
    // PgBouncer refuses settings at start-up. Behind it, the driver makes them for each transaction anyway.
    const { settings, others } = parseOptions(options);
    if (settings.size === 0 || !isDatabaseError(error) || error.sqlState !== '08P01') throw error;
    const open = await openWith(others || undefined, address, attempt);
    if (open.isPooled) return open;
    await open.client.end();
    throw error;
  }
}

async function openWith(options: string | undefined, address: ServerAddress, attempt: Attempt): Promise<OpenClient> {
  const { endpoint, tls, timeout } = attempt;
  const { settings } = address;
  const user = userOf(address);
  const database = address.database ?? user;
  const ssl = tls && tlsOptions(attempt);
  const login = new Login(address);
  const stream = new Socket();
  const connect = stream.connect.bind(stream);
  let negotiatingTls = false;

  const client = new pg.Client({
    host: endpoint.host,
    port: endpoint.port,
    // The package would look the host up again.
    stream: () => Object.assign(stream, { connect: () => connect(attempt.socket) }),
    user,
    database,
    password: () => login.password({ ...endpoint, user, database }),
    ssl: ssl ? { ...ssl } : false,
    sslnegotiation: tls && settings.sslnegotiation?.toLowerCase() === 'direct' ? 'direct' : 'postgres',
    enableChannelBinding: tls !== undefined && settings.channel_binding?.toLowerCase() !== 'disable',
    application_name: settings.application_name ?? 'trueup',
    connectionTimeoutMillis: timeout,
    keepAlive: true,
    keepAliveInitialDelayMillis: 30_000,
  });
  // Given none, the package would take PGOPTIONS, whatever the address says.
  Object.assign((client as unknown as { connectionParameters: object }).connectionParameters, { options });
  login.follow(client.connection, tls !== undefined);

  const reported = new Map<string, string>();
  // Until the driver listens, a cut connection shows as a failed call.
  client.on('error', () => {});
  client.connection
    .on('parameterStatus', (status: { parameterName: string; parameterValue: string }) => {
      reported.set(status.parameterName, status.parameterValue);
    })
    .on('connect', () => (negotiatingTls = tls !== undefined))
    .on('sslconnect', () => client.connection.stream.once('secureConnect', () => (negotiatingTls = false)));

  try {
    await client.connect();
    login.confirm();
    const { remoteAddress: host } = client.connection.stream as Socket;
    const socket = host === undefined ? attempt.socket : { host, port: endpoint.port };
    return { client, endpoint, socket, tls: ssl, reported, isPooled: await checkArrival(client, address, endpoint) };
  } catch (error) {
    client.connection.stream.destroy();
    throw connectError(error, endpoint, negotiatingTls);
  }
}

function tlsOptions({ endpoint, tls }: Attempt): ConnectionOptions {
  return {
    ...tls,
    // Left to itself, Node checks a server reached by IP address against the name "localhost".
    checkServerIdentity: (_name: string, certificate: PeerCertificate) =>
      tls?.verifyIdentity ? checkServerIdentity(endpoint.host, certificate) : undefined,
  };
}

function connectError(error: unknown, endpoint: Endpoint, negotiatingTls: boolean): DatabaseError {
  if (error instanceof DatabaseError) return error;
  if (isServerError(error)) {
    // Starting up, shutting down, or out of connections.
    if (error.code === '57P03' || error.code === '53300') return unreachable(endpoint, error);
    const code = classify(error);
    const known = code === 'authentication-failed' || code === 'unknown-database';
    return serverError(error, code, error.hint ?? (known ? connectHints[code] : undefined));
  }
  if (error instanceof Error && error.message === 'timeout expired')
    return unreachable(endpoint, { code: 'ETIMEDOUT' });
  return negotiatingTls ? tlsFailed(endpoint, error) : unreachable(endpoint, error);
}
