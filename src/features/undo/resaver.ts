import type { ServerOperation } from '../../core/operation/server-operation.ts';
import { tablesLockedAfter } from '../../core/operation/traits.ts';
import type { PlanStep } from '../../planner/plan.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { nameKey, nameLabel } from '../../core/schema/common.ts';
import { Renames } from '../../core/schema/renames.ts';
import { groupBy, indexBy } from '../../support/collections.ts';
import { listed } from '../../support/words.ts';
import type { Database } from '../../providers/database.ts';
import { renamesDone } from '../recovery/reverse-renames.ts';
import type { ValueSet, Manifest, UndoFolder } from './folder.ts';
import { DestroyedValues, withWritersOut } from './destroyed-values.ts';
import { renamedValueSet, type SavedValues } from './values.ts';

export interface ResaveOptions {
  /** Whether writers may be kept out of a table that stays. */
  readonly mayBlock: boolean;
  readonly signal?: AbortSignal;
  readonly onNotice?: (message: string) => void;
}

/** A valueSet under the names that things have now, with its place in the manifest. */
type Current = ValueSet & { readonly index: number };

/** Where no one transaction spans the saving and the loss, saves values again at the last moment, under a lock. */
export class Resaver {
  readonly #database: Database;
  readonly #folder: UndoFolder;
  readonly #values: SavedValues;
  readonly #options: ResaveOptions;
  #manifest: Manifest;
  /** What has yet to be destroyed, by table. */
  #waiting = new Map<string, Current[]>();
  /** By index. True if no write can have been missed. */
  readonly #settled = new Map<number, boolean>();
  #namesAreStale = false;
  /** Whether the step under way has locked its table itself. */
  #locked = false;

  constructor(database: Database, folder: UndoFolder, values: SavedValues, manifest: Manifest, options: ResaveOptions) {
    this.#database = database;
    this.#folder = folder;
    this.#values = values;
    this.#manifest = manifest;
    this.#options = options;
    this.#locate(database.metaStore.catalog);
  }

  /** An interrupted apply is being finished. What it has destroyed stays saved, and the rest may have newer rows. */
  async resume(): Promise<void> {
    const now = this.#database.metaStore.catalog;
    const [tablesNow, tablesBefore] = [now, this.#manifest.before].map(({ schema }) => indexBy(schema.tables, nameKey));
    const typesIn = (tables: typeof tablesNow, { table, key, columns }: ValueSet): string => {
      const found = tables?.get(nameKey(table));
      const typeOf = (name: string): unknown =>
        found?.columns.find((column) => column.name === name && !column.generated)?.type;
      return JSON.stringify([found !== undefined, [...key, ...columns].map(({ name }) => typeOf(name))]);
    };
    for (const current of [...this.#waiting.values()].flat()) {
      const saved = this.#manifest.valueSets[current.index] ?? current;
      if (current.kind !== 'nulls' && typesIn(tablesNow, current) === typesIn(tablesBefore, saved))
        await this.#saveAgain(current);
      else this.#settled.set(current.index, true);
    }
  }

  async beforeStep({ operations }: PlanStep): Promise<void> {
    this.#locked = false;
    if (this.#namesAreStale && new DestroyedValues(operations, this.#database).tables.length > 0)
      this.#locate(await this.#database.metaStore.update());
    if (this.#manifest.renames.length > 0 && operations.some(({ type }) => /^(?:RENAME_|ALTER_COLUMN)/.test(type)))
      this.#namesAreStale = true;
  }

  async around(operations: readonly ServerOperation[], send: () => Promise<void>): Promise<void> {
    this.#locked = tablesLockedAfter(operations, this.#locked);
    const destruction = new DestroyedValues(operations, this.#database);
    const due = destruction.tables
      .flatMap((key) => this.#waiting.get(key) ?? [])
      .filter((valueSet) => !this.#settled.has(valueSet.index) && destruction.extentIn(valueSet) !== 'none');
    if (due.length === 0) return send();
    const work = async (held: boolean): Promise<void> => {
      for (const valueSet of due) await this.#saveAgain(valueSet);
      const settle = (): void =>
        due.forEach((one) => this.#settled.set(one.index, held && destruction.extentIn(one) === 'all'));
      // Batches that fail halfway have filled some rows, whose NULLs a second look would not find.
      if (destruction.inBatches) settle();
      await send();
      settle();
    };
    if (this.#locked) return work(true);
    const blocks = due.some(({ kind }) => kind !== 'table');
    if (destruction.inBatches || (blocks && !this.#options.mayBlock)) return work(false);
    const target = { tables: due.map(({ table }) => table), edits: destruction.edits };
    return withWritersOut(this.#database, this.#values.undoStorage, target, this.#options.signal, work);
  }

  /** Names what may lack a write. */
  report(): void {
    const open = this.#manifest.valueSets.filter((_, index) => this.#settled.get(index) !== true);
    if (open.length === 0) return;
    const tables = listed([...new Set(open.map(({ table }) => nameLabel(table)))]);
    this.#options.onNotice?.(
      `Writers were not kept out of ${tables}, so ${this.#folder.path} lacks whatever they wrote after the values were last read.`,
    );
  }

  #locate({ schema }: Catalog): void {
    const renames = renamesDone(new Renames(this.#manifest.renames), schema);
    const current = this.#manifest.valueSets.map((valueSet, index) => ({
      ...renamedValueSet(valueSet, renames),
      index,
    }));
    this.#waiting = groupBy(current, ({ table }) => nameKey(table));
    this.#namesAreStale = false;
  }

  async #saveAgain(current: Current): Promise<void> {
    const { valueSets } = this.#manifest;
    const saved = valueSets[current.index];
    if (!saved) return;
    // Under a new name, so that the manifest never names a file that it does not describe.
    const file = `values-${Math.max(...valueSets.map((one) => Number(/\d+/.exec(one.file)?.[0]))) + 1}.jsonl`;
    const found = await this.#values.withSettings(() => this.#values.save(current, this.#folder, file));
    const fresh = { ...saved, ...found, file: saved.file };
    if (JSON.stringify(fresh) === JSON.stringify(saved)) return this.#folder.remove(file);
    this.#manifest = { ...this.#manifest, valueSets: valueSets.with(current.index, { ...fresh, file }) };
    await this.#folder.record(this.#manifest);
    await this.#folder.remove(saved.file);
  }
}
