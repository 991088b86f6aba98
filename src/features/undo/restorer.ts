import { isDatabaseError } from '../../core/connection/database-error.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import { traitOf } from '../../core/operation/traits.ts';
import { nameKey, nameLabel } from '../../core/schema/common.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import { emptyTable } from '../../core/schema/table.ts';
import { checkInterruption } from '../../executor/interruption.ts';
import { findTable } from '../../planner/future-rows.ts';
import type { Hazard } from '../../planner/hazard.ts';
import type { PlanStep } from '../../planner/plan.ts';
import { RefusalError, TrueupError } from '../../support/errors.ts';
import { counted } from '../../support/words.ts';
import { digestOfBoth, type UndoFolder } from './folder.ts';
import { withTriggersOff } from './locks.ts';
import { keyOf, namesOf, type SavedValueSet } from './manifest.ts';
import { hasOldType, isCarried, reviewSet, type DueColumn, type DueSet, type ReviewedSet } from './review.ts';
import type { RowPatch, SavedValues } from './values.ts';

export interface RestorerOptions {
  /** Throws unless the undo may go ahead with these. */
  readonly admit: (hazards: readonly Hazard[]) => void;
  /** Called when something has been written for good, outside the steps. */
  readonly onEffect: () => void;
  readonly onNotice?: (message: string) => void;
}

/**
 * Writes the saved values back. Where DDL is transactional, the locks under which the sets were reviewed are still held.
 * Elsewhere each set is reviewed again under the lock in which it is written.
 */
export class Restorer {
  readonly #values: SavedValues;
  readonly #folder: UndoFolder;
  readonly #options: RestorerOptions;
  /** Each with only the columns that are yet to be written. */
  readonly #sets: Map<number, ReviewedSet>;
  #step: PlanStep | undefined;
  /** Whether the sets of the step under way have been reviewed under its lock. */
  #isReviewed = false;

  constructor(values: SavedValues, folder: UndoFolder, sets: readonly ReviewedSet[], options: RestorerOptions) {
    this.#values = values;
    this.#folder = folder;
    this.#options = options;
    this.#sets = new Map(sets.map((set) => [set.index, set]));
  }

