import { userInfo } from 'node:os';
import { dirname } from 'node:path';
import { checkServerIdentity, type ConnectionOptions, type PeerCertificate } from 'node:tls';
import pg from 'pg';
import { describeEndpoint, type Endpoint, type ServerAddress } from '../../../core/connection/address.ts';
import { DatabaseError } from '../../../core/connection/database-error.ts';
import { connectHints, tlsFailed, unreachable, type Attempt } from '../../../core/connection/network.ts';
import { classify, isServerError, serverError } from './errors.ts';

export interface OpenClient {
  readonly client: pg.Client;
  readonly endpoint: Endpoint;
  readonly tls: ConnectionOptions | undefined;
  /** What the server reported at start-up, which spares asking for its version and settings. */
  readonly reported: ReadonlyMap<string, string>;
}

export async function openClient(address: ServerAddress, attempt: Attempt): Promise<OpenClient> {
  const { endpoint, tls, timeout } = attempt;
  const { settings } = address;
  const user = address.user ?? userInfo().username;
  const database = address.database ?? user;
  const bindingRequired = settings.channel_binding === 'require';
  const ssl = tls && tlsOptions(attempt);
  let bound = false;
  let negotiatingTls = false;

  const client = new pg.Client({
    host: endpoint.socket === undefined ? endpoint.host : dirname(endpoint.socket),
    port: Number(endpoint.socket?.split('.').at(-1) ?? endpoint.port),
    user,
    database,
    password: async () => {
      if (bindingRequired && !bound) throw noChannelBinding();
      return findPassword(address, { ...endpoint, user, database });
    },
    ssl: ssl ? { ...ssl } : false,
    sslnegotiation: tls && settings.sslnegotiation === 'direct' ? 'direct' : 'postgres',
    enableChannelBinding: tls !== undefined && settings.channel_binding !== 'disable',
    application_name: settings.application_name ?? 'trueup',
    options: settings.options,
    connectionTimeoutMillis: timeout,
    keepAlive: true,
    keepAliveInitialDelayMillis: 30_000,
  });

  const reported = new Map<string, string>();
  // Until the driver listens, a cut connection shows as a failed call.
  client.on('error', () => {});
  client.connection
    .on('parameterStatus', (status: { parameterName: string; parameterValue: string }) => {
      reported.set(status.parameterName, status.parameterValue);
    })
    .on('connect', () => (negotiatingTls = tls !== undefined))
    .on('sslconnect', () => client.connection.stream.once('secureConnect', () => (negotiatingTls = false)))
    .on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
      bound = tls !== undefined && mechanisms.includes('SCRAM-SHA-256-PLUS');
    });

  try {
    await client.connect();
    if (bindingRequired && !bound) throw noChannelBinding();
    await prepareSession(client, address, endpoint, reported);
    return { client, endpoint, tls: ssl, reported };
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

async function findPassword(
  address: ServerAddress,
  target: Endpoint & { user: string; database: string },
): Promise<string> {
  if (address.password) return address.password();
  const { default: pgpass } = await import('pgpass');
  const password = await new Promise<string | undefined>((resolve) => pgpass(target, resolve));
  if (password !== undefined) return password;
  throw new DatabaseError('authentication-failed', `The server wants a password for user "${target.user}".`, {
    hint: 'Give it in the URL, in PGPASSWORD or in ~/.pgpass.',
  });
}

function noChannelBinding(): DatabaseError {
  return new DatabaseError(
    'authentication-failed',
    'The URL requires channel binding, which the server did not offer.',
    {
      hint: 'Channel binding needs TLS and a SCRAM password.',
    },
  );
}

/** Settings go by SET, because poolers refuse most start-up parameters. Usually there is nothing to send. */
async function prepareSession(
  client: pg.Client,
  { settings }: ServerAddress,
  endpoint: Endpoint,
  reported: ReadonlyMap<string, string>,
): Promise<void> {
  const statements: string[] = [];
  if (!reported.get('DateStyle')?.startsWith('ISO')) statements.push('SET DateStyle = ISO');
  if (reported.get('standard_conforming_strings') === 'off') statements.push('SET standard_conforming_strings = on');
  for (const name of ['search_path', 'statement_timeout', 'lock_timeout']) {
    const value = settings[name];
    if (value) statements.push(`SELECT set_config('${name}', ${pg.escapeLiteral(value)}, false)`);
  }
  if (statements.length > 0) await client.query(statements.join(';'));

  const wanted = settings.target_session_attrs ?? 'any';
  if (wanted === 'any' || wanted === 'prefer-standby') return;
  const { rows } = await client.query<{ kinds: string[] }>(
    `SELECT ARRAY[CASE WHEN pg_is_in_recovery() THEN 'standby' ELSE 'primary' END,
       CASE current_setting('transaction_read_only') WHEN 'on' THEN 'read-only' ELSE 'read-write' END] AS kinds`,
  );
  if (!rows[0]?.kinds.includes(wanted)) {
    throw new DatabaseError('server-unreachable', `The server at ${describeEndpoint(endpoint)} is not ${wanted}.`, {
      hint: 'Check the hosts and target_session_attrs in the URL.',
    });
  }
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
