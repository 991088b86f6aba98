import { join } from 'node:path';
import type { Address, Environment, FileAddress } from './types.ts';
import { invalidUrl, parseFlag, parsePairs, splitCredentials, unknownParameter, type Credentials } from './parts.ts';
import { serverAddress } from './server-address.ts';

/** libgda's keys, each with libpq's name for it. */
const serverKeys = new Map([
  ['DB_NAME', 'dbname'],
  ['HOST', 'host'],
  ['PORT', 'port'],
  ['USERNAME', 'user'],
  ['PASSWORD', 'password'],
  ['UNIX_SOCKET', 'socket'],
  ['SEARCHPATH', 'search_path'],
  ['OPTIONS', 'options'],
  ['CONNECT_TIMEOUT', 'connect_timeout'],
  ['COMPRESS', 'compress'],
  ['USE_SSL', 'requiressl'],
  // libgda has no keys for these, and USE_SSL cannot say how far a server is to be trusted.
  ['SSLMODE', 'sslmode'],
  ['SSLROOTCERT', 'sslrootcert'],
]);

const fileKeys = ['DB_NAME', 'DB_DIR', 'APPEND_DB_EXTENSION', 'FK', 'USERNAME', 'PASSWORD'];

/** These choose among features of libgda's own C providers. */
const ignoredKeys = ['PROTOCOL', 'INTERACTIVE', 'EXTRA_FUNCTIONS', 'REGEXP', 'EXTRA_COLLATIONS', 'EXTENSIONS'];

export function isConnectionString(text: string): boolean {
  return /^(?:[^@;/?]*@)?\s*[A-Z_]+\s*=[^@]*(?:;|$)/.test(text) || /^[A-Z_]+=[^;]*;\s*[A-Z_]+\s*=/.test(text);
}

/** Parses libgda's `[user[:password]@]KEY=value;KEY=value`. */
export function parseConnectionString(
  provider: Address['provider'],
  text: string,
  environment: Environment,
  credentials: Credentials = {},
): Address {
  const prefix = /^(?!\s*[A-Z_]+\s*=)[^@;]*@/.exec(text)?.[0] ?? '';
  const pairs = new Map(parsePairs(text.slice(prefix.length), ';'));
  const known = [...(provider === 'sqlite' ? fileKeys : serverKeys.keys()), ...ignoredKeys];
  for (const key of pairs.keys()) if (!known.includes(key)) throw unknownParameter(key, known);
  if (provider === 'sqlite') return fileAddress(pairs);

  const parameters = new Map<string, string>();
  for (const [key, name] of serverKeys) {
    const value = pairs.get(key);
    if (value) parameters.set(name, value);
  }
  for (const { user, password } of [splitCredentials(prefix), credentials]) {
    if (user) parameters.set('user', user);
    if (password) parameters.set('password', password);
  }
  return serverAddress(provider, parameters, environment);
}

function fileAddress(pairs: ReadonlyMap<string, string>): FileAddress {
  const name = pairs.get('DB_NAME');
  if (!name) throw invalidUrl('it has no DB_NAME', 'Write SQLite://DB_DIR=.;DB_NAME=app for the file ./app.db.');
  const append = parseFlag('APPEND_DB_EXTENSION', pairs.get('APPEND_DB_EXTENSION') || 'true') && !name.endsWith('.db');
  const foreignKeys = pairs.get('FK');
  return {
    engine: 'sqlite',
    provider: 'sqlite',
    file: name === ':memory:' ? name : join(pairs.get('DB_DIR') ?? '', append ? `${name}.db` : name),
    ...(foreignKeys && { foreignKeys: parseFlag('FK', foreignKeys) }),
  };
}
