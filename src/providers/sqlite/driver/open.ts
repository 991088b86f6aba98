import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type Sqlite from 'better-sqlite3';
import type { FileAddress } from '../../../core/connection/address.ts';
import { DatabaseError } from '../../../core/connection/database-error.ts';
import type { DriverOptions } from '../../../core/connection/driver.ts';
import { messageOf } from '../../../support/errors.ts';
import { translateError } from './errors.ts';

export async function openFile(address: FileAddress, options: DriverOptions): Promise<Sqlite.Database> {
  const { file, busyTimeout = 5000, foreignKeys = true } = address;
  const inMemory = file === ':memory:';
  const readOnly = Boolean(options.readOnly || address.readOnly);
  const create = Boolean(options.create) && !readOnly;
  if (!inMemory) checkPath(file, create);

  let database: Sqlite.Database | undefined;
  try {
    const { default: Database } = await import('better-sqlite3');
    const settings = { readonly: readOnly && !inMemory, fileMustExist: !create && !inMemory, timeout: busyTimeout };
    database = new Database(inMemory ? file : resolve(file), settings);
    database.defaultSafeIntegers(true);
    database.exec(`PRAGMA foreign_keys = ${Number(foreignKeys)}; PRAGMA query_only = ${Number(readOnly)}`);
    checkHeader(database, busyTimeout);
    return database;
  } catch (error) {
    database?.close();
    throw openError(file, error);
  }
}

function checkPath(file: string, create: boolean): void {
  const found = stat(file);
  if (found?.isDirectory()) throw new DatabaseError('not-a-database', `${file} is a folder, not a SQLite database.`);
  if (found) return;
  if (!create) {
    throw new DatabaseError('unknown-database', `The SQLite file ${file} does not exist.`, {
      hint: 'Check the path, or create the file with "trueup db create".',
    });
  }
  if (!stat(dirname(file))?.isDirectory()) {
    throw new DatabaseError('unknown-database', `Cannot create ${file}: the folder ${dirname(file)} does not exist.`);
  }
}

function stat(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EACCES') return undefined;
    throw new DatabaseError('permission-denied', `Cannot open ${path}: permission denied.`);
  }
}

/** SQLite opens any file without looking. One that is locked just now is a database, and no reason to wait. */
function checkHeader(database: Sqlite.Database, busyTimeout: number): void {
  try {
    database.exec('PRAGMA busy_timeout = 0; PRAGMA schema_version');
  } catch (error) {
    if (translateError(error).code !== 'lock-timeout') throw error;
  }
  database.exec(`PRAGMA busy_timeout = ${busyTimeout}`);
}

function openError(file: string, error: unknown): DatabaseError {
  const failure = translateError(error) as DatabaseError;
  const { code, nativeCode } = failure;
  if (code === 'not-a-database') return new DatabaseError(code, `${file} is not a SQLite database.`, { nativeCode });
  if (nativeCode) return new DatabaseError(code, `Cannot open ${file}: ${failure.message}.`, { nativeCode });
  const [reason] = messageOf(error).split('\n');
  return new DatabaseError(
    'driver-unavailable',
    `SQLite needs the package better-sqlite3, which did not load: ${reason}`,
    {
      hint: 'Run "npm install better-sqlite3@12", or "npm rebuild better-sqlite3" after changing Node. Building it needs Python and a C++ compiler.',
      cause: error,
    },
  );
}
