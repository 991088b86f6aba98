import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { TrueupError } from '../../support/errors.ts';
import { fileError, replaceFile } from '../../support/files.ts';
import type { Migration } from './folder.ts';

export const SQL_TEMPLATE = `-- Write the statements of this migration here. To make it reversible, write a .down.sql file beside it.
-- They run in one transaction where the engine allows, unless a line of this file is the comment "trueup: no-transaction".
`;

/** `VERSION_name`. The version is the time in UTC, which keeps two branches from choosing the same one. */
export function nextLabel(name: string, migrations: readonly Migration[], now = new Date()): string {
  const words = name.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu);
  if (!words) throw new TrueupError('usage', 'The name of a migration needs a letter or a digit, as in add_pages.');
  const stamp = BigInt(now.toISOString().replace(/\D/g, '').slice(0, 14));
  const after = BigInt(migrations.at(-1)?.version ?? 0) + 1n;
  return `${stamp > after ? stamp : after}_${[...words.join('_')].slice(0, 50).join('')}`;
}

/** Writes all the files or none, by what follows the label in their names, and resolves to their paths. */
export async function writeMigration(
  folder: string,
  label: string,
  texts: Readonly<Record<string, string | undefined>>,
): Promise<string[]> {
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    throw fileError(error, 'write', folder);
  });
  const written: string[] = [];
  try {
    for (const [ending, text] of Object.entries(texts)) {
      if (text === undefined) continue;
      const path = join(folder, `${label}.${ending}`);
      await replaceFile(path, text, { overwrite: false });
      written.push(path);
    }
  } catch (error) {
    for (const path of written) await rm(path, { force: true });
    throw error;
  }
  return written;
}
