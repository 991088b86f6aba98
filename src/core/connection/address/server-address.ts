import { existsSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { encodingHint, invalidUrl, parseCount } from './parts.ts';
import { checkProtections, tlsSettings } from './protections.ts';
import type { Endpoint, Environment, ServerAddress } from './types.ts';
import { withVariables, type Parameters } from './variables.ts';

/** The parameters that have a place of their own in an address. The others are its settings. */
const placed =
  /^(service|host(addr)?|port|socket|user|password|dbname|connect_timeout|requiressl|ssl(?!negotiation).*)$/;

/** Builds an address from parameters under libpq's names, filling gaps as the engine's own client would. */
export function serverAddress(
  provider: ServerAddress['provider'],
  given: ReadonlyMap<string, string>,
  environment: Environment,
): ServerAddress {
  const engine = provider === 'postgres' ? 'postgres' : 'mysql';
  const parameters = withVariables(engine, given, environment);
  const { user, password, dbname, connect_timeout: timeout } = parameters.values;
  const endpoints = endpointsOf(engine, parameters);
  const [first, ...fallbacks] = endpoints as [Endpoint, ...Endpoint[]];
  checkProtections(parameters, endpoints);
  const settings = Object.entries(parameters.values).filter(([name]) => !placed.test(name));
  return {
    engine,
    provider,
    ...first,
    ...(dbname && { database: dbname }),
    ...(user && { user }),
    ...(password && { password: () => password }),
    ...(timeout && { connectTimeout: parseCount(parameters.label('connect_timeout'), timeout) * 1000 }),
    tls: tlsSettings(parameters, endpoints.every(isLoopback), engine === 'postgres' ? environment.HOME : undefined),
    fallbacks,
    settings: Object.fromEntries(settings) as ServerAddress['settings'],
  };
}

function endpointsOf(engine: ServerAddress['engine'], { values, label }: Parameters): Endpoint[] {
  const { socket, host, hostaddr, port = '' } = values;
  const hosts = (socket ?? host ?? hostaddr ?? '').split(',');
  const ports = port.split(',');
  const ips = hostaddr && !socket ? hostaddr.split(',') : hosts.map(() => '');
  if (ports.length > 1 && ports.length !== hosts.length && ports.some(Boolean))
    throw invalidUrl('it has not one port for each host');
  if (ips.length !== hosts.length || ips.some((ip) => ip && !isIP(ip))) {
    throw invalidUrl(`${label('hostaddr')} is not one IP address for each host`);
  }
  return hosts.map((name, index) => {
    const ip = ips[index];
    const found = endpoint(engine, name, ports[ports.length > 1 ? index : 0], !!socket);
    return ip ? { host: name && !found.socket ? name : ip, ip, port: found.port } : found;
  });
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

export function isLoopback({ host, ip }: Endpoint): boolean {
  return /^(localhost|127(\.\d+){3}|::1)$/.test(ip ?? host);
}
