import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { chmod, mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { SavedColumn } from '../../providers/undo-storage.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import type { QualifiedName } from '../../core/schema/common.ts';
import type { Rename } from '../../core/schema/renames.ts';
import { TrueupError } from '../../support/errors.ts';
import { fileError, readText, replaceFile, type Content } from '../../support/files.ts';
import type { Inventory, Scope } from '../fingerprint.ts';

/** Each value as text. */
export type SavedRow = readonly (string | null)[];

/** Values that an apply destroys. Names are those from before it. */
export interface ValueSet {
  /** A whole table; some columns of each row; or the rows in which one column was NULL before its backfill. */
  readonly kind: 'table' | 'columns' | 'nulls';
  readonly table: QualifiedName;
  /** What a row is found by. A saved row has these values, and then those of `columns`. */
  readonly key: readonly SavedColumn[];
  readonly columns: readonly SavedColumn[];
  /** Those of `columns` that stay, with other values. */
  readonly overwritten: readonly string[];
}

export interface Tally {
  readonly rows: number;
  /** It does not depend on the order of the rows. */
  readonly digest: string;
}

export interface SavedValueSet extends ValueSet, Tally {
  readonly file: string;
  readonly counters: readonly string[];
  /** The digest of the keys and the overwritten columns as the apply left them. */
  readonly digestAfter?: string;
}

export interface Manifest {
  /** In the order in which they come. `loaded` is an undo that has put the values back, but not all of the schema. */
  readonly state: 'saving' | 'applying' | 'applied' | 'undoing' | 'loaded' | 'undone';
  /** The fingerprint of the schema that the apply makes. */
  readonly goal: string;
  readonly scope: Scope;
  readonly renames: readonly Rename[];
  readonly valueSets: readonly SavedValueSet[];
  /** Statements that set dropped sequences to where they were. */
  readonly counters: readonly string[];
  readonly before: Catalog;
  readonly after?: Inventory;
}

/** What undo.json holds. */
interface StoredManifest extends Omit<Manifest, 'valueSets'> {
  readonly format: string;
  readonly version: number;
  readonly holdings: Manifest['valueSets'];
}

const format = 'trueup-undo';
const version = 1;
const manifestName = 'undo.json';
const ownFiles = /^(?:undo\.json|before\.yaml|reverse\.sql|values-\d+\.jsonl|\.trueup-\w+\.tmp)$/;
const rowsInBatch = 500;
/** A connection remembers its last hundred statements. */
const charactersInBatch = 200_000;

/** Counts rows, and sums their hashes. */
export class RowDigest {
  #rows = 0;
  #sum = 0n;

  /** Gives the row's line. */
  add(row: SavedRow): string {
    // JSON leaves these two bare, and `readline` ends a line at them.
    const line = JSON.stringify(row).replace(/[\u2028\u2029]/g, (end) => `\\u${end.charCodeAt(0).toString(16)}`);
    this.#rows++;
    this.#sum += BigInt(`0x${createHash('sha256').update(line).digest('hex').slice(0, 32)}`);
    return line;
  }

  get tally(): Tally {
    return { rows: this.#rows, digest: BigInt.asUintN(128, this.#sum).toString(16) };
  }
}

/** The files of one undo, which only their owner may read. */
export class UndoFolder {
  readonly path: string;

  constructor(path: string) {
    this.path = path;
  }

  /** Undefined if the folder is missing or empty. */
  async manifest(): Promise<Manifest | undefined> {
    const names = (await this.#names()).filter((name) => !name.startsWith('.'));
    if (names.length === 0) return undefined;
    const invalid = (reason: string): TrueupError =>
      new TrueupError('invalid-undo', `${this.path} is not a folder that apply --undo-dir wrote: ${reason}.`, {
        hint: 'Each apply takes a folder of its own, new or empty.',
      });
    if (!names.includes(manifestName)) throw invalid(`it holds files, but no ${manifestName}`);
    const text = await readText(join(this.path, manifestName));
    const stored = parsed(text) as Partial<StoredManifest> | undefined;
    if (stored?.format !== format) throw invalid(`its ${manifestName} is damaged`);
    if (stored.version !== version) {
      const message = `${this.path} is an undo of version ${JSON.stringify(stored.version)}, and this trueup reads version ${version}.`;
      throw new TrueupError('unsupported-version', message, { hint: 'Use the trueup that wrote it.' });
    }
    if (!stored.before?.schema || !Array.isArray(stored.holdings)) throw invalid(`its ${manifestName} is incomplete`);
    const { holdings, ...manifest } = stored as StoredManifest;
    return { ...manifest, valueSets: holdings };
  }

  async create(): Promise<void> {
    try {
      await mkdir(this.path, { recursive: true, mode: 0o700 });
      await chmod(this.path, 0o700);
    } catch (error) {
      throw fileError(error, 'write', this.path);
    }
  }

  /** Removes only what trueup writes, the manifest last. */
  async empty(): Promise<void> {
    const names = (await this.#names()).filter((name) => ownFiles.test(name) && name !== manifestName);
    for (const name of [...names, manifestName]) await this.remove(name);
  }

  remove(name: string): Promise<void> {
    return rm(join(this.path, name), { force: true });
  }

  record({ valueSets, ...manifest }: Manifest): Promise<void> {
    const stored: StoredManifest = { format, version, ...manifest, holdings: valueSets };
    return this.write(manifestName, `${JSON.stringify(stored)}\n`);
  }

  write(name: string, content: Content): Promise<void> {
    return replaceFile(join(this.path, name), content, { mode: 0o600 });
  }

  async writeRows(name: string, batches: AsyncIterable<readonly SavedRow[]>): Promise<Tally> {
    const rowDigest = new RowDigest();
    async function* lines(): AsyncIterable<string> {
      for await (const rows of batches)
        for (const part of chunks(rows.map((row) => `${rowDigest.add(row)}\n`))) yield part;
    }
    await this.write(name, lines());
    return rowDigest.tally;
  }

  /** In batches that fit a statement. It throws, at the latest after the last, if the file is not as it was saved. */
  async *readRows({ file, rows, digest }: SavedValueSet): AsyncIterable<SavedRow[]> {
    const path = join(this.path, file);
    const damaged = new TrueupError('invalid-undo', `${path} is not as it was saved.`, {
      hint: 'Restore it from a copy.',
    });
    const rowDigest = new RowDigest();
    const input = createReadStream(path);
    let [batch, size]: [SavedRow[], number] = [[], 0];
    try {
      for await (const line of createInterface({ input })) {
        const row = parsed(line) as SavedRow | undefined;
        if (!Array.isArray(row)) throw damaged;
        rowDigest.add(row);
        if (batch.push(row) < rowsInBatch && (size += line.length) < charactersInBatch) continue;
        yield batch;
        [batch, size] = [[], 0];
      }
    } catch (error) {
      throw fileError(error, 'read', path);
    } finally {
      input.destroy();
    }
    if (rowDigest.tally.rows !== rows || rowDigest.tally.digest !== digest) throw damaged;
    if (batch.length > 0) yield batch;
  }

  async #names(): Promise<string[]> {
    return readdir(this.path).catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ENOENT') return [];
      throw fileError(error, 'read', this.path);
    });
  }
}

/** Joined, unless that would make one very long string. */
function chunks(lines: readonly string[]): readonly string[] {
  return lines.some((line) => line.length > charactersInBatch / 10) ? lines : [lines.join('')];
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
