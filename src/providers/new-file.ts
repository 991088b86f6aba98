import { existsSync, rmSync, statSync, type Stats } from 'node:fs';
import { TrueupError } from '../support/errors.ts';

/** For work that creates a database's file if it is missing. If it fails having written nothing, the file goes again. */
export async function withNewFile<T>(file: string, work: () => Promise<T>): Promise<T> {
  const before = statusOf(file);
  const result = await work().catch((error: unknown) => {
    if (!before && statusOf(file)?.size === 0 && !existsSync(`${file}-journal`)) rmSync(file, { force: true });
    throw error;
  });
  // Another command may have made the file, and then taken it back from under this one.
  if (before?.size !== 0 || statusOf(file)?.ino === before.ino) return result;
  throw new TrueupError('unknown-database', `${file} was removed while it was being written.`, {
    hint: 'Run the command again.',
  });
}

function statusOf(file: string): Stats | undefined {
  return existsSync(file) ? statSync(file) : undefined;
}
