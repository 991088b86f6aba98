import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { fileError } from '../../support/files.ts';

/** Opens the file as a database and closes it again, or throws if it is none. */
export type Touch = (options: { readonly create: boolean }) => Promise<void>;

/** False if the file was there already. */
export async function createDatabaseFile(file: string, touch: Touch): Promise<boolean> {
  if (existsSync(file)) return false;
  await touch({ create: true });
  return true;
}

/** Removes its logs too. False if the file was not there. */
export async function removeDatabaseFile(file: string, touch: Touch): Promise<boolean> {
  if (!existsSync(file)) return false;
  // Opening it shows that the file is a database, so that no other kind of file is ever removed.
  await touch({ create: false });
  for (const path of ['', '-wal', '-shm', '-journal'].map((suffix) => file + suffix)) {
    await rm(path, { force: true }).catch((error: unknown) => {
      throw fileError(error, 'write', path);
    });
  }
  return true;
}
