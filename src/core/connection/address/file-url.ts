import type { FileAddress } from './types.ts';
import { decode, invalidUrl, parseCount, parseFlag, parsePairs, unknownParameter } from './parts.ts';

const known = ['mode', 'foreign_keys', 'busy_timeout', 'cache', 'connection_limit'];

/** Parses what follows `sqlite:`. A bare path is taken as typed; after `//` it is percent-encoded, as in any URL. */
export function parseFileUrl(text: string): FileAddress {
  const queryStart = text.search(/\?\w+=/);
  const path = queryStart < 0 ? text : text.slice(0, queryStart);
  const parameters = new Map(parsePairs(queryStart < 0 ? '' : text.slice(queryStart + 1), '&'));
  for (const name of parameters.keys()) if (!known.includes(name)) throw unknownParameter(name, known);

  const file = path.startsWith('//') ? decode(path.slice(2)).replace(/^\/(?=:memory:$|[a-z]:[\\/])/i, '') : path;
  if (file === '') throw invalidUrl('it names no file', 'Write sqlite:PATH, or sqlite::memory:.');
  const { mode, foreign_keys: foreignKeys, busy_timeout: busyTimeout } = Object.fromEntries(parameters);
  if (mode !== undefined && !['ro', 'rw', 'rwc'].includes(mode)) throw invalidUrl('"mode" must be ro, rw or rwc');
  return {
    engine: 'sqlite',
    provider: 'sqlite',
    file,
    ...(mode === 'ro' && { readOnly: true }),
    ...(foreignKeys !== undefined && { foreignKeys: parseFlag('foreign_keys', foreignKeys) }),
    ...(busyTimeout !== undefined && { busyTimeout: parseCount('busy_timeout', busyTimeout) }),
  };
}
