import type { ServerAddress, TlsMode } from './types.ts';
import { invalidUrl, parseCount, parseFlag, unknownParameter } from './parts.ts';

/** Each parameter under libpq's name, then what other clients call it. Case, `-` and `_` do not count. */
const commonParameters = [
  ['host'],
  ['port'],
  ['user', 'username'],
  ['password'],
  ['dbname', 'database'],
  ['socket', 'socketPath', 'unix_socket'],
  ['connect_timeout'],
  ['sslmode'],
  ['sslrootcert', 'ssl-ca', 'serverSslCert'],
  ['sslcert'],
  ['sslkey'],
  ['sslcrl'],
  ['sslpassword'],
];

const engineParameters = {
  postgres: [
    ['application_name', 'fallback_application_name'],
    ['options'],
    ['search_path', 'schema', 'currentSchema'],
    ['channel_binding'],
    ['sslnegotiation'],
    ['target_session_attrs'],
    ['statement_timeout'],
    ['lock_timeout'],
  ],
  mysql: [['compress'], ['allowPublicKeyRetrieval', 'get-server-public-key']],
};

/** Tuning for applications' pools and drivers, which changes nothing about where or how safely we connect. */
const ignored = new Set(
  `pgbouncer supa workaround pool pool_timeout pool_mode pool_size pool_max_conns connection_limit socket_timeout
   max_idle_connection_lifetime statement_cache_size prepare prepareThreshold prepared_statements uselibpqcompat
   keepalives keepalives_idle keepalives_interval keepalives_count tcp_user_timeout client_encoding sslsni
   sslcompression load_balance_hosts charset encoding collation characterEncoding useUnicode parseTime loc timezone
   serverTimezone serverVersion reconnect autoReconnect multiStatements multipleStatements`
    .split(/\s+/)
    .map(fold),
);

/** From the weakest to the strongest. */
const tlsModes: readonly TlsMode[] = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];

const tlsModesByName = new Map<string, TlsMode>([
  ...tlsModes.map((mode) => [fold(mode), mode] as const),
  ['disabled', 'disable'],
  ['preferred', 'prefer'],
  ['required', 'require'],
  ['noverify', 'require'],
  ['skipverify', 'require'],
  ['acceptinvalidcerts', 'require'],
  ['verifyidentity', 'verify-full'],
  ['strict', 'verify-full'],
]);

/** Other clients' switches, each with the mode that it stands for. */
const tlsSwitches = new Map<string, (value: string) => TlsMode>([
  ['sslmode', parseTlsMode],
  ['sslaccept', parseTlsMode],
  ['ssl', parseTlsSwitch],
  ['tls', parseTlsSwitch],
  ['usessl', (value) => (parseFlag('useSSL', value) ? 'require' : 'disable')],
  ['requiressl', (value) => (parseFlag('requireSSL', value) ? 'require' : 'prefer')],
  ['verifyservercertificate', (value) => (parseFlag('verifyServerCertificate', value) ? 'verify-full' : 'prefer')],
]);

function fold(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, '');
}

export function parseTlsMode(value: string): TlsMode {
  const mode = tlsModesByName.get(fold(value));
  if (!mode) throw invalidUrl('its TLS mode is not known', `Use one of ${tlsModes.join(', ')}.`);
  return mode;
}

/** In the drivers that have it, `ssl=true` checks the certificate and the host name. */
function parseTlsSwitch(value: string): TlsMode {
  const json = /^\{\s*(?:"rejectUnauthorized"\s*:\s*(true|false)\s*)?\}$/.exec(value);
  if (json) return json[1] === 'false' ? 'require' : 'verify-full';
  return tlsModesByName.get(fold(value)) ?? (parseFlag('ssl', value) ? 'verify-full' : 'disable');
}

/** Renames a URL's parameters to libpq's names. Of several TLS switches, the strictest holds. */
export function canonicalParameters(
  provider: ServerAddress['provider'],
  given: ReadonlyMap<string, string>,
): Map<string, string> {
  const groups = [...commonParameters, ...engineParameters[provider === 'postgres' ? 'postgres' : 'mysql']];
  const parameters = new Map<string, string>();
  let strictest = -1;
  for (const [name, value] of given) {
    const folded = fold(name);
    const tlsSwitch = tlsSwitches.get(folded);
    const canonical = groups.find((group) => group.some((alias) => fold(alias) === folded))?.[0];
    if (tlsSwitch) strictest = Math.max(strictest, tlsModes.indexOf(tlsSwitch(value)));
    // MySQL's drivers count this one in milliseconds.
    else if (name === 'connectTimeout' && provider !== 'postgres') {
      parameters.set('connect_timeout', String(Math.ceil(parseCount(name, value) / 1000)));
    } else if (canonical) parameters.set(canonical, value);
    else if (folded === 'gssencmode' && value !== 'require') continue;
    else if (!ignored.has(folded)) throw unknownParameter(name, groups.flat());
  }
  const mode = tlsModes[strictest];
  if (mode) parameters.set('sslmode', mode);
  return parameters;
}
