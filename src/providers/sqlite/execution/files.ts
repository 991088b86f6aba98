import { basename, join } from 'node:path';
import { createDatabaseFile, removeDatabaseFile } from '../../../core/connection/database-files.ts';
import { modifiersOf } from '../../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import { TrueupError } from '../../../support/errors.ts';

export async function createDatabase(operation: ServerOperation): Promise<void> {
  const file = fileOf(operation, '/DB_DEF_P');
  const created = await createDatabaseFile(file, (options) => touch(file, options));
  if (!created && !modifiersOf(operation).ifNotExists)
    throw new TrueupError('database-exists', `The file ${file} exists already.`);
}

export async function dropDatabase(operation: ServerOperation): Promise<void> {
  const file = fileOf(operation, '/DB_DESC_P');
  const removed = await removeDatabaseFile(file, (options) => touch(file, options));
  if (!removed && !modifiersOf(operation).ifExists)
    throw new TrueupError('unknown-database', `The file ${file} does not exist.`);
}

/** As in libgda, the file is DB_DIR/DB_NAME.db. */
function fileOf(operation: ServerOperation, list: string): string {
  const name = operation.name(`${list}/DB_NAME`) ?? '';
  if (name === '' || basename(name) !== name) {
    throw new TrueupError('invalid-name', `"${name}" is not a name for a database.`, {
      hint: 'Give the folder in DB_DIR.',
    });
  }
  return join(operation.text(`${list}/DB_DIR`) ?? '', `${name}.db`);
}

async function touch(file: string, options: { readonly create: boolean }): Promise<void> {
  const { openFile } = await import('../driver/open.ts');
  (await openFile({ engine: 'sqlite', provider: 'sqlite', file }, options)).close();
}
