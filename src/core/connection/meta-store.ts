import type { DataModel } from '../data/data-model.ts';
import { emptyCatalog, type Catalog } from '../schema/catalog.ts';
import type { SqlCatalog } from '../sql/catalog.ts';
import { TrueupError } from '../../support/errors.ts';
import { Emitter } from '../../support/events.ts';
import { displayName, readText, replaceFile } from '../../support/files.ts';
import type { MetaFilters } from './meta/data.ts';
import { mergeScope, type MetaScope } from './meta/scope.ts';
import { readSnapshot, writeSnapshot } from './meta/snapshot.ts';
import type { Values } from './statements/given-values.ts';
import type { Sql } from './statements/options.ts';

export { isSnapshot } from './meta/snapshot.ts';

export type CatalogReader = () => Promise<Catalog>;

export interface MetaStoreEvents {
  /** `scope` is absent after a full update. */
  updated: [scope: MetaScope | undefined];
}

/** What is known of a database's structure, as of the last `update`. */
export class MetaStore extends Emitter<MetaStoreEvents> {
  readonly #reader: CatalogReader | undefined;
  #catalog: Catalog | undefined;

  constructor(reader?: CatalogReader) {
    super();
    this.#reader = reader;
  }

  /** Reads a file that `save` wrote, or standard input for `-`. The store cannot be updated. */
  static async load(path: string): Promise<MetaStore> {
    return MetaStore.parse(await readText(path), { file: displayName(path) });
  }

  /** Reads what `serialize` gave. `file` is for messages. */
  static parse(text: string, { file = 'The text' }: { readonly file?: string } = {}): MetaStore {
    const store = new MetaStore();
    store.#catalog = readSnapshot(text, file);
    return store;
  }

  get isEmpty(): boolean {
    return this.#catalog === undefined;
  }

  /** Immutable: an update replaces it. */
  get catalog(): Catalog {
    if (this.#catalog) return this.#catalog;
    throw new TrueupError('meta-store-empty', 'The MetaStore holds nothing yet.', { hint: 'Call update() first.' });
  }

  /** Reads the database again. With a `scope`, objects outside it stay as they were. */
  async update(scope?: MetaScope): Promise<Catalog> {
    if (!this.#reader) {
      throw new TrueupError('meta-store-detached', 'This MetaStore has no database to update itself from.', {
        hint: "Use a connection's own metaStore.",
      });
    }
    const fresh = await this.#reader();
    const catalog = scope ? mergeScope(this.#catalog ?? emptyCatalog(fresh.server), fresh, scope) : fresh;
    this.#catalog = catalog;
    this.emit('updated', scope);
    return catalog;
  }

  /** One of the six kinds of metadata, as a read-only model. */
  async getData<Kind extends keyof MetaFilters>(kind: Kind, filter?: MetaFilters[Kind]): Promise<DataModel> {
    const { catalog } = this;
    return (await import('./meta/data.ts')).metaData(catalog, kind, filter ?? {});
  }

  /** Runs a query, in SQLite's dialect, over `_tables`, `_columns` and the rest. Needs better-sqlite3. */
  async select(sql: Sql, values?: Values): Promise<DataModel> {
    const { catalog } = this;
    return (await import('./meta/query.ts')).queryCatalog(catalog, sql, values);
  }

  /** The tables and views as they are now, for `Statement.check` and `Statement.normalize`. */
  async sqlCatalog(): Promise<SqlCatalog> {
    const { catalog } = this;
    return (await import('./meta/lookup.ts')).lookupOf(catalog);
  }

  /** Versioned JSON: the format of `trueup snapshot`. */
  serialize(): string {
    return writeSnapshot(this.catalog);
  }

  /** Replaces the file whole or not at all. */
  async save(path: string): Promise<void> {
    await replaceFile(path, this.serialize());
  }
}
