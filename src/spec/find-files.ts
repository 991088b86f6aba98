import { existsSync, readFileSync, statSync } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { decodeText } from '../support/decode-text.ts';
import { TrueupError } from '../support/errors.ts';
import { fileError, readText } from '../support/files.ts';
import { compareFileNames } from './file-names.ts';
import { limits } from './limits.ts';

export interface FoundFile {
  /** As the user would write it. */
  readonly name: string;
  /** Absolute, or `-`. */
  readonly path: string;
  /** Whether it was found by walking a folder, rather than named. */
  readonly inFolder: boolean;
}

const SMALL_FILE_BYTES = 1024 * 1024;
const DOCUMENT = /\.(?:ya?ml|json|xml|sql)$/i;
/** A broken link of any other name may stand for a folder of specs. */
const OTHER_FILE = /\.(?:md|txt|rst|html|pdf|svg|png|csv|log)$/i;
/** Hidden files, editors' lock files, and the project's own files that may lie among its specs. */
const SKIPPED = /^(?:[.~#]|node_modules$|__MACOSX$)/;
const SKIPPED_AT_TOP = /^(?:trueup\.ya?ml|package(?:-lock)?\.json|tsconfig\.json)$/i;

/** The files that an input stands for: itself, or a folder's documents in name order. */
export async function findFiles(input: string, cwd: string): Promise<FoundFile[]> {
  if (input === '-') return [{ name: '<stdin>', path: '-', inFolder: false }];
  const path = resolve(cwd, input);
  const status = await stat(path).catch((error: unknown) => Promise.reject(fileError(error, 'read', input)));
  if (!status.isDirectory()) return [{ name: input, path, inFolder: false }];

  const found: FoundFile[] = [];
  await walk(input, path, found, new Set());
  if (found.length > 0) return found;
  throw noDocuments(input);
}

/** A folder may hold thousands of small files, and reading those through the thread pool costs more than parsing them. */
export async function textOf({ name, path, inFolder }: FoundFile): Promise<string> {
  try {
    const isSmall = inFolder && statSync(path).size < SMALL_FILE_BYTES;
    return isSmall ? decodeText(readFileSync(path), { file: name }) : await readText(path, { file: name });
  } catch (error) {
    throw fileError(error, 'read', name);
  }
}

export function noDocuments(folder: string): TrueupError {
  return new TrueupError('no-documents', `${folder} holds no .yaml, .yml, .json, .xml or .sql spec`, {
    hint: 'Check the path. For an empty schema, write a file that says "version: 1".',
  });
}

async function walk(
  name: string,
  path: string,
  found: FoundFile[],
  visited: Set<string>,
  isLink = false,
): Promise<void> {
  const isTop = visited.size === 0;
  try {
    const real = await realpath(path);
    if (visited.has(real)) return;
    visited.add(real);
    const entries = await readdir(path, { withFileTypes: true });
    if (entries.length === 0 && (isLink || isSubmodule(real))) {
      throw new TrueupError(
        'no-documents',
        `${name} is ${isLink ? 'a link to an empty folder' : 'an empty submodule'}`,
        {
          hint: 'Check out what belongs there, or remove it. Without its specs, a plan would drop what they describe.',
        },
      );
    }
    for (const entry of entries.sort((a, b) => compareFileNames(a.name, b.name))) {
      if (SKIPPED.test(entry.name) || (isTop && SKIPPED_AT_TOP.test(entry.name))) continue;
      const child = { name: join(name, entry.name), path: join(path, entry.name), inFolder: true };
      const kind = entry.isSymbolicLink() ? await stat(child.path).catch(() => undefined) : entry;
      if (kind && !kind.isDirectory() && !kind.isFile() && DOCUMENT.test(entry.name))
        throw new TrueupError('file-unreadable', `cannot read ${child.name}: it is no ordinary file`);
      if (kind?.isDirectory()) await walk(child.name, child.path, found, visited, entry.isSymbolicLink());
      // A broken link is kept, so that reading it fails: to skip it would drop its tables.
      else if (kind ? DOCUMENT.test(entry.name) : !OTHER_FILE.test(entry.name)) found.push(child);
      if (found.length > limits.files) {
        throw new TrueupError('limit-exceeded', `${name} holds more than the limit of ${limits.files} files`, {
          hint: 'Name the folder that holds only the spec.',
        });
      }
    }
  } catch (error) {
    throw fileError(error, 'read', name);
  }
}

/** Git leaves an empty folder in the place of a submodule that is not checked out. */
function isSubmodule(path: string, root = dirname(path)): boolean {
  const list = join(root, '.gitmodules');
  if (!existsSync(list)) return root !== dirname(root) && isSubmodule(path, dirname(root));
  const paths = readFileSync(list, 'utf8').matchAll(/^\s*path\s*=\s*"?(.*?)"?\s*$/gm);
  return [...paths].some(([, listed = '']) => resolve(root, listed) === path);
}
