import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parseTlsMode, strictest } from './parameters.ts';
import { invalidUrl } from './parts.ts';
import type { Endpoint, TlsMode, TlsSettings } from './types.ts';
import type { Parameters } from './variables.ts';

const tlsVersions = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];

/** The values that trueup can honour. Any other asks for what it cannot give, or is misspelt. */
const choices = {
  channel_binding: ['disable', 'prefer', 'require'],
  gssencmode: ['disable', 'prefer', 'allow'],
  sslcertmode: ['disable', 'allow'],
  sslnegotiation: ['postgres', 'direct'],
  ssl_min_protocol_version: tlsVersions,
  ssl_max_protocol_version: tlsVersions.slice(2),
  target_session_attrs: ['any', 'read-write', 'read-only', 'primary', 'standby', 'prefer-standby'],
};

const authenticationMethods = ['none', 'password', 'md5', 'scram-sha-256', 'gss', 'sspi', 'oauth'];

/** Throws unless every protection that is asked for is one that the connection will give. */
export function checkProtections({ values, label }: Parameters, endpoints: readonly Endpoint[]): void {
  for (const [name, allowed] of Object.entries(choices)) {
    const value = values[name]?.toLowerCase();
    if (value === undefined || allowed.some((choice) => choice.toLowerCase() === value)) continue;
    throw invalidUrl(`trueup cannot give what ${label(name)} asks for`, `Use one of ${allowed.join(', ')}.`);
  }
  if (values.require_auth) allowedMethods(values.require_auth, label('require_auth'));
  if (values.sslcrldir) {
    throw invalidUrl(`trueup cannot read the folder of ${label('sslcrldir')}`, 'Name one file with sslcrl.');
  }
  // libpq, too, checks the peer of a Unix socket only.
  if (values.requirepeer && endpoints.some(({ socket }) => socket !== undefined)) {
    throw invalidUrl(`trueup cannot check ${label('requirepeer')}`, 'Connect over TCP, with sslmode=verify-full.');
  }
}

/** The ways of logging in that a `require_auth` list leaves the server to ask for. */
export function allowedMethods(list: string, label = 'require_auth'): string[] {
  const items = list.split(',').map((item) => item.trim());
  const isNegated = items.every((item) => item.startsWith('!'));
  const named = isNegated ? items.map((item) => item.slice(1)) : items;
  if (named.every((method) => authenticationMethods.includes(method))) {
    return authenticationMethods.filter((method) => named.includes(method) !== isNegated);
  }
  const hint = `List some of ${authenticationMethods.join(', ')}, with "!" before all or none of them.`;
  throw invalidUrl(`${label} is not a list of ways to log in`, hint);
}

/** `home` is the folder under which libpq's own certificates are looked for, if they are. */
export function tlsSettings(parameters: Parameters, isLocal: boolean, home: string | undefined): TlsSettings {
  const { values, label } = parameters;
  const usual = (name: string): string | undefined =>
    home && existsSync(join(home, '.postgresql', name)) ? join(home, '.postgresql', name) : undefined;
  const ca = values.sslrootcert === 'system' ? undefined : values.sslrootcert || usual('root.crt');
  const mode = tlsMode(parameters, ca !== undefined);
  const verifies = mode === 'verify-ca' || mode === 'verify-full';
  if (values.sslcrl && !verifies && mode !== 'disable') {
    throw invalidUrl(`${label('sslcrl')} has no effect unless the certificate is checked`, 'Use sslmode=verify-full.');
  }
  const revocationList = verifies && (values.sslcrl || (ca && usual('root.crl')));
  const showsCertificate = values.sslcertmode?.toLowerCase() !== 'disable';
  const certificate = showsCertificate && (values.sslcert || usual('postgresql.crt'));
  const key = showsCertificate && (values.sslkey || usual('postgresql.key'));
  const { sslpassword } = values;
  return {
    // Loopback traffic cannot be overheard, so TLS is used there only if the server requires it.
    mode: mode ?? (isLocal ? 'allow' : 'prefer'),
    ...(mode === undefined && { verifyIfPublic: true }),
    ...(ca && { ca }),
    ...(certificate && { certificate }),
    ...(key && { key }),
    ...(revocationList && { revocationList }),
    ...(sslpassword && { passphrase: () => sslpassword }),
    ...(values.ssl_min_protocol_version?.endsWith('1.3') && { minVersion: 'TLSv1.3' }),
    ...(values.ssl_max_protocol_version?.endsWith('1.2') && { maxVersion: 'TLSv1.2' }),
  };
}

/** Undefined if nothing asks for one. */
function tlsMode({ values, label }: Parameters, hasAuthority: boolean): TlsMode | undefined {
  let mode = values.sslmode === undefined ? undefined : parseTlsMode(values.sslmode, label('sslmode'));
  if (values.sslnegotiation?.toLowerCase() === 'direct') mode = strictest('require', mode ?? 'verify-full');
  if (mode === 'disable' || mode === 'verify-full') return mode;
  if (values.sslrootcert === 'system') return 'verify-full';
  // A user who names an authority expects it to be used. One in ~/.postgresql may be there for another server.
  if (values.sslrootcert || (hasAuthority && mode === 'require')) return 'verify-ca';
  if (mode !== 'verify-ca' || hasAuthority) return mode;
  throw invalidUrl(
    'verify-ca needs the certificate of the authority',
    'Name its file with sslrootcert= or ssl-ca=, or use verify-full for a public authority.',
  );
}
