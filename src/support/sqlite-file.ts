import { closeSync, openSync, readSync, statSync } from 'node:fs';

const HEADER = Buffer.from('SQLite format 3\0');

export function startsAsSqlite(bytes: Uint8Array): boolean {
  return HEADER.equals(bytes.subarray(0, HEADER.length));
}

/** Closing a file drops this process's locks on it, so ask before the database is opened. */
export function isSqliteFile(path: string): boolean {
  let descriptor: number | undefined;
  try {
    // Reading from a pipe would take its first bytes away.
    if (!statSync(path).isFile()) return false;
    descriptor = openSync(path, 'r');
    const start = Buffer.alloc(HEADER.length);
    readSync(descriptor, start);
    return startsAsSqlite(start);
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
