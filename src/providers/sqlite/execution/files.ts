import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { modifiersOf } from '../../../operation/modifiers.ts';
import type { ServerOperation } from '../../../operation/server-operation.ts';
import { TrueupError } from '../../../support/errors.ts';
import { fileError } from '../../../support/files.ts';

export async function createDatabase(operation: ServerOperation): Promise<void> {
  const file = fileOf(operation, '/DB_DEF_P');
  if (!existsSync(file)) await touch(file, true);
  else if (!modifiersOf(operation).ifNotExists)
    throw new TrueupError('database-exists', `The file ${file} exists already.`);
}

export async function dropDatabase(operation: ServerOperation): Promise<void> {
  const file = fileOf(operation, '/DB_DESC_P');
  if (!existsSync(file) && modifiersOf(operation).ifExists) return;
  // Opening it shows that the file is a database, so that no other kind of file is ever removed.
  await touch(file, false);
  for (const path of ['', '-wal', '-shm', '-journal'].map((suffix) => file + suffix)) {
    await rm(path, { force: true }).catch((error: unknown) => {
      throw fileError(error, 'write', path);
    });
  }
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

async function touch(file: string, create: boolean): Promise<void> {
  const { openFile } = await import('../driver/open.ts');
  (await openFile({ engine: 'sqlite', provider: 'sqlite', file }, { create })).close();
}
