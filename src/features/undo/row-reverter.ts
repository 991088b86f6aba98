import { isDatabaseError } from '../../core/connection/database-error.ts';
import { underSavepoint } from '../../core/connection/savepoint.ts';
import { applyRenames } from '../../core/schema/apply-renames.ts';
import { nameKey, nameLabel } from '../../core/schema/common.ts';
import type { Edit } from '../../core/schema/edit.ts';
import { Renames } from '../../core/schema/renames.ts';
import { emptyTable, referencedTable, type ForeignKey, type Table } from '../../core/schema/table.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { ForeignKeys, unlistedKeys } from '../../planner/reference-data/foreign-keys.ts';
import type { IncomingKey } from '../../planner/row-rules.ts';
import { RefusalError } from '../../support/errors.ts';
import type { UndoFolder } from './folder.ts';
import { withTriggersOff } from './locks.ts';
import { keyOf, namesOf, type SavedRow, type SavedRowChanges } from './manifest.ts';
import type { RowPatch, SavedValues } from './values.ts';

/** One row that the apply wrote. It has no `before` if it was inserted, and no `after` if it was deleted. */
interface RowChange {
  readonly set: SavedRowChanges;
  readonly table: Table;
  readonly before?: SavedRow;
  readonly after?: SavedRow;
}

type Inserted = RowChange & { readonly after: SavedRow };

interface Write {
  readonly change: RowChange;
  /** Resolves to false if a row still refers to the one that it would delete. */
  readonly run: () => Promise<boolean | void>;
  /** Whether a constraint stopped it the last time. */
  rejected?: boolean;
}

/**
 * Takes back what the apply did to reference rows, in the schema that it left. A value that has been written since stays,
 * and so does an inserted row that has been changed or is referred to.
 */
export class RowReverter {
  /** The foreign keys that the apply added to or from these tables. They must go first, since they may need the rows. */
  readonly obstructions: readonly Edit[];
  readonly #values: SavedValues;
  readonly #folder: UndoFolder;
  readonly #tables: readonly Table[];
  readonly #foreignKeys: ForeignKeys;
  readonly #incoming = new Map<Table, readonly IncomingKey[]>();
  #kept = 0;

