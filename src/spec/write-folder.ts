import { statSync } from 'node:fs';
import { mkdir, readdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { writeSchemaFiles } from './write.ts';
import type { Schema } from '../core/schema/schema.ts';
import { fileError, replaceFile } from '../support/files.ts';

export function isFolder(path: string): boolean {
  try {
    return /[/\\]$/.test(path) || statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/**
 * Writes one file an object. `screen` is given their texts by path, and chooses what to write. It removes nothing, and
 * resolves to a warning for each other spec file that it finds.
 */
export async function writeSpecFolder(
  schema: Schema,
  folder: string,
  screen: (files: Map<string, string>) => Promise<Map<string, string>>,
): Promise<string[]> {
  const files = new Map([...writeSchemaFiles(schema)].map(([name, text]) => [join(folder, name), text]));
  const due = await screen(files);
  for (const parent of new Set([folder, ...[...files.keys()].map((path) => dirname(path))])) {
    await mkdir(parent, { recursive: true }).catch((error: unknown) => {
      throw fileError(error, 'write', parent);
    });
  }
  for (const [path, text] of due) await replaceFile(path, text);
  return (await readdir(folder, { recursive: true }))
    .map((name) => join(folder, name))
    .filter((path) => /\.(ya?ml|json|xml|sql)$/i.test(path) && !files.has(path))
    .map((path) => `${path} was there already, and is still part of the spec. Remove it if it is out of date.`);
}
