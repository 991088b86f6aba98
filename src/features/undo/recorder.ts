import type { ServerOperation } from '../../core/operation/server-operation.ts';
import { hasTrait } from '../../core/operation/traits.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { nameKey, nameLabel, type QualifiedName } from '../../core/schema/common.ts';
import { Renames } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';
import type { HazardPolicy } from '../../executor/gate.ts';
import type { ApplyHook, RunnerOptions } from '../../executor/job.ts';
import type { Plan, PlanStep, WrittenRows } from '../../planner/plan.ts';
import type { Database } from '../../providers/database.ts';
import { sqlScript } from '../../providers/sql-script.ts';
import { writeSchema } from '../../spec/write.ts';
import { messageOf, PartialError, RefusalError } from '../../support/errors.ts';
import { counted } from '../../support/words.ts';
import { differences, fingerprintOf, inventoryOf, scopeIn, withKinds, type Scope } from '../fingerprint.ts';
import { describeCatalog } from '../inspect.ts';
import { withRenamesUndone } from '../migrations/reversal.ts';
import { planGoalOf, renamesDone, reversibleRenames } from '../recovery/reverse-renames.ts';
import { UndoFolder } from './folder.ts';
import { previewUndo } from './goals.ts';
import { mismatchOf } from './identity.ts';
import { triggersToSuspend, withWritersOut } from './locks.ts';
import { findLosses } from './losses.ts';
import type { Manifest, SavedValueSet } from './manifest.ts';
import { cannotUndo, refuseNewerLosses, refuseUnsavable, unlockableTables } from './refusals.ts';
import { RowRecorder } from './row-recorder.ts';
import { Saver, saveSequences, saveValues } from './saver.ts';
import type { SavedValues } from './values.ts';

export interface UndoRecorderOptions extends RunnerOptions, HazardPolicy {
  readonly undoDir: string;
  readonly online?: boolean;
  /** Plans afresh, since a saved plan keeps only what performing it needs. */
  readonly replan: () => Promise<Plan>;
}

/** Saves, before an apply changes anything, all that it would destroy. */
export class UndoRecorder implements ApplyHook<Plan> {
  readonly #database: Database;
  readonly #values: SavedValues;
  readonly #desired: Schema;
  readonly #scope: Scope;
  readonly #options: UndoRecorderOptions;
  readonly #folder: UndoFolder;
  /** Whether this run began the folder, which is then of no use unless something changes. */
  #began = false;
  #steps: readonly PlanStep[] = [];
  /** The step that writes reference rows, as the planner made it. */
  #rowStep: PlanStep | undefined;
  #saver: Saver | undefined;
  #rowRecorder: RowRecorder | undefined;

  constructor(values: SavedValues, desired: Schema, scope: Scope, options: UndoRecorderOptions) {
    this.#database = values.database;
    this.#values = values;
    this.#desired = desired;
    // All must come back as it was, grants included, whether or not the spec manages it.
    this.#scope = withKinds(scope);
    this.#options = options;
    this.#folder = new UndoFolder(options.undoDir);
  }

