import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Endpoint, Environment, ServerAddress, TlsMode, TlsSettings } from './types.ts';
import { parseTlsMode } from './parameters.ts';
import { encodingHint, invalidUrl, parseCount } from './parts.ts';

const variables = {
  postgres: {
    host: 'PGHOST',
    port: 'PGPORT',
    user: 'PGUSER',
    password: 'PGPASSWORD',
    dbname: 'PGDATABASE',
    options: 'PGOPTIONS',
    application_name: 'PGAPPNAME',
    connect_timeout: 'PGCONNECT_TIMEOUT',
    channel_binding: 'PGCHANNELBINDING',
    target_session_attrs: 'PGTARGETSESSIONATTRS',
    sslnegotiation: 'PGSSLNEGOTIATION',
    sslmode: 'PGSSLMODE',
    sslrootcert: 'PGSSLROOTCERT',
    sslcert: 'PGSSLCERT',
    sslkey: 'PGSSLKEY',
    sslcrl: 'PGSSLCRL',
  },
  mysql: { host: 'MYSQL_HOST', port: 'MYSQL_TCP_PORT', password: 'MYSQL_PWD' },
};

/** libpq reads these from ~/.postgresql unasked, and a root certificate there turns verification on. */
const postgresFiles = {
  sslrootcert: 'root.crt',
  sslcrl: 'root.crl',
  sslcert: 'postgresql.crt',
  sslkey: 'postgresql.key',
};

/** Builds an address from parameters under libpq's names, filling gaps as the engine's own client would. */
export function serverAddress(
  provider: ServerAddress['provider'],
  given: ReadonlyMap<string, string>,
  environment: Environment,
): ServerAddress {
  const engine = provider === 'postgres' ? 'postgres' : 'mysql';
  const parameters: Record<string, string> = { ...defaults(engine, environment), ...Object.fromEntries(given) };
  const { host, port, socket, user, password, dbname, connect_timeout: timeout, ...rest } = parameters;
  const { sslmode, sslrootcert, sslcert, sslkey, sslcrl, sslpassword, ...settings } = rest;

  const ports = (port ?? '').split(',');
  const hosts = (socket ?? host ?? (engine === 'mysql' ? environment.MYSQL_UNIX_PORT : undefined) ?? '').split(',');
  const endpoints = hosts.map((name, index) => endpoint(engine, name, ports[ports.length > 1 ? index : 0], !!socket));
  const [first, ...fallbacks] = endpoints as [Endpoint, ...Endpoint[]];
  const tls: TlsSettings = {
    mode: tlsMode(sslmode, sslrootcert, endpoints),
    ...(sslrootcert && sslrootcert !== 'system' && { ca: sslrootcert }),
    ...(sslcert && { certificate: sslcert }),
    ...(sslkey && { key: sslkey }),
    ...(sslcrl && { revocationList: sslcrl }),
    ...(sslpassword && { passphrase: () => sslpassword }),
  };
  return {
    engine,
    provider,
    ...first,
    ...(dbname && { database: dbname }),
    ...(user && { user }),
    ...(password && { password: () => password }),
    ...(timeout && { connectTimeout: parseCount('connect_timeout', timeout) * 1000 }),
    tls,
    fallbacks,
    settings,
  };
}

function defaults(engine: ServerAddress['engine'], environment: Environment): Record<string, string> {
  const found: Record<string, string> = {};
  if (engine === 'postgres' && environment.HOME) {
    for (const [name, file] of Object.entries(postgresFiles)) {
      const path = join(environment.HOME, '.postgresql', file);
      if (existsSync(path)) found[name] = path;
    }
  }
  for (const [name, variable] of Object.entries(variables[engine])) {
    const value = environment[variable];
    if (value) found[name] = value;
  }
  return found;
}

function endpoint(engine: ServerAddress['engine'], host: string, portText = '', isSocket: boolean): Endpoint {
  const port = portText === '' ? (engine === 'postgres' ? 5432 : 3306) : Number(portText);
  if (!Number.isInteger(port) || port < 1 || port > 65535) {
    throw invalidUrl('its port is not a number from 1 to 65535', encodingHint);
  }
  if (!isSocket && !host.startsWith('/')) {
    if (host !== '' || engine === 'mysql') return { host: host || 'localhost', port };
    const socket = ['/var/run/postgresql', '/tmp'].map((folder) => `${folder}/.s.PGSQL.${port}`).find(existsSync);
    return { host: 'localhost', port, ...(socket && { socket }) };
  }
  // PostgreSQL names the folder that holds the socket, MySQL the socket itself.
  const isFolder = engine === 'postgres' && !/\.s\.PGSQL\.\d+$/.test(host);
  return { host: 'localhost', port, socket: isFolder ? join(host, `.s.PGSQL.${port}`) : host };
}

function tlsMode(given: string | undefined, ca: string | undefined, endpoints: readonly Endpoint[]): TlsMode {
  const mode = given === undefined ? undefined : parseTlsMode(given);
  if (mode === 'disable' || mode === 'verify-full') return mode;
  if (ca === 'system') return 'verify-full';
  // A user who names a certificate authority expects the server's certificate to be checked against it.
  if (ca) return 'verify-ca';
  if (mode === 'verify-ca') {
    throw invalidUrl(
      'verify-ca needs the certificate of the authority',
      'Name its file with sslrootcert= or ssl-ca=, or use verify-full for a public authority.',
    );
  }
  // Loopback traffic cannot be overheard, so TLS is used there only if the server requires it.
  return mode ?? (endpoints.every(isLoopback) ? 'allow' : 'prefer');
}

export function isLoopback({ host }: Endpoint): boolean {
  return /^(localhost|127(\.\d+){3}|::1)$/.test(host);
}
