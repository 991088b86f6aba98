import { TrueupError } from '../../src/support/errors.ts';
import type { Settings } from '../../src/project/config/settings.ts';

/** The key under which parsed flags carry the config. It survives a spread. */
export const SETTINGS = Symbol('settings');

export interface Configured {
  readonly [SETTINGS]?: Settings;
}

/** The environment variable that names a database, if one does. */
export function urlVariable(): string | undefined {
  return ['TRUEUP_URL', 'DATABASE_URL'].find((name) => process.env[name]);
}

/** From the first that has any: `--url`, the chosen environment, TRUEUP_URL, DATABASE_URL, the top of the config. */
export function namedUrls(flags: Configured & { readonly url?: string | readonly string[] }): readonly string[] {
  const { url = [], [SETTINGS]: settings } = flags;
  if (typeof url === 'string') return [url];
  if (url.length > 0) return url;
  const variable = settings?.isOfEnvironment('url') ? undefined : urlVariable();
  return variable === undefined ? (settings?.values('url') ?? []) : [process.env[variable] ?? ''];
}

/** Like `namedUrls`, for a command that needs at least one. */
export function databaseUrls(flags: Parameters<typeof namedUrls>[0]): readonly [string, ...string[]] {
  const [first, ...others] = namedUrls(flags);
  if (first !== undefined) return [first, ...others];
  throw new TrueupError('missing-url', 'No database was named.', {
    hint: 'Pass --url, set TRUEUP_URL or DATABASE_URL, or give trueup.yaml a url.',
  });
}

/** Like `namedUrls`, for a command that needs exactly one. */
export function databaseUrl(flags: Configured & { readonly url?: string }): string {
  const [url, ...others] = databaseUrls(flags);
  if (others.length === 0) return url;
  throw new TrueupError('many-urls', `The config names ${others.length + 1} databases, and this command takes one.`, {
    hint: 'Pass --url.',
  });
}

/** The files and folders on the command line, or else the config's specs. */
export function specFiles(
  argv: readonly unknown[],
  { [SETTINGS]: settings }: Configured & { readonly set?: unknown },
): string[] {
  return inputFiles(argv.length > 0 ? argv : (settings?.values('specs') ?? []));
}

/** The files and folders on the command line. */
export function inputFiles(argv: readonly unknown[]): string[] {
  if (argv.length > 0) return argv.map(String);
  throw new TrueupError('no-documents', 'No file was named.', {
    hint: 'Name a file, a folder, or - for standard input.',
  });
}

export function looksLikeUrl(word: string): boolean {
  return /^(?:[a-z][\w+]+:\/\/|sqlite:)/i.test(word);
}

/** The values of `--set name=value`. */
export function variableValues(flags: { readonly set?: readonly string[] }): Record<string, string> {
  return Object.fromEntries(
    (flags.set ?? []).map((pair) => {
      const at = pair.indexOf('=');
      if (at > 0) return [pair.slice(0, at), pair.slice(at + 1)];
      throw new TrueupError('usage', `--set takes NAME=VALUE, and "${pair}" is not of that form.`);
    }),
  );
}
