import { resolve } from 'node:path';
import { describeAddress, parseAddress, type Address } from '../core/connection/address.ts';
import { isLoopback } from '../core/connection/address/server-address.ts';
import { RefusalError, TrueupError } from '../support/errors.ts';
import type { Config } from './config/config.ts';

export interface ChosenUrls {
  readonly urls: readonly string[];
  /** Set if they came from an environment variable. */
  readonly variable?: string;
  readonly ofConfig?: true;
  /** A variable that would have chosen the database, but is set to nothing. There are then no URLs. */
  readonly emptyVariable?: string;
}

/** From the first that is set: the call, the chosen environment, TRUEUP_URL, DATABASE_URL, the top of the config. */
export function chooseUrls(url: string | readonly string[] = [], config?: Config): ChosenUrls {
  const given = [url].flat();
  if (given.length > 0) return { urls: given };
  if (process.env.TRUEUP_ENV === '' && config?.leavesEnvironmentOpen) return { urls: [], emptyVariable: 'TRUEUP_ENV' };
  const variable = ['TRUEUP_URL', 'DATABASE_URL'].find((name) => process.env[name] !== undefined);
  if (variable === undefined || config?.isOfEnvironment('url'))
    return { urls: config?.value('url') ?? [], ofConfig: true };
  const value = process.env[variable] ?? '';
  if (value.trim() === '') return { urls: [], emptyVariable: variable };
  // A config that builds on the variable may add to it, such as a schema or a TLS mode.
  const built = config?.usesVariable('url', variable) ? config.value('url') : undefined;
  return built?.length === 1 ? { urls: built, ofConfig: true } : { urls: [value], variable };
}

export function noDatabase({ emptyVariable }: ChosenUrls): TrueupError {
  if (emptyVariable === undefined) {
    return new TrueupError('missing-url', 'No database was named.', {
      hint: 'Pass --url, set TRUEUP_URL or DATABASE_URL, or give trueup.yaml a url.',
    });
  }
  return new TrueupError('missing-url', `${emptyVariable} is set but empty, so no database was named.`, {
    hint: 'Give it a value, or unset it. In CI, a secret that does not exist comes out empty.',
  });
}

/** DATABASE_URL may be another project's. This gives the refusal for a change, if the config names other databases. */
export function conflictWithConfig(url: string, config: Config | undefined): RefusalError | undefined {
  if (!config?.states('url')) return undefined;
  let theirs: string;
  const address = parseAddress(url);
  try {
    const addresses = (config.value('url') ?? []).map((one) => parseAddress(one));
    if (addresses.every((one) => placeOf(one) === placeOf(address))) return undefined;
    theirs = `names ${addresses.map(describePlace).join(' and ')}.`;
  } catch (error) {
    if (!(error instanceof TrueupError)) throw error;
    theirs = `has a url of its own. ${error.message}`;
  }
  return new RefusalError(
    'conflicting-urls',
    `DATABASE_URL names ${describePlace(address)}, but the config ${theirs}`,
    {
      hint: "Unset DATABASE_URL to use the config's database, or choose one with --url, --env or TRUEUP_URL.",
    },
  );
}

/** The variable from which a new config takes a URL that it may not hold: never one that names another database. */
export function variableFor(url: string | undefined): string {
  const general = process.env.DATABASE_URL;
  if (url === undefined || !general) return 'DATABASE_URL';
  try {
    return placeOf(parseAddress(general)) === placeOf(parseAddress(url)) ? 'DATABASE_URL' : 'TRUEUP_URL';
  } catch {
    return 'TRUEUP_URL';
  }
}

/** Equal for two addresses of one database, whatever their accounts and spellings. */
function placeOf(address: Address): string {
  if (address.engine === 'sqlite') return resolve(address.file);
  const { engine, database, user, fallbacks, settings } = address;
  const servers = [address, ...fallbacks].map(
    (endpoint) =>
      endpoint.socket ?? [isLoopback(endpoint) || (endpoint.ip ?? endpoint.host.toLowerCase()), endpoint.port],
  );
  return JSON.stringify([engine, servers, database ?? user, settings.search_path, settings.options]);
}

function describePlace(address: Address): string {
  const path = address.engine === 'sqlite' ? undefined : address.settings.search_path;
  return describeAddress(address) + (path === undefined ? '' : ` (schema ${path})`);
}