  beforeStep(step: PlanStep | undefined): void {
    [this.#step, this.#isReviewed] = [step, false];
  }

  /** Fills the helper columns that a step has built, just before it swaps them in. */
  async around(operations: readonly ServerOperation[], send: () => Promise<void>): Promise<void> {
    if (!this.#values.storage.helpers) return send();
    if (operations.some((operation) => traitOf(operation) === 'locks-tables')) {
      await send();
      return this.#reviewSwapped();
    }
    if (this.#swappedBy(operations).length > 0) await this.#reviewSwapped();
    for (const { set, helpers } of this.#swappedBy(operations)) {
      await this.#values.writing(() => this.#writeColumns(set, helpers));
      await this.#markRestored(set, [...helpers.keys()]);
    }
    await send();
    await this.#setCounters(operations);
  }

  /** A client may write to a table as soon as it is back, and must not be given the number of a saved row. */
  async #setCounters(operations: readonly ServerOperation[]): Promise<void> {
    const created = operations
      .flatMap((operation) => (operation.type === 'CREATE_TABLE' ? toEdits(operation) : []))
      .flatMap(({ subject }) => (subject.kind === 'table' ? nameKey(subject.object) : []));
    const sets = [...this.#sets.values()].filter(({ saved }) => created.includes(nameKey(saved.table)));
    for (const sql of sets.flatMap(({ saved }) => saved.counters)) await this.#values.database.session.run(sql);
  }

  /** Whole tables come first, since one may be a partition whose rows have saved columns too. */
  async restoreRest(): Promise<void> {
    const { database } = this.#values;
    const { transactionalDdl } = database.execution;
    const isWhole = ({ saved }: DueSet): number => Number(saved.kind === 'table');
    const sets = [...this.#sets.values()].sort((a, b) => isWhole(b) - isWhole(a));
    // The triggers that are to be suspended are taken from the catalog.
    if (sets.length > 0 && !this.#values.storage.withoutTriggers) await database.metaStore.update();
    for (const set of sets) {
      await withTriggersOff(this.#values, [set.saved.table], async () => {
        if (isWhole(set)) return this.#writeTable(set.saved);
        // A column that the plan has converted can no longer be compared with its baseline.
        const isComparable = set.columns.every((column) => column.place < 0 || hasOldType(column));
        const reviewed = transactionalDdl || !isComparable ? set : await this.#review(set);
        return this.#writeColumns(reviewed, new Map(set.columns.map(({ old }) => [old.name, old.name])));
      });
      if (transactionalDdl) continue;
      this.#options.onEffect();
      await this.#markRestored(set, namesOf(set.saved.columns));
    }
  }

  /** The sets whose columns these operations replace, each with the helper of each such column. */
  #swappedBy(operations: readonly ServerOperation[]): { set: ReviewedSet; helpers: Map<string, string> }[] {
    const swaps = operations
      .flatMap((operation) => toEdits(operation))
      .flatMap(({ action, subject }) => (action === 'alter' && subject.kind === 'column' ? subject : []));
    return [...this.#sets.values()].flatMap((set) => {
      const own = swaps.filter(({ table }) => nameKey(table) === nameKey(set.saved.table));
      const helpers = new Map(
        own.flatMap(({ object: { name, renamedFrom } }) =>
          renamedFrom !== undefined && set.columns.some(({ old }) => old.name === name) ? [[name, renamedFrom]] : [],
        ),
      );
      return helpers.size > 0 && set.saved.kind === 'columns' ? { set, helpers } : [];
    });
  }

  /** It comes before the step's first change, so that a refusal leaves the table as it is. */
  async #reviewSwapped(): Promise<void> {
    if (this.#isReviewed) return;
    for (const { set } of this.#swappedBy(this.#step?.operations ?? [])) {
      const reviewed = await this.#review(set);
      const missed = set.columns.find((column) => isCarried(reviewed, column) && !isCarried(set, column));
      if (missed) {
        const message = `${nameLabel(set.saved.table)}.${missed.old.name} was written while the undo was under way.`;
        throw new RefusalError('schema-drift', message, {
          hint: 'Run the command again, and it will keep that value.',
        });
      }
      this.#sets.set(set.index, reviewed);
    }
    this.#isReviewed = true;
  }

  /** By now the renames have been taken back. */
  async #review(set: DueSet): Promise<ReviewedSet> {
    const columns = set.columns.map((one): DueColumn => ({
      ...one,
      live: one.live && { ...one.live, name: one.old.name },
    }));
    const reviewed = await reviewSet(this.#values, this.#folder, { ...set, columns, current: set.saved });
    this.#options.admit(reviewed.hazards);
    return reviewed;
  }

  async #markRestored(set: ReviewedSet, names: readonly string[]): Promise<void> {
    const { restored = [] } = this.#folder.manifest.valueSets[set.index] ?? {};
    await this.#folder.recordSet(set.index, { restored: [...new Set([...restored, ...names])] });
    const columns = set.columns.filter(({ old }) => !names.includes(old.name));
    if (columns.length > 0) this.#sets.set(set.index, { ...set, columns });
    else this.#sets.delete(set.index);
  }

  async #writeTable(saved: SavedValueSet): Promise<void> {
    const values = this.#values;
    const label = nameLabel(saved.table);
    const found = await values.tally(saved);
    if (found.digest === saved.digest) return;
    const table = findTable(this.#folder.manifest.before.schema, saved.table) ?? emptyTable(saved.table);
    // Clients may have written since the table was created. Their rows stay, if a key shows that none is a saved one.
    const hasOthers = found.rows > 0 && !saved.movedSome;
    const message = `${label} holds ${counted(found.rows, 'row')}, and they are not the saved ones.`;
    const notEmpty = new TrueupError('table-not-empty', message, { hint: 'Move them elsewhere, and empty it.' });
    if (hasOthers && !table.primaryKey) throw notEmpty;
    for await (const rows of this.#folder.readRows(saved)) {
      await checkInterruption(values.signal);
      await values.insert(table, saved.columns, rows).catch((error: unknown) => {
        throw hasOthers && isDatabaseError(error, 'constraint-violation') ? notEmpty : error;
      });
    }
    if ((await values.tally(saved)).digest !== digestOfBoth(found, saved)) throw notRestored(saved);
    this.#options.onNotice?.(`Restored ${counted(saved.rows, 'row')} of ${label}.`);
  }

  /** `targets` gives, for each column that is to be written, the one that takes its values. */
  async #writeColumns({ saved, writes }: ReviewedSet, targets: ReadonlyMap<string, string>): Promise<void> {
    const values = this.#values;
    const { table, key, overwritten, computed } = saved;
    const written = saved.columns.flatMap((column, at) => {
      const name = targets.get(column.name);
      const keeps = writes.certain && !computed.includes(column.name);
      const kept = keeps ? writes.columns.get(overwritten.indexOf(column.name))?.changed : undefined;
      return name === undefined ? [] : { column: { ...column, name }, at: key.length + at, kept };
    });
    const target = { table, key, columns: written.map(({ column }) => column) };
    const { autoUpdated } = await values.storageOf(table);
    for await (const rows of this.#folder.readRows(saved)) {
      await checkInterruption(values.signal);
      const patches = rows.map((row): RowPatch => {
        const id = keyOf(saved, row);
        return [...row.slice(0, key.length), ...written.map(({ at, kept }) => (kept?.has(id) ? undefined : row[at]))];
      });
      await values.update(target, patches, autoUpdated);
      const found = await values.lookUp(target, rows);
      const differs = rows.some((row, number) =>
        found.get(keyOf(saved, row))?.some((value, at) => ![value, undefined].includes(patches[number]?.[at])),
      );
      if (differs) throw notRestored(saved);
    }
    const kept = written.reduce((sum, one) => sum + (one.kept?.size ?? 0), 0);
    const exception = kept > 0 ? `, and kept ${counted(kept, 'value')} from after the apply` : '';
    if (saved.rows > 0)
      this.#options.onNotice?.(`Restored ${counted(saved.rows, 'row')} of ${nameLabel(table)}${exception}.`);
  }
}

function notRestored({ table }: SavedValueSet): TrueupError {
  return new TrueupError('not-restored', `The rows of ${nameLabel(table)} did not read back as they were saved.`);
}
