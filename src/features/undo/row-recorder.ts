import type { ServerOperation } from '../../core/operation/server-operation.ts';
import { nameLabel } from '../../core/schema/common.ts';
import type { PlanStep, WrittenRows } from '../../planner/plan.ts';
import { indexBy } from '../../support/collections.ts';
import type { UndoFolder } from './folder.ts';
import { withWritersOut } from './locks.ts';
import { keyOf, type KeyedColumns, type SavedRow, type SavedRowChanges } from './manifest.ts';
import { cannotUndo } from './refusals.ts';
import type { SavedValues } from './values.ts';

/** The rows that a step is about to write in one table. */
type Before = KeyedColumns & Pick<WrittenRows, 'where'> & { readonly rows: readonly SavedRow[] };

/** Saves the reference rows that one step writes, as they are before and after it, inside its transaction. */
export class RowRecorder {
  readonly #values: SavedValues;
  readonly #folder: UndoFolder;
  readonly #tables: readonly WrittenRows[];
  readonly #writes: readonly ServerOperation[];
  #before: Before[] = [];

  constructor(values: SavedValues, folder: UndoFolder, { operations }: PlanStep, tables: readonly WrittenRows[]) {
    const { opening = [], closing = [] } = values.database.provider.rows;
    this.#values = values;
    this.#folder = folder;
    this.#tables = tables;
    this.#writes = operations.slice(opening.length, operations.length - closing.length);
  }

  async around(operations: readonly ServerOperation[], send: () => Promise<void>): Promise<void> {
    const includes = (at: number): boolean => operations.some((operation) => operation === this.#writes.at(at));
    if (includes(0)) await this.#readBefore();
    await send();
    if (!includes(-1)) return;
    const added: SavedRowChanges[] = [];
    for (const before of this.#before) {
      const { table, key, columns, where } = before;
      const changes = await this.#values.reading(table, () => this.#changesSince(before));
      added.push({ table, key, columns, where, ...(await this.#folder.writeRows('rows', [changes])) });
    }
    await this.#folder.record({ rowChanges: [...this.#folder.manifest.rowChanges, ...added] });
  }

  async #readBefore(): Promise<void> {
    const values = this.#values;
    const { lock } = values.storage;
    this.#before = [];
    for (const { table, key: names, where } of this.#tables) {
      const stored = (await values.storageOf(table)).columns.filter(({ implicit }) => !implicit);
      const key = stored.filter(({ name }) => names.includes(name));
      const source = { table, key, columns: stored.filter((column) => !key.includes(column)), where };
      // A lock of the session would end the step's transaction, so there the rows are locked.
      const read = (): Promise<SavedRow[]> => values.reading(table, () => this.#read(source));
      this.#before.push({ ...source, rows: await withWritersOut(values, lock ? [] : [table], read) });
    }
  }

  async #read(source: Omit<Before, 'rows'>): Promise<SavedRow[]> {
    const rows = await this.#values.rowsWhere(source, `${source.where} ${this.#values.storage.lock?.rows ?? ''}`);
    const keyed = rows.filter((row) => !row.slice(0, source.key.length).includes(null));
    if (new Set(keyed.map((row) => keyOf(source, row))).size === rows.length) return rows;
    const message = `An undo could not find the rows of ${nameLabel(source.table)} again, because some share a key or have NULL in it.`;
    throw cannotUndo(message, 'Give the listed rows a key that is unique.');
  }

  async #changesSince(before: Before): Promise<SavedRow[]> {
    const absent = [...before.key, ...before.columns].map(() => null);
    const after = indexBy(await this.#read(before), (row) => keyOf(before, row));
    const changes: SavedRow[] = [];
    for (const row of before.rows) {
      // The step may have given the key another spelling that the column takes for equal.
      const now = after.get(keyOf(before, row)) ?? [...(await this.#values.lookUp(before, [row])).values()][0];
      if (now) after.delete(keyOf(before, now));
      if (JSON.stringify(now) !== JSON.stringify(row)) changes.push([...row, ...(now ?? absent)]);
    }
    return [...changes, ...[...after.values()].map((row) => [...absent, ...row])];
  }
}
