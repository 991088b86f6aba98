import { createHash } from 'node:crypto';
import { readdir } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { TrueupError } from '../../support/errors.ts';
import { withLineFeeds } from '../../support/decode-text.ts';
import { fileError, readText } from '../../support/files.ts';

export type Direction = 'up' | 'down';

export interface MigrationFile {
  readonly path: string;
  readonly format: 'sql' | 'yaml' | 'xml';
  readonly text: string;
}

export interface Named {
  /** Digits, with no leading zeros. */
  readonly version: string;
  readonly name: string;
}

export interface Migration extends Named {
  readonly up: MigrationFile;
  readonly down?: MigrationFile;
  /** Of the up file. */
  readonly checksum: string;
}

const DOCUMENT = /\.(sql|ya?ml|xml)$/i;
const MIGRATION = /^(\d{1,40})[_-](.{1,200}?)(?:\.(up|down))?\.(sql|ya?ml|xml)$/i;

export function labelOf({ version, name }: Named): string {
  return `${version}_${name}`;
}

export function compareVersions(a: Pick<Named, 'version'>, b: Pick<Named, 'version'>): number {
  return Math.sign(Number(BigInt(a.version) - BigInt(b.version)));
}

/** The same whatever line ends a checkout gives the file, and whether or not an editor ends it with one. */
export function checksumOf(text: string): string {
  return `sha256:${createHash('sha256').update(text.replace(/\r\n?/g, '\n').trimEnd()).digest('hex')}`;
}

/** A folder's migrations, in the order of their versions. Files that are no documents, such as a README, are passed over. */
export async function readMigrations(folder: string): Promise<Migration[]> {
  const entries = await readdir(folder).catch((error: unknown) => {
    const failure = fileError(error, 'read', folder);
    if (failure.code !== 'file-not-found') throw failure;
    throw new TrueupError('no-migrations', `There is no migrations folder at ${folder}.`, {
      hint: 'Name it with --migrations, or start one with "trueup migrate new NAME".',
    });
  });
  const found = new Map<string, Named & Partial<Record<Direction, MigrationFile>>>();
  for (const entry of entries.filter(isDocument).sort()) {
    const path = join(folder, entry);
    const { direction, format, ...named } = parseFileName(entry, path);
    const known = found.get(named.version);
    if (known && (known[direction] || known.name !== named.name)) {
      const other = known[direction] ?? known.up ?? known.down;
      throw new TrueupError('duplicate-version', `${other?.path} and ${path} have the same version.`, {
        hint: 'Give the one that no database has had yet a later version.',
      });
    }
    // A file must read the same when it is applied as when it is checked, so its line ends are made uniform.
    const text = withLineFeeds(await readText(path)).replace(/\r\n/g, '\n');
    found.set(named.version, { ...known, ...named, [direction]: { path, format, text } });
  }
  return [...found.values()].sort(compareVersions).map(({ up, ...rest }) => {
    if (up) return { ...rest, up, checksum: checksumOf(up.text) };
    throw new TrueupError('invalid-migration', `${rest.down?.path} has no up file beside it.`, {
      hint: 'Restore the up file, or remove this one.',
    });
  });
}

/** A spec may number its files too, so the folder must be called `migrations` or have a file that says `.up`. */
export async function isMigrationsFolder(path: string): Promise<boolean> {
  const documents = (await readdir(path).catch(() => [])).filter(isDocument);
  const named = basename(resolve(path)) === 'migrations' || documents.some((name) => /\.up\.\w+$/i.test(name));
  return named && documents.length > 0 && documents.every((name) => MIGRATION.test(name));
}

function isDocument(name: string): boolean {
  return DOCUMENT.test(name) && !name.startsWith('.');
}

function parseFileName(entry: string, path: string): Named & { direction: Direction; format: MigrationFile['format'] } {
  const [, digits, name = '', direction = 'up', ending = ''] = MIGRATION.exec(entry) ?? [];
  if (digits === undefined || /^0+$/.test(digits)) {
    throw new TrueupError('invalid-migration', `${path} is not named as a migration is.`, {
      hint: 'Name it VERSION_NAME.up.sql, where VERSION is a number from 1, or move it out of the folder.',
    });
  }
  return {
    version: String(BigInt(digits)),
    name,
    direction: direction.toLowerCase() as Direction,
    format: ending.toLowerCase().replace('yml', 'yaml') as MigrationFile['format'],
  };
}

/** The one that a user means by a version, with or without its name. */
export function findVersion<T extends Named>(text: string, candidates: readonly T[]): T {
  const digits = /^\d+(?=$|[_-])/.exec(text)?.[0];
  const found = candidates.find(({ version }) => digits !== undefined && version === String(BigInt(digits)));
  if (found) return found;
  throw new TrueupError('unknown-migration', `There is no migration with the version "${text}".`, {
    hint: 'Run "trueup migrate status" to list them.',
  });
}
