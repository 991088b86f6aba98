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
  ['requiressl'],
  ['sslrootcert', 'ssl-ca', 'serverSslCert'],
  ['sslcert'],
  ['sslkey'],
  ['sslcrl'],
  ['sslpassword'],
  ['ssl_min_protocol_version', 'tlsVersions', 'enabledTLSProtocols'],
  ['ssl_max_protocol_version'],
];

const engineParameters = {
  postgres: [
    ['service'],
    ['hostaddr'],
    ['passfile'],
    ['application_name', 'fallback_application_name'],
    ['options'],
    ['search_path', 'schema', 'currentSchema'],
    ['channel_binding'],
    ['require_auth'],
    ['requirepeer'],
    ['gssencmode'],
    ['sslcertmode'],
    ['sslcrldir'],
    ['sslnegotiation'],
    ['target_session_attrs', 'targetServerType'],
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
   serverTimezone serverVersion reconnect autoReconnect multiStatements multipleStatements

   loginTimeout tcpKeepAlive tcpNoDelay cancelSignalTimeout reWriteBatchedInserts stringtype defaultRowFetchSize
   adaptiveFetch binaryTransfer binaryTransferEnable binaryTransferDisable preferQueryMode autosave cleanupSavepoints
   preparedStatementCacheQueries preparedStatementCacheSizeMiB databaseMetadataCacheFields assumeMinServerVersion
   loggerLevel loggerFile logUnclosedConnections logServerErrorDetail sendBufferSize receiveBufferSize unknownLength
   escapeSyntaxCallMode hostRecheckSeconds disableColumnSanitiser allowEncodingChanges quoteReturningIdentifiers
   maxResultBuffer readOnlyMode krbsrvname kerberosServerName gsslib gssdelegation

   rewriteBatchedStatements allowMultiQueries zeroDateTimeBehavior useServerPrepStmts cachePrepStmts prepStmtCacheSize
   prepStmtCacheSqlLimit cacheCallableStmts cacheResultSetMetadata cacheServerConfiguration useLocalSessionState
   useLocalTransactionState elideSetAutoCommits alwaysSendSetIsolation maintainTimeStats useCursorFetch defaultFetchSize
   tinyInt1isBit transformedBitIsBoolean yearIsDateType useAffectedRows useLegacyDatetimeCode useTimezone
   useJDBCCompliantTimezoneShift connectionTimeZone forceConnectionTimeZoneToSession preserveInstants
   sendFractionalSeconds noDatetimeStringSync characterSetResults connectionCollation nullCatalogMeansCurrent
   nullDatabaseMeansCurrent nullNamePatternMatchesAll useInformationSchema useOldAliasMetadataBehavior databaseTerm
   jdbcCompliantTruncation createDatabaseIfNotExist autoReconnectForPools failOverReadOnly maxReconnects initialTimeout
   interactiveClient noAccessToProcedureBodies allowLoadLocalInfile allowLocalInfile allowUrlInLocalInfile
   autoDeserialize maxAllowedPacket useBulkStmts useConfigs permitMysqlScheme connectionAttributes profileSQL logger
   logSlowQueries useCompression pinGlobalTxToPhysicalConnection

   pool_min_conns pool_max_conn_lifetime pool_max_conn_idle_time pool_health_check_period max_connection_lifetime
   default_query_exec_mode statement_cache_capacity prepared_statement_cache_size binary_parameters idle_timeout
   read_timeout write_timeout timeout interpolateParams clientFoundRows allowNativePasswords local_infile
   waitForConnections queueLimit dateStrings supportBigNumbers bigNumberStrings decimalNumbers enableKeepAlive`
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
  ['verifyservercertificate', (value) => (parseFlag('verifyServerCertificate', value) ? 'verify-full' : 'prefer')],
]);

function fold(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, '');
}

export function parseTlsMode(value: string, label = 'sslmode'): TlsMode {
  const mode = tlsModesByName.get(fold(value));
  if (!mode) throw invalidUrl(`the TLS mode in ${label} is not known`, `Use one of ${tlsModes.join(', ')}.`);
  return mode;
}

export function strictest(one: TlsMode, other: TlsMode): TlsMode {
  return tlsModes.indexOf(one) > tlsModes.indexOf(other) ? one : other;
}

/** In the drivers that have it, `ssl=true` checks the certificate and the host name. */
function parseTlsSwitch(value: string): TlsMode {
  const json = /^\{\s*(?:"rejectUnauthorized"\s*:\s*(true|false)\s*)?\}$/.exec(value);
  if (json) return json[1] === 'false' ? 'require' : 'verify-full';
  return tlsModesByName.get(fold(value)) ?? (parseFlag('ssl', value) ? 'verify-full' : 'disable');
}

/** pgJDBC's `targetServerType`, under libpq's names. */
const serverTypes = new Map([
  ['master', 'primary'],
  ['secondary', 'standby'],
  ['slave', 'standby'],
  ['preferprimary', 'any'],
  ['prefersecondary', 'prefer-standby'],
  ['preferslave', 'prefer-standby'],
]);

/** An empty one of these is most likely a variable that was not set, and would let a default choose the database. */
const neverEmpty = ['service', 'dbname', 'search_path'];

/** Renames a URL's parameters to libpq's names. Of several TLS switches, the strictest holds. */
export function canonicalParameters(
  provider: ServerAddress['provider'],
  given: Iterable<readonly [string, string]>,
): Map<string, string> {
  const groups = [...commonParameters, ...engineParameters[provider === 'postgres' ? 'postgres' : 'mysql']];
  const parameters = new Map<string, string>();
  const modes: TlsMode[] = [];
  for (const [name, value] of given) {
    const folded = fold(name);
    const tlsSwitch = tlsSwitches.get(folded);
    const canonical = groups.find((group) => group.some((alias) => fold(alias) === folded))?.[0];
    if (value === '' && canonical && neverEmpty.includes(canonical)) {
      throw invalidUrl(`"${name}" is empty`, 'Give it a value, or remove it.');
    }
    if (tlsSwitch) modes.push(tlsSwitch(value));
    else if (canonical) parameters.set(canonical, canonicalValue(provider, name, value));
    else if (!ignored.has(folded)) throw unknownParameter(name, groups.flat());
  }
  if (modes.length > 0) parameters.set('sslmode', modes.reduce(strictest));
  return parameters;
}

/** Some of other clients' parameters also have values of their own. */
function canonicalValue(provider: ServerAddress['provider'], name: string, value: string): string {
  // MySQL's drivers count this one in milliseconds.
  if (name === 'connectTimeout' && provider !== 'postgres') return String(Math.ceil(parseCount(name, value) / 1000));
  switch (fold(name)) {
    case 'schema':
      // Prisma writes one exact name, which a search path would fold to lower case.
      return /^[a-z_][a-z\d_]*$|[,"]/.test(value) ? value : `"${value}"`;
    case 'targetservertype':
      return serverTypes.get(fold(value)) ?? value;
    case 'tlsversions':
    case 'enabledtlsprotocols':
      return value.split(/\s*,\s*/).sort()[0] ?? '';
    default:
      return value;
  }
}
