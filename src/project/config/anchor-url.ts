import { isAbsolute, join } from 'node:path';

/** Makes the file of a SQLite URL relative to `folder`, so that it is the same file from any working directory. */
export function anchorUrl(url: string, folder: string): string {
  const [, scheme, slashes = '', rest = ''] = /^((?:sqlite3?|file):)(\/\/)?(.*)$/is.exec(url) ?? [];
  if (scheme === undefined || rest === '' || /^:memory:|DB_NAME\s*=\s*:memory:/.test(rest)) return url;
  if (/(?:^|;)\s*DB_NAME\s*=/.test(rest)) {
    const [whole, start = '', written = ''] = /(^|;)\s*DB_DIR\s*=([^;]*)/.exec(rest) ?? [];
    if (isAbsolute(written.replace(/^\s*(%2f)?/i, (_, slash) => (slash ? '/' : '')))) return url;
    const anchored = `${start}DB_DIR=${encodeURIComponent(`${folder}/`)}${written.trim()}`;
    return scheme + slashes + (whole === undefined ? `${anchored};${rest}` : rest.replace(whole, () => anchored));
  }
  if (isAbsolute(rest)) return url;
  if (slashes) return `${scheme}//${encodeURIComponent(`${folder}/`)}${rest}`;
  const query = rest.search(/\?\w+=|$/);
  return scheme + join(folder, rest.slice(0, query)) + rest.slice(query);
}
