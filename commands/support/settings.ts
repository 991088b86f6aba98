import { TrueupError } from '../../src/support/errors.ts';

/** `--url`, or else the environment's. */
export function databaseUrl(flags: { readonly url?: string }): string {
  const url = flags.url ?? (process.env.TRUEUP_URL || process.env.DATABASE_URL || undefined);
  if (url !== undefined) return url;
  throw new TrueupError('missing-url', 'No database was named.', {
    hint: 'Pass --url, or set TRUEUP_URL or DATABASE_URL.',
  });
}

/** The files and folders on the command line. */
export function inputFiles(argv: readonly unknown[]): string[] {
  if (argv.length > 0) return argv.map(String);
  throw new TrueupError('missing-spec', 'No file was named.', {
    hint: 'Name a file, a folder, or - for standard input.',
  });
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
