import { promises as dns } from 'node:dns';
import { readFileSync } from 'node:fs';
import type { SocketConnectOpts } from 'node:net';
import { userInfo } from 'node:os';
import { rootCertificates } from 'node:tls';
import { messageOf } from '../../support/errors.ts';
import { describeEndpoint } from './address.ts';
import type { Endpoint, ServerAddress, TlsSettings } from './address/types.ts';
import { DatabaseError, isDatabaseError } from './database-error.ts';
import { routesTo, type Route } from './routes.ts';

/** What both network drivers pass on to Node's TLS layer. */
export interface TlsMaterial extends Pick<TlsSettings, 'minVersion' | 'maxVersion'> {
  readonly rejectUnauthorized: boolean;
  readonly verifyIdentity: boolean;
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly crl?: string;
  readonly passphrase?: string;
}

/** One way of reaching a server. */
export interface Attempt {
  readonly endpoint: Endpoint;
  /** What the socket must be opened with. */
  readonly socket: SocketConnectOpts;
  readonly tls: TlsMaterial | undefined;
  /** In milliseconds; 0 waits for ever. */
  readonly timeout: number;
}

const defaultConnectTimeout = 15_000;

/** Tries each of an address's servers, with and without TLS as far as its mode allows, until `open` succeeds. */
export async function reachServer<T>(address: ServerAddress, open: (attempt: Attempt) => Promise<T>): Promise<T> {
  let failure: unknown;
  const goOn = (error: unknown): [] => {
    if (!isDatabaseError(error, 'server-unreachable')) throw error;
    failure = error;
    return [];
  };
  for (const endpoint of [address, ...address.fallbacks]) {
    const resolve: Parameters<typeof routesTo>[2] = (name) =>
      dns.lookup(name, { all: true }).catch((error: unknown) => Promise.reject(unreachable(endpoint, error)));
    for (const route of await routesTo(endpoint, address.tls, resolve).catch(goOn)) {
      try {
        return await reachByRoute(address, endpoint, route, open);
      } catch (error) {
        goOn(error);
      }
    }
  }
  throw failure;
}

async function reachByRoute<T>(
  { tls, connectTimeout: timeout = defaultConnectTimeout }: ServerAddress,
  endpoint: Endpoint,
  { socket, isPublic }: Route,
  open: (attempt: Attempt) => Promise<T>,
): Promise<T> {
  if (isPublic) return open({ endpoint, socket, timeout, tls: publicTlsMaterial(tls) }).catch(explainPublicDefault);
  const attempt = (secure: boolean): Promise<T> =>
    open({ endpoint, socket, timeout, tls: secure ? tlsMaterial(tls) : undefined });
  if (tls.mode === 'disable' || endpoint.socket !== undefined) return attempt(false);
  if (tls.mode !== 'allow' && tls.mode !== 'prefer') return attempt(true);
  try {
    return await attempt(tls.mode === 'prefer');
  } catch (first) {
    // Under `prefer` a refused password is not sent again in the clear.
    if (!isDatabaseError(first, tls.mode === 'prefer' ? 'tls-failed' : 'authentication-failed')) throw first;
    return attempt(tls.mode === 'allow').catch((second: unknown) => {
      throw isDatabaseError(second, 'tls-failed') ? first : second;
    });
  }
}

/** An authority in ~/.postgresql may be there for another server, so it only adds to the usual ones. */
function publicTlsMaterial(tls: TlsSettings): TlsMaterial {
  const material = tlsMaterial({ ...tls, mode: 'verify-full' });
  return { ...material, ca: material.ca && [material.ca, ...rootCertificates].join('\n') };
}

function explainPublicDefault(error: unknown): never {
  if (!isDatabaseError(error, 'tls-failed')) throw error;
  throw new DatabaseError('tls-failed', error.message, {
    hint:
      'With no sslmode, a server at a public address must show a certificate that can be verified. Name its authority ' +
      'with sslrootcert=FILE in the URL. Or choose less: sslmode=require checks no certificate, and sslmode=disable uses no TLS.',
    cause: error.cause,
  });
}

