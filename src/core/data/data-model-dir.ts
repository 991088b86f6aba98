import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { link, lstat, mkdir, readdir, realpath, unlink } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { compareText } from '../../support/collections.ts';
import { TrueupError } from '../../support/errors.ts';
import { fileError, replaceFile } from '../../support/files.ts';
import { temporalFromDate } from '../values/temporal.ts';
import type { Value } from '../values/value-type.ts';
import type { ColumnOptions, Row } from './column.ts';
import { DataModel } from './data-model.ts';
import type { Access, ModelHint } from './model-types.ts';

export interface DataModelDirOptions {
  /** Add the columns `md5sum` and `data`. A file is then read whenever its row is. */
  readonly contents?: boolean;
  /** Let changes to rows create, move, rewrite and delete files. */
  readonly writable?: boolean;
}

interface Entry {
  readonly folder: string;
  readonly name: string;
  readonly size: bigint;
  readonly modified: string | null;
}

const LISTING: readonly ColumnOptions[] = [
  { name: 'dir_name', type: 'string', nullable: false, default: '.' },
  { name: 'file_name', type: 'string', nullable: false },
  { name: 'size', type: 'uint64', readOnly: true },
  { name: 'modified', type: 'timestamp', readOnly: true },
];
const CONTENTS: readonly ColumnOptions[] = [
  { name: 'md5sum', type: 'string', readOnly: true },
  { name: 'data', type: 'binary', nullable: false },
];
const [FOLDER, NAME, DATA] = [0, 1, 5];

/** One row for each regular file under a folder, in name order. Symbolic links are neither listed nor followed. */
export class DataModelDir extends DataModel {
  readonly path: string;
  readonly #options: DataModelDirOptions;
  #entries: Entry[] = [];
  #errors: TrueupError[] = [];
  #last: { readonly entry: Entry; readonly row: Row } | undefined;

  private constructor(path: string, options: DataModelDirOptions) {
    super(options.contents ? [...LISTING, ...CONTENTS] : LISTING, { name: path });
    this.path = path;
    this.#options = options;
  }

  static async open(path: string, options: DataModelDirOptions = {}): Promise<DataModelDir> {
    const model = new DataModelDir(await guarded('read', path, () => realpath(path)), options);
    await model.sendHint('refresh');
    return model;
  }

  override get access(): Access {
    const write = this.#options.writable ?? false;
    return { random: true, forward: true, backward: true, insert: write, update: write, delete: write };
  }

  override get rowCount(): number {
    return this.#entries.length;
  }

  /** What could not be listed. */
  override get errors(): readonly TrueupError[] {
    return this.#errors;
  }

  protected override readRow(row: number): Row {
    const entry = this.#entries[row] as Entry;
    const listing = [entry.folder, entry.name, entry.size, entry.modified];
    if (!this.#options.contents) return listing;
    if (this.#last?.entry === entry) return this.#last.row;
    try {
      const data = readFileSync(this.#pathOf(entry));
      this.#last = { entry, row: [...listing, createHash('md5').update(data).digest('hex'), data] };
      return this.#last.row;
    } catch (error) {
      throw fileError(error, 'read', this.#pathOf(entry));
    }
  }

  protected override async insertRow(values: ReadonlyMap<number, Value>): Promise<number> {
    const place = await this.#prepare(values.get(FOLDER) ?? '.', values.get(NAME) ?? '');
    await replaceFile(this.#pathOf(place), (values.get(DATA) as Uint8Array | undefined) ?? '', { overwrite: false });
    return this.#entries.push(await this.#describe(place)) - 1;
  }

  protected override async updateRow(row: number, changes: ReadonlyMap<number, Value>): Promise<void> {
    const old = this.#entries[row] as Entry;
    const place = await this.#prepare(changes.get(FOLDER) ?? old.folder, changes.get(NAME) ?? old.name);
    const [from, to] = [this.#pathOf(old), this.#pathOf(place)];
    if (from !== to) {
      // Unlike a rename, a link never replaces another file.
      await guarded('write', to, () => link(from, to).then(() => unlink(from)));
      this.#entries[row] = { ...old, ...place };
    }
    if (changes.has(DATA)) await replaceFile(to, changes.get(DATA) as Uint8Array);
    this.#entries[row] = await this.#describe(place);
  }

  protected override async deleteRow(row: number): Promise<void> {
    const entry = this.#entries[row] as Entry;
    await guarded('write', this.#pathOf(entry), () => unlink(this.#pathOf(entry)));
    this.#entries.splice(this.#entries.indexOf(entry), 1);
  }

  protected override async onHint(hint: ModelHint): Promise<void> {
    if (hint !== 'refresh') return;
    const entries: Entry[] = [];
    const errors: TrueupError[] = [];
    await this.#list('.', entries, errors);
    [this.#entries, this.#errors] = [entries, errors];
    this.notifyReset();
  }

  #pathOf({ folder, name }: Pick<Entry, 'folder' | 'name'>): string {
    return join(this.path, folder, name);
  }

  async #list(folder: string, entries: Entry[], errors: TrueupError[]): Promise<void> {
    const path = join(this.path, folder);
    const found = await guarded('read', path, () => readdir(path, { withFileTypes: true }));
    for (const item of found.sort((a, b) => compareText(a.name, b.name))) {
      try {
        if (item.isDirectory()) await this.#list(posix.join(folder, item.name), entries, errors);
        else if (item.isFile()) entries.push(await this.#describe({ folder, name: item.name }));
      } catch (error) {
        errors.push(fileError(error, 'read', join(path, item.name)));
      }
    }
  }

  async #describe(place: Pick<Entry, 'folder' | 'name'>): Promise<Entry> {
    const { size, mtime } = await guarded('read', this.#pathOf(place), () => lstat(this.#pathOf(place)));
    return { ...place, size: BigInt(size), modified: temporalFromDate(mtime, 'timestamp') ?? null };
  }

  /** Makes the folder, step by step, so that neither `..` nor a link can lead out of the model's own. */
  async #prepare(folder: NonNullable<Value>, name: NonNullable<Value>): Promise<Pick<Entry, 'folder' | 'name'>> {
    const steps = String(folder)
      .split('/')
      .filter((step) => step !== '.');
    const outside = new TrueupError(
      'invalid-path',
      `"${String(folder)}/${String(name)}" is not a file under ${this.path}`,
      {
        hint: 'Give dir_name as a relative path with no ".." and no link in it, and file_name as a bare name.',
      },
    );
    if ([...steps, String(name)].some((step) => /^\.{0,2}$|[/\\\0]/.test(step))) throw outside;
    let path = this.path;
    for (const step of steps) {
      const next = (path = join(path, step));
      const status = await lstat(next).catch(() => undefined);
      if (!status) await guarded('write', next, () => mkdir(next));
      else if (!status.isDirectory()) throw outside;
    }
    return { folder: steps.join('/') || '.', name: String(name) };
  }
}

async function guarded<Result>(action: 'read' | 'write', path: string, run: () => Promise<Result>): Promise<Result> {
  try {
    return await run();
  } catch (error) {
    throw fileError(error, action, path);
  }
}
