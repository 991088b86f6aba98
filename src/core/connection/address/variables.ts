import { TrueupError } from '../../../support/errors.ts';
import { parseTlsMode, strictest } from './parameters.ts';
import { parseFlag } from './parts.ts';
import { readService } from './service-file.ts';
import type { Environment, ServerAddress } from './types.ts';

const variables: Record<ServerAddress['engine'], Readonly<Record<string, string>>> = {
  postgres: {
    service: 'PGSERVICE',
    host: 'PGHOST',
    hostaddr: 'PGHOSTADDR',
    port: 'PGPORT',
    user: 'PGUSER',
    password: 'PGPASSWORD',
    dbname: 'PGDATABASE',
    options: 'PGOPTIONS',
    application_name: 'PGAPPNAME',
    connect_timeout: 'PGCONNECT_TIMEOUT',
    channel_binding: 'PGCHANNELBINDING',
    require_auth: 'PGREQUIREAUTH',
    requirepeer: 'PGREQUIREPEER',
    gssencmode: 'PGGSSENCMODE',
    target_session_attrs: 'PGTARGETSESSIONATTRS',
    requiressl: 'PGREQUIRESSL',
    sslnegotiation: 'PGSSLNEGOTIATION',
    sslmode: 'PGSSLMODE',
    sslrootcert: 'PGSSLROOTCERT',
    sslcert: 'PGSSLCERT',
    sslcertmode: 'PGSSLCERTMODE',
    sslkey: 'PGSSLKEY',
    sslcrl: 'PGSSLCRL',
    sslcrldir: 'PGSSLCRLDIR',
    ssl_min_protocol_version: 'PGSSLMINPROTOCOLVERSION',
    ssl_max_protocol_version: 'PGSSLMAXPROTOCOLVERSION',
  },
  mysql: { host: 'MYSQL_HOST', port: 'MYSQL_TCP_PORT', password: 'MYSQL_PWD' },
};

/** Parameters under libpq's names. */
export interface Parameters {
  readonly values: Readonly<Record<string, string | undefined>>;
  /** What to call one in a message: the variable that it came from, or else its own name. */
  readonly label: (name: string) => string;
}

/** Fills in what a URL leaves out as the engine's own client would: from its service, and then from variables. */
export function withVariables(
  engine: ServerAddress['engine'],
  given: ReadonlyMap<string, string>,
  environment: Environment,
): Parameters {
  const names = variables[engine];
  const fromVariables = new Map(
    Object.entries(names).flatMap(([name, variable]) => (environment[variable] ? [[name, environment[variable]]] : [])),
  );
  const service = given.get('service') ?? fromVariables.get('service');
  const layers = [
    given,
    service === undefined ? new Map<string, string>() : readService(service, environment),
    fromVariables,
  ];
  const layerOf = (name: string): number => layers.findIndex((layer) => layer.has(name));
  const label = (name: string): string => (layers[layerOf(name)] === fromVariables && names[name]) || name;
  const values: Record<string, string | undefined> = Object.fromEntries(
    layers.toReversed().flatMap((layer) => [...layer]),
  );

  // MySQL's client takes "localhost" to mean its socket.
  const wantsSocket =
    engine === 'mysql' && !given.has('host') && !given.has('port') && (values.host ?? 'localhost') === 'localhost';
  if (wantsSocket && environment.MYSQL_UNIX_PORT) values.socket ??= environment.MYSQL_UNIX_PORT;
  refuseEmptyVariables(engine, values, environment);
  if (layerOf('host') >= 0 && layerOf('hostaddr') > layerOf('host') && values.hostaddr !== values.host) {
    throw new TrueupError('invalid-url', `${label('hostaddr')} would lead away from the host that was named.`, {
      hint: 'Remove it, or give host and hostaddr in the same place.',
    });
  }
  // A mode overrides a switch that is further down, and is raised by one that is beside it or above.
  const end = layerOf('sslmode') < 0 ? undefined : layerOf('sslmode') + 1;
  const isOn = (layer: ReadonlyMap<string, string>): boolean =>
    parseFlag(layer === fromVariables ? 'PGREQUIRESSL' : 'requiressl', layer.get('requiressl') ?? 'false');
  if (layers.slice(0, end).some(isOn)) {
    values.sslmode = strictest('require', parseTlsMode(values.sslmode ?? 'require', label('sslmode')));
  }
  return { values, label };
}

/** A variable that is set but empty must not let a default choose the server or the database. */
function refuseEmptyVariables(
  engine: ServerAddress['engine'],
  values: Parameters['values'],
  environment: Environment,
): void {
  const hasHost = (values.host ?? values.hostaddr ?? values.socket) !== undefined;
  const consulted =
    engine === 'mysql'
      ? { MYSQL_HOST: !hasHost, MYSQL_UNIX_PORT: !hasHost, MYSQL_TCP_PORT: !values.port && !values.socket }
      : {
          PGSERVICE: !values.service && !(hasHost && values.dbname),
          PGHOST: !hasHost,
          PGHOSTADDR: !hasHost,
          PGPORT: !values.port,
          PGDATABASE: !values.dbname,
          // With no database named, it is the one that has the user's name.
          PGUSER: !values.user && !values.dbname,
        };
  const [empty] = Object.entries(consulted).find(([variable, isUsed]) => isUsed && environment[variable] === '') ?? [];
  if (empty === undefined) return;
  throw new TrueupError('invalid-url', `${empty} is set but empty, and the URL does not say what it would have.`, {
    hint: 'Give it a value, or unset it to use the default.',
  });
}
