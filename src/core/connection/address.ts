import { TrueupError } from '../../support/errors.ts';
import { didYouMean } from '../../support/suggest.ts';
import { isConnectionString, parseConnectionString } from './address/connection-string.ts';
import { listDataSources } from './address/data-sources.ts';
import { parseFileUrl } from './address/file-url.ts';
import { invalidUrl, splitCredentials } from './address/parts.ts';
import { parseServerUrl } from './address/server-url.ts';
import type { Address, Endpoint, Environment, FileAddress, ServerAddress } from './address/types.ts';

export type { Address, Endpoint, FileAddress, ServerAddress };

const providersByScheme = new Map<string, Address['provider']>([
  ['postgres', 'postgres'],
  ['postgresql', 'postgres'],
  ['mysql', 'mysql'],
  ['mysql2', 'mysql'],
  ['mariadb', 'mariadb'],
  ['sqlite', 'sqlite'],
  ['sqlite3', 'sqlite'],
  ['file', 'sqlite'],
]);

const urlFormsHint = 'Use postgres://user@host/db, mysql://user@host/db, mariadb://user@host/db or sqlite:PATH.';

const commonMistakes: readonly (readonly [RegExp, string])[] = [
  [/^["']/, 'It starts with a quote, which cmd.exe and Docker env files keep. Remove the quotes.'],
  [/^(?:\$\{?\w+\}?|%\w+%)$/, 'It is the name of a variable, which the shell did not fill in.'],
  [/^(?:\w+=|\w+ +["']?)\w+:\/\//, 'Something stands before the URL. Give the URL alone.'],
];

/** Reads a URL, a libgda connection string or the name of a data source. What it lacks comes from `environment`. */
export function parseAddress(url: string, environment: Environment = process.env): Address {
  const text = url.trim().replace(/^jdbc:/i, '');
  if (text === '') throw invalidUrl('it is empty', urlFormsHint);
  // Other tools name their driver in the scheme, as in postgresql+psycopg://.
  const [prefix, scheme = ''] = /^([a-z][a-z\d]*)(?:\+\w+)?:/i.exec(text) ?? [''];
  const provider = providersByScheme.get(scheme.toLowerCase());
  const rest = text.slice(prefix.length);
  if (provider === undefined) {
    if (!rest.startsWith('//')) return parseDataSourceName(text, environment);
    throw invalidUrl(`"${scheme}" is not a known engine`, didYouMean(scheme, providersByScheme.keys()) ?? urlFormsHint);
  }
  if (rest.startsWith('//') && isConnectionString(rest.slice(2))) {
    return parseConnectionString(provider, rest.slice(2), environment);
  }
  if (provider === 'sqlite') return parseFileUrl(rest);
  if (!rest.startsWith('//')) throw invalidUrl(`"${scheme}:" must be followed by "//"`, urlFormsHint);
  return parseServerUrl(provider, rest.slice(2), environment);
}

/** `[user[:password]@]name` */
function parseDataSourceName(text: string, environment: Environment): Address {
  const { rest: name, ...credentials } = splitCredentials(text);
  const sources = listDataSources(environment);
  const source = sources.find((candidate) => candidate.name === name);
  if (!source) {
    // Anything but a plain name or path may be a mistyped URL, password and all.
    const shown = /^[\w ./\\-]+$/.test(text) ? `"${text}"` : 'The database address';
    const names = sources.map((candidate) => candidate.name);
    const asFile = /^[\w ./\\-]+\.(db|sqlite3?)$/i.test(text) ? `For a SQLite file, write sqlite:${text}.` : undefined;
    const asSnapshot = /\.json$/i.test(text) ? 'To plan from a snapshot, run "trueup diff SNAPSHOT SPEC".' : undefined;
    const advice = commonMistakes.find(([pattern]) => pattern.test(text))?.[1];
    throw new TrueupError('unknown-data-source', `${shown} is neither a URL nor the name of a data source.`, {
      hint: asFile ?? asSnapshot ?? advice ?? didYouMean(name, names) ?? urlFormsHint,
    });
  }
  const provider = providersByScheme.get(source.provider.toLowerCase());
  if (!provider) throw invalidUrl(`data source "${name}" uses the provider "${source.provider}"`, urlFormsHint);
  return parseConnectionString(provider, source.connectionString(), environment, credentials);
}

/** A URL for people to read: never the password, nor any parameter. */
export function describeAddress(address: Address): string {
  if (address.engine === 'sqlite') return `sqlite:${address.file}`;
  const user = address.user === undefined ? '' : `${address.user}@`;
  const place = address.socket === undefined ? describeEndpoint(address) : `(${address.socket})`;
  return `${address.provider}://${user}${place}/${address.database ?? ''}`;
}

export function describeEndpoint({ host, port, socket }: Endpoint): string {
  return socket ?? `${host.includes(':') ? `[${host}]` : host}:${port}`;
}
