import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../../../support/decode-text.ts';
import { TrueupError } from '../../../support/errors.ts';
import { fileError } from '../../../support/files.ts';
import { canonicalParameters } from './parameters.ts';
import { splitOnce } from './parts.ts';
import type { Environment } from './types.ts';

/** Where builds of libpq look for the system's file: Debian's, then Red Hat's and Alpine's. */
const systemFolders = ['/etc/postgresql-common', '/etc/sysconfig/pgsql', '/etc/postgresql', '/etc'];

/** The parameters of one of libpq's connection services. The user's file comes first, and hides the system's. */
export function readService(name: string, environment: Environment): Map<string, string> {
  const { PGSERVICEFILE: chosen, PGSYSCONFDIR: folder, APPDATA, HOME } = environment;
  const home = APPDATA && process.platform === 'win32' ? join(APPDATA, 'postgresql') : HOME;
  const own = chosen ?? (home && join(home, '.pg_service.conf'));
  const system = (folder ? [folder] : systemFolders).map((one) => join(one, 'pg_service.conf'));
  // A file that was named must be there, or the system's service of that name would stand in for its own.
  const files = [own ?? [], system].flat().filter((file) => file === chosen || existsSync(file));
  for (const file of files) {
    const parameters = readSection(file, name);
    if (parameters) return parameters;
  }
  const searched = files.length > 0 ? `is not in ${files.join(' or ')}` : 'is named, and there is no service file';
  throw new TrueupError('unknown-data-source', `The PostgreSQL service "${name}" ${searched}.`, {
    hint: "Check PGSERVICE or the URL's service=, and PGSERVICEFILE or ~/.pg_service.conf.",
  });
}

function readSection(file: string, name: string): Map<string, string> | undefined {
  const lines = readLines(file);
  const start = lines.findIndex((line) => line.startsWith(`[${name}]`));
  if (start < 0) return undefined;
  const parameters = new Map<string, string>();
  for (const [index, line] of lines.entries()) {
    if (index <= start || line === '' || line.startsWith('#')) continue;
    if (line.startsWith('[')) break;
    const position = { file, line: index + 1, column: 1 };
    try {
      for (const [key, value] of readLine(line)) if (!parameters.has(key)) parameters.set(key, value);
    } catch (error) {
      if (!(error instanceof TrueupError)) throw error;
      throw new TrueupError('invalid-data-sources', error.message, { hint: error.hint, position });
    }
  }
  return parameters;
}

/** No message quotes the line, which may hold a password. */
function readLine(line: string): Map<string, string> {
  const [key, value] = splitOnce(line, '=');
  if (value !== undefined && key.trim() !== 'service')
    return canonicalParameters('postgres', [[key.trim(), value.trim()]]);
  throw new TrueupError(
    'invalid-data-sources',
    'A line of a service must be name=value, and cannot name another service.',
  );
}

function readLines(file: string): string[] {
  try {
    return decodeText(readFileSync(file), { file })
      .split('\n')
      .map((line) => line.trim());
  } catch (error) {
    throw fileError(error, 'read', file);
  }
}