  async hasWork(): Promise<boolean> {
    const manifest = await this.#unfinished();
    return manifest?.goal === fingerprintOf(this.#desired);
  }

  async beforeChanges(plan: Plan): Promise<void> {
    const { metaStore, execution } = this.#database;
    const { online, commitEvery, replan } = this.#options;
    const planned = plan.steps.some(({ stored }) => stored) ? await replan() : plan;
    const resumes = !this.#began && (await this.#resumes());
    const oneTransaction =
      execution.transactionalDdl &&
      commitEvery === undefined &&
      !online &&
      !resumes &&
      plan.steps.every(({ transaction }) => transaction === 'shared');
    this.#steps = plan.steps;
    this.#rowStep = planned.steps.find(({ referenceRows }) => referenceRows);
    if (resumes) refuseNewerLosses(plan, this.#folder.manifest);
    const unlockable = await (resumes ? this.#findUnlockable() : this.#save(planned, oneTransaction));
    this.#saver = new Saver(this.#values, this.#folder, {
      ...this.#options,
      oneTransaction,
      unlockable,
      movesRows: movesRows(plan),
    });
    if (resumes) this.#saver.resume(metaStore.catalog);
  }

  async beforeStep(done: number): Promise<void> {
    this.#saver?.beforeStep(done);
    this.#rowRecorder = undefined;
    const step = this.#steps[done];
    if (!step || !this.#rowStep || step.sql.join() !== this.#rowStep.sql.join()) return;
    // An undo takes the rows back first, and then expects the columns as they are now.
    await this.#saver?.seal();
    this.#rowRecorder = new RowRecorder(this.#values, this.#folder, step, this.#writtenRows(this.#folder.manifest));
  }

  around(operations: readonly ServerOperation[], send: () => Promise<void>): Promise<void> {
    return (this.#rowRecorder ?? this.#saver)?.around(operations, send) ?? send();
  }

  async beforeCommit(): Promise<void> {
    await this.#saver?.seal();
  }

  async succeeded(): Promise<void> {
    if (!this.#saver && !(await this.hasWork())) return;
    const { catalog } = this.#database.metaStore;
    await this.#folder.record({ state: 'applied', after: inventoryOf(catalog, this.#folder.manifest.scope) });
    // The apply has succeeded, and the undo works without what follows.
    try {
      const { steps, server } = await previewUndo(this.#database, this.#folder.manifest, catalog);
      const heading = '-- For reading: "trueup undo" makes these changes in stages, with the saved values between.\n\n';
      await this.#folder.write('reverse.sql', heading + (await sqlScript(steps, server, { annotated: true })));
    } catch (error) {
      this.#options.onNotice?.(`The reverse plan could not be written: ${messageOf(error)}`);
    }
  }

  async failed(_: unknown, report: unknown): Promise<unknown> {
    if (this.#began && !(report instanceof PartialError)) await this.#folder.empty().catch(() => {});
    return report;
  }

  /** The folder's manifest, if that is of an apply to this database which has not finished. */
  async #unfinished(): Promise<Manifest | undefined> {
    const manifest = await this.#folder.open();
    return manifest?.state === 'applying' && !(await mismatchOf(manifest, this.#values)) ? manifest : undefined;
  }

  /** Whether this finishes an apply that has saved values in the folder. It refuses a folder that another needs. */
  async #resumes(): Promise<boolean> {
    const state = (await this.#folder.open())?.state;
    if (state === undefined || state === 'saving') return false;
    const unfinished = await this.#unfinished();
    if (unfinished && cameToNothing(unfinished, this.#database.metaStore.catalog)) return false;
    if (unfinished?.goal === fingerprintOf(this.#desired)) return true;
    throw new RefusalError('undo-dir-in-use', `${this.#folder.path} holds the undo of another apply.`, {
      hint: 'Name a new folder.',
    });
  }

  /** Leaves out the tables that the apply creates, which an undo drops. */
  #writtenRows({ before, renames }: Pick<Manifest, 'before' | 'renames'>): WrittenRows[] {
    const renamed = new Renames(renames);
    const old = new Set(before.schema.tables.map((table) => nameKey({ ...table, name: renamed.newName(table) })));
    return this.#rowStep?.referenceRows?.().filter(({ table }) => old.has(nameKey(table))) ?? [];
  }

  /** For an apply that is being finished, whose tables may have their new names by now. */
  #findUnlockable(): Promise<Set<string>> {
    const { schema } = this.#database.metaStore.catalog;
    const { valueSets, renames } = this.#folder.manifest;
    const done = renamesDone(new Renames(renames), schema);
    const waiting = valueSets.filter(({ begun, kind }) => !begun || kind === 'nulls');
    const nameNow = (table: QualifiedName): QualifiedName => ({ ...table, name: done.newName(table) });
    return unlockableTables(this.#values, waiting, this.#options, nameNow);
  }

  /** Resolves to the keys of the tables that writers may not be kept out of. */
  async #save(plan: Plan, oneTransaction: boolean): Promise<Set<string>> {
    const [values, folder] = [this.#values, this.#folder];
    const { session, provider, metaStore } = this.#database;
    const before = metaStore.catalog;
    const scope = scopeIn(before, this.#desired, this.#scope);
    const goal = planGoalOf(this.#database, this.#desired, before, scope);
    refuseUnsavable(plan);
    const losses = await findLosses(values, before, goal, plan, scope);
    if (!oneTransaction && movesRows(plan) && losses.valueSets.some(({ kind }) => kind !== 'table'))
      throw cannotUndo(
        'Columns cannot be saved again while the plan moves rows between tables.',
        'Leave out --commit-every.',
      );
    const unlockable = await unlockableTables(values, losses.valueSets, this.#options);
    const renames = reversibleRenames(goal);
    const listed = this.#writtenRows({ before, renames }).map(({ table }) => ({
      ...table,
      name: goal.renames.oldName(table),
    }));
    await triggersToSuspend(values, listed);

    this.#began = true;
    await folder.create();
    await folder.empty();
    const identity = await values.storage.identify(session);
    const nothing = { valueSets: [], rowChanges: [], sequences: [], counters: [] };
    await folder.record({
      state: 'saving',
      goal: fingerprintOf(this.#desired),
      identity,
      scope,
      renames,
      ...nothing,
      before,
    });
    await folder.write(
      'before.yaml',
      writeSchema(
        withRenamesUndone(describeCatalog(before, provider, scope, this.#desired).schema, goal.renames),
        'yaml',
      ),
    );
    const valueSets: SavedValueSet[] = [];
    for (const valueSet of losses.valueSets) {
      const { table, kind } = valueSet;
      const saved = await withWritersOut(values, oneTransaction ? [table] : [], () =>
        saveValues(values, folder, valueSet),
      );
      valueSets.push({ ...valueSet, ...saved });
      if (kind !== 'reversible')
        this.#options.onNotice?.(`Saved ${counted(saved.rows, 'row')} of ${nameLabel(table)} in ${folder.path}.`);
    }
    const counters = await saveSequences(values, losses.sequences, oneTransaction);
    for (const { table, column } of losses.counted) {
      const read = (): Promise<string[]> => values.storage.counters(session, table, [column], true);
      counters.push(...(await withWritersOut(values, oneTransaction ? [table] : [], read)));
    }
    await folder.record({ state: 'applying', valueSets, sequences: losses.sequences, counters });
    return unlockable;
  }
}

function movesRows({ steps }: Plan): boolean {
  return steps.some((step) => hasTrait(step, 'sets-aside'));
}

/** Backfills and reference rows leave no trace in the schema, so a folder that has seen either is never taken to be idle. */
function cameToNothing({ before, scope, valueSets, rowChanges }: Manifest, now: Catalog): boolean {
  const hasWritten = rowChanges.length > 0 || valueSets.some(({ kind, begun }) => kind === 'nulls' && begun);
  return !hasWritten && differences(inventoryOf(before, scope), inventoryOf(now, scope)).length === 0;
}
