import {
  describeAddress,
  parseAddress,
  type Address,
  type FileAddress,
  type ServerAddress,
} from '../core/connection/address.ts';
import type { Connection } from '../core/connection/connection.ts';
import { isDatabaseError } from '../core/connection/database-error.ts';
import { createDatabaseFile, removeDatabaseFile, type Touch } from '../core/connection/database-files.ts';
import { connect } from '../providers/connect.ts';
import { loadProvider } from '../providers/registry.ts';
import { TrueupError } from '../support/errors.ts';

export interface DatabaseChange {
  /** A name for it that holds no password. */
  readonly database: string;
  /** False if it was as wanted already. */
  readonly changed: boolean;
}

export interface DropOptions {
  readonly ifExists?: boolean;
  /** Gets where the database is, and its own name. It throws to decline. */
  readonly confirm?: (database: string, name: string) => Promise<void>;
}

export async function createDatabase(
  url: string,
  options: { readonly ifNotExists?: boolean },
): Promise<DatabaseChange> {
  const { address } = namedDatabase(url);
  const database = describeAddress(address);
  const changed =
    'file' in address
      ? await createDatabaseFile(address.file, toucher(address))
      : await administer(address, 'CREATE_DB', '/DB_DEF_P');
  if (changed || options.ifNotExists) return { database, changed };
  throw new TrueupError('database-exists', `The database ${database} exists already.`, {
    hint: 'Pass --if-not-exists if that is fine.',
  });
}

export async function dropDatabase(url: string, options: DropOptions): Promise<DatabaseChange> {
  const { address, name } = namedDatabase(url);
  const database = describeAddress(address);
  await options.confirm?.(database, name);
  const changed =
    'file' in address
      ? await removeDatabaseFile(address.file, toucher(address))
      : await administer(address, 'DROP_DB', '/DB_DESC_P');
  if (changed || options.ifExists) return { database, changed };
  throw new TrueupError('unknown-database', `The database ${database} does not exist.`, {
    hint: 'Pass --if-exists if that is fine.',
  });
}

/** The database that the URL itself names. One that the environment or the user's name would imply does not count. */
function namedDatabase(url: string): { readonly name: string; readonly address: Address } {
  const address = parseAddress(url);
  const bare = parseAddress(url, { ...process.env, PGDATABASE: undefined, PGSERVICE: undefined });
  const name = 'file' in bare ? bare.file : bare.database;
  if (name && name !== ':memory:') return { name, address };
  throw new TrueupError('missing-database', `${describeAddress(bare)} names no database.`, {
    hint: 'End the URL with the name of the database.',
  });
}

/** False if the database was already as wanted. */
async function administer(address: ServerAddress, type: 'CREATE_DB' | 'DROP_DB', list: string): Promise<boolean> {
  const provider = await loadProvider(address.provider);
  const connection = await connectBeside(address, provider.execution.maintenanceDatabases ?? [undefined]);
  try {
    const operation = await connection.createOperation(type);
    await connection.perform(operation.setName(`${list}/DB_NAME`, address.database ?? ''));
    return true;
  } catch (failure) {
    // There is only one step, so the server's own error says it all.
    const error = failure instanceof TrueupError && isDatabaseError(failure.cause) ? failure.cause : failure;
    if (isDatabaseError(error, type === 'CREATE_DB' ? 'duplicate-object' : 'unknown-database')) return false;
    throw error;
  } finally {
    await connection.close();
  }
}

async function connectBeside(address: ServerAddress, candidates: readonly (string | undefined)[]): Promise<Connection> {
  const [database, ...others] = candidates.filter((name) => name !== address.database);
  try {
    return await connect({ ...address, database });
  } catch (error) {
    if (others.length === 0 || !isDatabaseError(error, 'unknown-database', 'permission-denied')) throw error;
    return connectBeside(address, others);
  }
}

function toucher(address: FileAddress): Touch {
  return async (options) => (await connect(address, options)).close();
}
