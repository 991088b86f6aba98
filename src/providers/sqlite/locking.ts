import { realpathSync, rmSync, statSync } from 'node:fs';
import type Sqlite from 'better-sqlite3';
import type { Claim, Locking } from '../../executor/locking.ts';

const longestWait = 2 ** 31 - 1;
const needless: Claim = { take: async () => true, end: async () => {} };

export const locking: Locking = {
  async claim(session) {
    const database = session.native as Sqlite.Database;
    if (database.memory || database.readonly) return needless;
    const open = (path: string): Sqlite.Database => new (database.constructor as typeof Sqlite)(path, { timeout: 0 });
    return lockFile(`${realpathSync(database.name)}-trueup-lock`, open);
  },

  async limitSession(session, { lockTimeout }) {
    const [[before] = []] = await session.queryAll([
      'PRAGMA busy_timeout',
      `PRAGMA busy_timeout = ${lockTimeout || longestWait}`,
    ]);
    return () => session.run(`PRAGMA busy_timeout = ${Number(before?.timeout)}`);
  },
};

/**
 * The database's own write lock ends with each transaction, and to keep it would shut the application out. So the lock
 * is that of an empty database beside it, which the system frees when its holder dies.
 */
function lockFile(path: string, open: (path: string) => Sqlite.Database): Claim {
  let holder: Sqlite.Database | undefined;
  const identity = (): string | undefined => {
    const status = statSync(path, { bigint: true, throwIfNoEntry: false });
    return status && `${status.ino} ${status.birthtimeNs}`;
  };
  const take = async (): Promise<boolean> => {
    let file: Sqlite.Database | undefined;
    try {
      if (identity() === undefined) open(path).close();
      const before = identity();
      file = open(path);
      file.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
      // The last holder may have removed the file just after it was opened.
      if (before !== undefined && identity() === before) holder = file;
      return holder !== undefined;
    } catch (error) {
      // Where no file can be made, SQLite can make no journal either, so there is nothing to guard.
      return !/^SQLITE_(?:BUSY|LOCKED|IOERR_FSTAT|READONLY_DBMOVED)/.test(String((error as { code?: string }).code));
    } finally {
      if (file !== holder) file?.close();
    }
  };
  const end = async (): Promise<void> => {
    if (!holder) return;
    // Windows removes no file that is open; elsewhere it must go before another can lock it.
    if (process.platform === 'win32') holder.close();
    try {
      rmSync(path, { force: true });
    } finally {
      holder.close();
    }
  };
  return { take, end };
}