function tlsMaterial(tls: TlsSettings): TlsMaterial {
  const { mode, ca, certificate, key, revocationList, passphrase, minVersion, maxVersion } = tls;
  return {
    ...(minVersion && { minVersion }),
    ...(maxVersion && { maxVersion }),
    rejectUnauthorized: mode === 'verify-ca' || mode === 'verify-full',
    verifyIdentity: mode === 'verify-full',
    ca: readPem(ca),
    cert: readPem(certificate),
    key: readPem(key),
    crl: readPem(revocationList),
    passphrase: passphrase?.(),
  };
}

function readPem(file: string | undefined): string | undefined {
  if (file === undefined || file.startsWith('-----BEGIN')) return file;
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    // Not `tls-failed`, which a lenient mode answers by going without TLS.
    throw new DatabaseError('database-error', `Cannot read a TLS file: ${messageOf(error)}.`, {
      hint: 'Check the paths of the certificates and the key in the URL.',
    });
  }
}

/** The account to log in to. Like the engines' own clients, it falls back on the name of the process's user. */
export function userOf(address: ServerAddress): string {
  try {
    return address.user ?? userInfo().username;
  } catch (cause) {
    const message = 'The URL names no user, and the user id of this process has no name.';
    throw new DatabaseError('authentication-failed', message, { hint: 'Put a user in the URL.', cause });
  }
}

const networkReasons = new Map([
  ['ECONNREFUSED', 'the connection was refused'],
  ['ECONNRESET', 'the connection was cut'],
  ['ENOTFOUND', 'the host name is not known'],
  ['EAI_AGAIN', 'the host name could not be looked up'],
  ['ETIMEDOUT', 'it did not answer in time'],
  ['EHOSTUNREACH', 'there is no route to it'],
  ['ENETUNREACH', 'there is no route to it'],
  ['ENOENT', 'there is no such socket'],
]);

export function unreachable(endpoint: Endpoint, cause: unknown): DatabaseError {
  const reason = networkReasons.get((cause as NodeJS.ErrnoException).code ?? '') ?? messageOf(cause);
  return new DatabaseError(
    'server-unreachable',
    `Cannot reach the server at ${describeEndpoint(endpoint)}: ${reason}.`,
    {
      hint: 'Check that it is running, and the host and port in the URL.',
      cause,
    },
  );
}

export function tlsFailed(endpoint: Endpoint, cause: unknown): DatabaseError {
  const isOutdated = messageOf(cause).includes('unsupported protocol');
  const reason = isOutdated ? 'the server offers only versions of TLS before 1.2.' : messageOf(cause);
  return new DatabaseError('tls-failed', `No TLS connection to ${describeEndpoint(endpoint)}: ${reason}`, {
    hint: isOutdated
      ? 'Upgrade it, or reach it through a tunnel with sslmode=disable.'
      : "Check the URL's TLS mode. For a private authority, name its certificate with sslrootcert= or ssl-ca=.",
    cause,
  });
}

/** A pooler may offer a database under any name, but under that of another of the server's it is taken for a mistake. */
export function ledElsewhere(asked: string, found: string): DatabaseError {
  return new DatabaseError('wrong-database', `The connection to the database "${asked}" led to "${found}".`, {
    hint: "A pooler or a proxy redirects it. Connect directly, or name the database that you mean by the server's own name for it.",
  });
}

export function connectionLost(cause: unknown): DatabaseError {
  return new DatabaseError('connection-lost', `The connection to the server was lost: ${messageOf(cause)}`, { cause });
}

export const connectHints = {
  'authentication-failed': 'Check the user and the password. In a URL, special characters must be percent-encoded.',
  'unknown-database': 'Check the name in the URL, or create the database with "trueup db create".',
} as const;
