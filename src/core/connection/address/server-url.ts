import type { Environment, ServerAddress } from './types.ts';
import { canonicalParameters } from './parameters.ts';
import { decode, encodingHint, invalidUrl, parsePairs, splitCredentials, splitOnce } from './parts.ts';
import { serverAddress } from './server-address.ts';

/**
 * Parses what follows `scheme://`. The URL class is of no use here: it refuses several hosts and an empty one, and
 * ends a password at `#`.
 */
export function parseServerUrl(
  provider: ServerAddress['provider'],
  text: string,
  environment: Environment,
): ServerAddress {
  const [location, query = ''] = splitOnce(text, '?');
  const [authority, path = ''] = splitOnce(location, '/');
  if (path.includes('@')) throw invalidUrl('it has an "@" after the host', encodingHint);
  const { user, password, rest } = splitCredentials(authority);
  const endpoints = rest.split(',').map((endpoint) => {
    const match = /^(?:\[([^\]]+)\]|([^:]*))(?::(\d*))?$/.exec(endpoint);
    if (match) return { host: decode(match[1] ?? match[2] ?? ''), port: match[3] ?? '' };
    throw invalidUrl('its host or port is malformed', `An IPv6 address goes in brackets. ${encodingHint}`);
  });

  const parameters = new Map<string, string>();
  const given = {
    user,
    password,
    host: endpoints.map(({ host }) => host).join(','),
    port: endpoints.map(({ port }) => port).join(','),
    dbname: decode(path.replace(/\/$/, '')),
  };
  for (const [name, value] of Object.entries(given)) if (value) parameters.set(name, value);
  for (const [name, value] of canonicalParameters(provider, parsePairs(query, '&'))) parameters.set(name, value);
  return serverAddress(provider, parameters, environment);
}
