import { ServerOperation } from '../../core/operation/server-operation.ts';
import { tablesLockedAfter } from '../../core/operation/traits.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
import { Renames } from '../../core/schema/renames.ts';
import type { RunnerOptions } from '../../executor/job.ts';
import { limitsOf } from '../../executor/limits.ts';
import { findTable } from '../../planner/future-rows.ts';
import { renamesDone } from '../recovery/reverse-renames.ts';
import { findWrites, writeBaseline, type Writes } from './baseline.ts';
import { DestroyedValues } from './destroyed-values.ts';
import type { UndoFolder } from './folder.ts';
import { perform, withWritersOut } from './locks.ts';
import { namesOf, renamedValueSet, type SavedFile, type SavedValueSet, type ValueSet } from './manifest.ts';
import { refuseUnmatchable } from './refusals.ts';
import type { SavedValues } from './values.ts';

export interface SaverOptions extends RunnerOptions {
  /** Whether the transaction in which the values were first saved also destroys them. */
  readonly oneTransaction: boolean;
  /** Whether the plan moves rows between tables, so that a partition may lose some before it is dropped. */
  readonly movesRows: boolean;
  /** The keys of the tables that are too large to keep writers out of, under their old names. */
  readonly unlockable: ReadonlySet<string>;
}

/** Writes the values to a new file of the folder. The set has its present names. */
export async function saveValues(
  values: SavedValues,
  folder: UndoFolder,
  valueSet: ValueSet,
): Promise<SavedFile & Pick<SavedValueSet, 'counters'>> {
  const { kind, table, key, columns } = valueSet;
  const saved = await values.reading(table, async () => {
    if (kind === 'table' || key.length > 0) return folder.writeRows('values', values.read(valueSet));
    await refuseUnmatchable(values, valueSet);
    return folder.writeRows('values', []);
  });
  const counted = kind === 'table' || kind === 'columns' ? namesOf(columns) : [];
  return { ...saved, counters: await values.storage.counters(values.database.session, table, counted) };
}

/**
 * Sees to it that no write comes between the saving of values, their destruction, and the baseline of what replaced
 * them. Unless one transaction spans all three, it saves them again under the lock of the statement that destroys them.
 * Value sets go by their places in the manifest.
 */
export class Saver {
  readonly #values: SavedValues;
  readonly #folder: UndoFolder;
  readonly #options: SaverOptions;
  /** A plan's renames come before its other steps. */
  readonly #renames: Renames;
  /** The step that destroyed each set's values, or -1 for one of an earlier apply. */
  readonly #destroyedBy = new Map<number, number>();
  /** The sets whose tables are still locked and whose baselines are due, with the writes that came before that lock. */
  readonly #unsealed = new Map<number, Writes | undefined>();
  #step = -1;
  /** Whether the plan's own steps have tables locked. */
  #locked = false;

  constructor(values: SavedValues, folder: UndoFolder, options: SaverOptions) {
    this.#values = values;
    this.#folder = folder;
    this.#options = options;
    this.#renames = new Renames(folder.manifest.renames);
    if (options.oneTransaction)
      for (const index of folder.manifest.valueSets.keys()) this.#unsealed.set(index, undefined);
  }

