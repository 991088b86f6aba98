import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { chmod, mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { RefusalError, TrueupError } from '../../support/errors.ts';
import { fileError, readText, replaceFile, type Content } from '../../support/files.ts';
import { upgraded, type FirstManifest, type Manifest } from './manifest.ts';
import type { SavedFile, SavedRow, SavedValueSet, Tally } from './manifest.ts';

/** What undo.json holds. */
type StoredManifest = Partial<Manifest & FirstManifest> & { readonly format?: string; readonly version?: number };

const format = 'trueup-undo';
const version = 2;
const manifestName = 'undo.json';
const ownFiles = /^(?:undo\.json|before\.yaml|reverse\.sql|(?:values|after|rows)-\d+\.jsonl|\.trueup-\w+\.tmp)$/;
const rowsInBatch = 500;
/** A connection remembers its last hundred statements. */
const charactersInBatch = 200_000;
/** A row must fit in one of Node's strings, also once it is quoted for SQL. */
const longestLine = 250_000_000;

/** Counts rows, and sums their hashes. */
export class RowDigest {
  #rows = 0;
  #sum = 0n;

  /** Gives the row's line. */
  add(row: SavedRow): string {
    // JSON leaves these two bare, and `readline` ends a line at them.
    const line = JSON.stringify(row).replace(/[\u2028\u2029]/g, (end) => `\\u${end.charCodeAt(0).toString(16)}`);
    if (line.length > longestLine) {
      throw new RefusalError('cannot-undo', 'A row is too large for an undo to write back.', {
        hint: 'Back the table up yourself, and apply without --undo-dir.',
      });
    }
    this.#rows++;
    this.#sum += BigInt(`0x${createHash('sha256').update(line).digest('hex').slice(0, 32)}`);
    return line;
  }

  get tally(): Tally {
    return { rows: this.#rows, digest: BigInt.asUintN(128, this.#sum).toString(16) };
  }
}

export function digestOfBoth(a: Tally, b: Tally): string {
  return BigInt.asUintN(128, BigInt(`0x${a.digest}`) + BigInt(`0x${b.digest}`)).toString(16);
}

/** The files of one undo, which only their owner may read. */
export class UndoFolder {
  readonly path: string;
  #manifest: Manifest | undefined;

  constructor(path: string) {
    this.path = path;
  }

  /** As it was last read or recorded. */
  get manifest(): Manifest {
    if (this.#manifest) return this.#manifest;
    throw new TrueupError('invalid-undo', `There is no undo in ${this.path}.`, {
      hint: 'Name the folder that was given to apply --undo-dir. An apply that changes nothing writes none.',
    });
  }

  /** Reads the manifest. Undefined if the folder is missing or empty. */
  async open(): Promise<Manifest | undefined> {
    this.#manifest = undefined;
    const names = (await this.#names()).filter((name) => !name.startsWith('.'));
    if (names.length === 0) return undefined;
    const invalid = (reason: string): TrueupError =>
      new TrueupError('invalid-undo', `${this.path} is not a folder that apply --undo-dir wrote: ${reason}.`, {
        hint: 'Each apply takes a folder of its own, new or empty.',
      });
    if (!names.includes(manifestName)) throw invalid(`it holds files, but no ${manifestName}`);
    const text = await readText(join(this.path, manifestName));
    const stored = parsed(text) as StoredManifest | undefined;
    if (stored?.format !== format) throw invalid(`its ${manifestName} is damaged`);
    if (stored.version !== 1 && stored.version !== version) {
      const message = `${this.path} is an undo of version ${JSON.stringify(stored.version)}, and this trueup reads those up to ${version}.`;
      throw new TrueupError('unsupported-version', message, { hint: 'Use the trueup that wrote it.' });
    }
    const lists = stored.version === 1 ? [stored.holdings] : [stored.valueSets, stored.rowChanges];
    if (!stored.before?.schema || !lists.every(Array.isArray)) throw invalid(`its ${manifestName} is incomplete`);
    return (this.#manifest = stored.version === 1 ? upgraded(stored as FirstManifest) : (stored as Manifest));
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
    for (const name of [...names, manifestName]) await this.#remove(name);
    this.#manifest = undefined;
  }

  /** Writes the manifest with these changes, and then removes the files that it no longer names. */
  async record(changes: Partial<Manifest>): Promise<void> {
    const [old, manifest] = [this.#manifest, { ...this.#manifest, ...changes } as Manifest];
    await this.write(manifestName, `${JSON.stringify({ format, ...manifest, version })}\n`);
    this.#manifest = manifest;
    const kept = new Set(filesOf(manifest));
    for (const name of old ? filesOf(old) : []) if (!kept.has(name)) await this.#remove(name);
  }

  recordSet(index: number, changes: Partial<SavedValueSet>): Promise<void> {
    const valueSets = this.manifest.valueSets.map((one, at) => (at === index ? { ...one, ...changes } : one));
    return this.record({ valueSets });
  }

  write(name: string, content: Content): Promise<void> {
    return replaceFile(join(this.path, name), content, { mode: 0o600 });
  }

  /** Always to a new file, so that the manifest never names one that it does not describe. */
  async writeRows(
    stem: 'values' | 'after' | 'rows',
    batches: AsyncIterable<readonly SavedRow[]> | Iterable<readonly SavedRow[]>,
  ): Promise<SavedFile> {
    const taken = new Set(await this.#names());
    let number = 1;
    while (taken.has(`${stem}-${number}.jsonl`)) number++;
    const file = `${stem}-${number}.jsonl`;
    const rowDigest = new RowDigest();
    async function* lines(): AsyncIterable<string> {
      for await (const rows of batches)
        for (const part of chunks(rows.map((row) => `${rowDigest.add(row)}\n`))) yield part;
    }
    await this.write(file, lines());
    return { file, ...rowDigest.tally };
  }

  /** In batches that fit a statement. It throws, at the latest after the last, if the file is not as it was saved. */
  async *readRows({ file, rows, digest }: SavedFile): AsyncIterable<SavedRow[]> {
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

  #remove(name: string): Promise<void> {
    return rm(join(this.path, name), { force: true });
  }

  async #names(): Promise<string[]> {
    return readdir(this.path).catch((error: NodeJS.ErrnoException) => {
      if (error.code === 'ENOENT') return [];
      throw fileError(error, 'read', this.path);
    });
  }
}

/** Those that are replaced when values are saved again. */
function filesOf({ valueSets }: Manifest): string[] {
  return valueSets.flatMap(({ file, baseline }) => (baseline ? [file, baseline.file] : [file]));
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