  constructor(values: SavedValues, folder: UndoFolder) {
    const { metaStore, provider, target } = values.database;
    const { before, renames, rowChanges } = folder.manifest;
    const written = new Set(rowChanges.map(({ table }) => nameKey(table)));
    const signatureOf = (table: Table, key: ForeignKey): string =>
      JSON.stringify([nameKey(table), key.columns, nameKey(referencedTable(key))]);
    const former = applyRenames(before.schema, new Renames(renames), dialectOf(target.server.provider));
    const old = new Set(former.tables.flatMap((table) => table.foreignKeys.map((key) => signatureOf(table, key))));
    const { schema } = metaStore.catalog;
    const isAdded = (table: Table, key: ForeignKey): boolean =>
      [table, referencedTable(key)].some((end) => written.has(nameKey(end))) && !old.has(signatureOf(table, key));
    this.obstructions = (provider.rows.enforcesKeys ? schema.tables : []).flatMap((table) =>
      table.foreignKeys
        .filter((key) => isAdded(table, key))
        .map((object): Edit => ({ action: 'drop', subject: { kind: 'foreignKey', table, object } })),
    );
    this.#tables = schema.tables.map((table) => ({
      ...table,
      foreignKeys: table.foreignKeys.filter((key) => !isAdded(table, key)),
    }));
    this.#foreignKeys = new ForeignKeys({ ...schema, tables: this.#tables });
    this.#values = values;
    this.#folder = folder;
  }

  /** Resolves to the number of rows that were left, wholly or in part, as later writes made them. */
  async revert(): Promise<number> {
    const changes = await this.#load();
    const tables = [...new Set(changes.map(({ table }) => table))];
    const { provider, session, metaStore } = this.#values.database;
    for (const table of tables) {
      const outside = await unlistedKeys(provider.rows, session, table, metaStore.catalog.schema);
      this.#incoming.set(table, [...this.#foreignKeys.to(table), ...outside]);
    }
    const children = [...this.#incoming.values()].flat().map(({ child }) => child);
    await withTriggersOff(this.#values, tables, () => this.#revertAll(changes), children);
    return this.#kept;
  }

  /** Where an interrupted apply recorded a row twice, the later record is the one that took effect. */
  async #load(): Promise<RowChange[]> {
    const changes = new Map<string, RowChange>();
    for (const set of this.#folder.manifest.rowChanges) {
      const table = this.#tables.find((one) => nameKey(one) === nameKey(set.table)) ?? emptyTable(set.table);
      for await (const lines of this.#folder.readRows(set)) {
        for (const line of lines) {
          const halves = [line.slice(0, line.length / 2), line.slice(line.length / 2)];
          const [before, after] = halves.map((row) => (row[0] === null ? undefined : row));
          changes.set(`${nameKey(table)}\0${keyOf(set, after ?? before ?? [])}`, { set, table, before, after });
        }
      }
    }
    return [...changes.values()];
  }

  async #revertAll(changes: readonly RowChange[]): Promise<void> {
    const writes: Write[] = [];
    for (const change of changes) {
      const run = await this.#reversalOf(change);
      if (run) writes.push({ change, run });
    }
    const waiting = await this.#inAnyOrder(writes);
    await this.#unlink(waiting.flatMap(({ change }) => (change.before ? [] : (change as Inserted))));
    const left = await this.#inAnyOrder(waiting);
    const table = left.find(({ rejected }) => rejected)?.change.table;
    if (table) {
      const message = `A listed row of ${nameLabel(table)} cannot be put back, because a later write is in its way.`;
      const hint = 'Look for a row that has taken one of its unique values, or for a deleted row that it refers to.';
      throw new RefusalError('cannot-undo', message, { hint });
    }
    this.#kept += left.length;
  }

  /** Undefined if the row is to stay as it is now. */
  async #reversalOf(change: RowChange): Promise<Write['run'] | undefined> {
    const { set, table, before, after } = change;
    const [now] = (await this.#values.lookUp(set, [after ?? before ?? []])).values();
    if (same(now, before)) return undefined;
    if (before && after && now) {
      const due = [...before.keys()].filter((at) => before[at] !== after[at] && before[at] !== now[at]);
      if (due.some((at) => now[at] !== after[at])) this.#kept++;
      const patch = before.map((value, at) => (due.includes(at) && now[at] === after[at] ? value : undefined));
      const { autoUpdated } = await this.#values.storageOf(table);
      return () => this.#patch(set, now, patch, autoUpdated);
    }
    if (same(now, after))
      return () => (before ? this.#values.insert(table, columnsOf(set), [before]) : this.#delete(change as Inserted));
    this.#kept++;
    return undefined;
  }

  #patch(set: SavedRowChanges, row: SavedRow, patch: RowPatch, autoUpdated?: readonly string[]): Promise<void> {
    const target = { ...set, columns: columnsOf(set) };
    return this.#values.update(target, [[...row.slice(0, set.key.length), ...patch]], autoUpdated);
  }

  /** It never sets off a cascade. */
  async #delete(change: Inserted): Promise<boolean> {
    if (await this.#isReferredTo(change, [change])) return false;
    await this.#values.delete(change.set, change.after);
    return true;
  }

  /** Tries each write in turn until no more succeed, and resolves to those that are left. */
  async #inAnyOrder(writes: readonly Write[]): Promise<Write[]> {
    const left: Write[] = [];
    for (const write of writes) {
      write.rejected = false;
      const result = await underSavepoint(this.#values.database.session, write.run).catch((error: unknown) => {
        if (!isDatabaseError(error, 'constraint-violation')) throw error;
        write.rejected = true;
      });
      if (result === false || write.rejected) left.push(write);
    }
    // A chain of rows that wait for each other is cleared in one pass from its other end.
    return left.length > 0 && left.length < writes.length ? this.#inAnyOrder(left.reverse()) : left;
  }

  /** Finds the rows that only each other refer to, and sets those references to NULL. */
  async #unlink(rows: readonly Inserted[]): Promise<void> {
    const free: Inserted[] = [];
    for (const row of rows) if (!(await this.#isReferredTo(row, rows))) free.push(row);
    if (free.length < rows.length) return this.#unlink(free);
    for (const { set, table, after } of rows) {
      const links = new Set(this.#foreignKeys.from(table).flatMap(({ columns }) => columns));
      const nullable = namesOf(table.columns.filter(({ name, notNull }) => links.has(name) && !notNull));
      const patch = columnsOf(set).map(({ name }) => (nullable.includes(name) ? null : undefined));
      await this.#patch(set, after, patch);
    }
  }

  /** Whether any row but those of `except` refers to this one. */
  async #isReferredTo(row: Inserted, except: readonly Inserted[]): Promise<boolean> {
    for (const reference of this.#incoming.get(row.table) ?? []) {
      const wanted = valuesOf(row, reference.parentColumns);
      // A generated column is not saved, so what refers to it cannot be told.
      if (wanted.includes(undefined)) return true;
      const known = except.filter(
        (one) => one.table === reference.child && same(valuesOf(one, reference.columns), wanted),
      );
      if (await this.#hasMoreReferrers(row, reference, known.length)) return true;
    }
    return false;
  }

  #hasMoreReferrers(row: Inserted, { child, columns, parentColumns }: IncomingKey, than: number): Promise<boolean> {
    const { storage, database } = this.#values;
    const forms = columns.map((name, at) => ({
      ...columnsOf(row.set).find((one) => one.name === parentColumns[at]),
      name,
    }));
    const where = this.#values.match(forms, valuesOf(row, parentColumns));
    const ask = (): Promise<boolean> => this.#values.hasMoreRowsThan(child, than, where);
    return storage.unfiltered?.(database.session, child, ask) ?? ask();
  }
}

function columnsOf({ key, columns }: SavedRowChanges): SavedRowChanges['columns'] {
  return [...key, ...columns];
}

function valuesOf({ set, after }: Inserted, names: readonly string[]): RowPatch {
  return names.map((name) => after[namesOf(columnsOf(set)).indexOf(name)]);
}

function same(a: RowPatch | undefined, b: RowPatch | undefined): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}