  /** For finishing an interrupted apply: notes which values it has destroyed, which must stay as it saved them. */
  resume({ schema }: Catalog): void {
    const { valueSets, before } = this.#folder.manifest;
    const renames = renamesDone(this.#renames, schema);
    const typesIn = (within: typeof schema, { table, columns }: ValueSet): string => {
      const stored = findTable(within, table)?.columns.filter(({ generated }) => !generated);
      return JSON.stringify(columns.map(({ name }) => stored?.find((column) => column.name === name)?.type));
    };
    for (const [index, saved] of valueSets.entries()) {
      const isIntact = typesIn(schema, renamedValueSet(saved, renames)) === typesIn(before.schema, saved);
      if (saved.kind === 'nulls' ? saved.begun : !isIntact) this.#destroyedBy.set(index, -1);
    }
  }

  beforeStep(done: number): void {
    // A step that comes again has been rolled back, with all that followed it.
    if (done <= this.#step) {
      for (const [index, step] of this.#destroyedBy) if (step >= done) this.#destroyedBy.delete(index);
      this.#unsealed.clear();
      this.#locked = false;
    }
    this.#step = done;
  }

  async around(operations: readonly ServerOperation[], send: () => Promise<void>): Promise<void> {
    const { oneTransaction, movesRows } = this.#options;
    if (oneTransaction && !movesRows) return send();
    this.#locked = tablesLockedAfter(operations, this.#locked);
    const statement = new DestroyedValues(operations, this.#values);
    const { valueSets, sequences } = this.#folder.manifest;
    const dropped = statement.edits.filter(({ action, subject }) => action === 'drop' && subject.kind === 'sequence');
    const going = sequences.filter((one) =>
      dropped.some(({ subject }) => nameKey(subject.object as QualifiedName) === nameKey(one)),
    );
    if (going.length > 0) return this.#dropSequences(going, send);
    const due = [...valueSets.keys()].filter(
      (index) =>
        (!oneTransaction || valueSets[index]?.kind === 'table') && this.#columnsHit(index, statement).length > 0,
    );
    if (due.length === 0) return send();

    if (due.some((index) => this.#options.unlockable.has(nameKey(this.#saved(index).table)))) {
      for (const index of due) await this.#prepare(index, statement);
      this.#unsealed.clear();
      return send();
    }
    const work = async (): Promise<void> => {
      for (const index of due) await this.#prepare(index, statement);
      await (statement.inBatches ? perform(this.#values, operations.map(unbatched)) : send());
    };
    return this.#holding(
      due.map((index) => this.#current(index).table),
      statement,
      work,
    );
  }

  /** Writes the baselines that are due. The locks under which the values were destroyed must still be held. */
  async seal(): Promise<void> {
    for (const [index, known] of this.#unsealed) {
      const current = this.#current(index);
      if (current.overwritten.length === 0) continue;
      await this.#folder.recordSet(index, {
        baseline: await writeBaseline(this.#values, this.#folder, current, known),
      });
    }
    this.#unsealed.clear();
  }

  /** In the plan's transaction the lock lasts, and the baselines wait for the commit. */
  async #holding(tables: QualifiedName[], { edits }: DestroyedValues, work: () => Promise<void>): Promise<void> {
    const { session, execution } = this.#values.database;
    if (session.inTransaction) return withWritersOut(this.#values, tables, work);
    const sealed = (): Promise<void> => work().then(() => this.seal());
    if (this.#locked) return sealed();
    if (!execution.transactionalDdl) return withWritersOut(this.#values, tables, sealed, edits);
    return session.transaction(
      async () => {
        await execution.locking.limitTransaction?.(session, limitsOf(this.#options));
        await withWritersOut(this.#values, tables, sealed);
      },
      { isolation: 'read-committed' },
    );
  }

  #dropSequences(sequences: QualifiedName[], send: () => Promise<void>): Promise<void> {
    return withWritersOut(this.#values, this.#values.storage.lock ? sequences : [], async () => {
      const counters = await saveSequences(this.#values, sequences, true);
      await this.#folder.record({ counters: [...this.#folder.manifest.counters, ...counters] });
      await send();
    });
  }

  /** The places of the set's columns whose values the statement changes. */
  #columnsHit(index: number, statement: DestroyedValues): number[] {
    if (statement.tables.size === 0) return [];
    const { kind, table, columns } = this.#current(index);
    if (kind === 'table') return statement.rebuilds(table) ? [0] : [];
    // The type of a column that is only filled changes none of its values.
    const effects = ['rebuilt', 'dropped', 'filled', ...(kind === 'nulls' ? [] : (['converted'] as const))] as const;
    return columns.flatMap(({ name }, at) => (statement.has(table, name, ...effects) ? at : []));
  }

  /** Saves what the statement is about to destroy. */
  async #prepare(index: number, statement: DestroyedValues): Promise<void> {
    const saved = this.#saved(index);
    if (!this.#destroyedBy.has(index)) {
      const hit = saved.kind === 'columns' ? this.#columnsHit(index, statement) : [...saved.columns.keys()];
      // The columns that a later statement destroys become a set of their own, to be saved again then.
      const rest = hit.length < saved.columns.length ? [narrowed(saved, (at) => !hit.includes(at))] : [];
      const [going = saved, ...added] = await this.#saveAll([narrowed(saved, (at) => hit.includes(at)), ...rest]);
      const movedSome = (this.#options.movesRows && saved.kind === 'table' && going.rows < saved.rows) || undefined;
      const valueSets = this.#folder.manifest.valueSets.with(index, { ...going, begun: true, movedSome });
      await this.#folder.record({ valueSets: [...valueSets, ...added] });
      this.#markDestroyed(index);
    } else if (saved.kind === 'nulls') {
      await this.#saveLaterNulls(saved);
    } else if (saved.baseline && !this.#unsealed.has(index)) {
      this.#unsealed.set(index, await findWrites(this.#values, this.#folder, this.#current(index)));
    }
  }

  /** A backfill may run again, for the rows that were written since it began. Only the column's last set sees to it. */
  async #saveLaterNulls(saved: SavedValueSet): Promise<void> {
    const { valueSets } = this.#folder.manifest;
    const isAlike = ({ kind, table, overwritten }: ValueSet): boolean =>
      kind === 'nulls' && nameKey(table) === nameKey(saved.table) && overwritten[0] === saved.overwritten[0];
    if (valueSets.findLast(isAlike) !== saved) return;
    const [later = saved] = await this.#saveAll([saved]);
    await this.#folder.record({ valueSets: [...valueSets, { ...later, begun: true }] });
    this.#markDestroyed(valueSets.length);
  }

  #markDestroyed(index: number): void {
    this.#destroyedBy.set(index, this.#step);
    this.#unsealed.set(index, undefined);
  }

  async #saveAll(valueSets: readonly SavedValueSet[]): Promise<SavedValueSet[]> {
    const all: SavedValueSet[] = [];
    for (const valueSet of valueSets) {
      const current = renamedValueSet(valueSet, this.#renames);
      const saved = await saveValues(this.#values, this.#folder, current);
      all.push({ ...valueSet, ...saved, baseline: undefined, digestAfter: undefined });
    }
    return all;
  }

  #saved(index: number): SavedValueSet {
    return this.#folder.manifest.valueSets[index] as SavedValueSet;
  }

  #current(index: number): SavedValueSet {
    return renamedValueSet(this.#saved(index), this.#renames);
  }
}

/** With `hold`, no number is drawn from then until the transaction ends. */
export async function saveSequences(
  { storage, database: { session }, signal }: SavedValues,
  sequences: readonly QualifiedName[],
  hold: boolean,
): Promise<string[]> {
  const statements: string[] = [];
  for (const sequence of sequences) {
    if (hold && storage.holdSequence) await session.run(storage.holdSequence(sequence), { signal });
    statements.push(...((await storage.sequenceCounter?.(session, sequence)) ?? []));
  }
  return statements;
}

function narrowed(valueSet: SavedValueSet, keeps: (place: number) => boolean): SavedValueSet {
  const columns = valueSet.columns.filter((_, at) => keeps(at));
  const among = (names: readonly string[]): string[] => names.filter((name) => namesOf(columns).includes(name));
  return { ...valueSet, columns, overwritten: among(valueSet.overwritten), computed: among(valueSet.computed) };
}

function unbatched(operation: ServerOperation): ServerOperation {
  return ServerOperation.of(operation.type, operation.target, { ...operation.values, BATCH_SIZE: undefined });
}
