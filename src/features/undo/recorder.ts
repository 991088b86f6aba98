import type { ApplyHook, RunnerOptions } from '../../executor/job.ts';
import { writeSchema } from '../../spec/write.ts';
import type { HazardPolicy } from '../../executor/gate.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import type { Plan, PlannedChange, PlanStep } from '../../planner/plan.ts';
import type { UndoStorage } from '../../providers/undo-storage.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { nameLabel } from '../../core/schema/common.ts';
import { Renames } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { messageOf, PartialError, RefusalError } from '../../support/errors.ts';
import { counted } from '../../support/words.ts';
import type { Database } from '../../providers/database.ts';
import { differences, fingerprintOf, inventoryOf, withKinds, type Scope } from '../fingerprint.ts';
import { describeCatalog } from '../inspect.ts';
import { withRenamesUndone } from '../migrations/reversal.ts';
import { planGoalOf, reversibleRenames } from '../recovery/reverse-renames.ts';
import { sqlScript } from '../../providers/sql-script.ts';
import { UndoFolder, type Manifest, type SavedValueSet } from './folder.ts';
import { findLosses, gapsIn } from './losses.ts';
import { previewUndo } from './goals.ts';
import { Resaver } from './resaver.ts';
import { renamedValueSet, SavedValues } from './values.ts';

export interface UndoRecorderOptions extends RunnerOptions, HazardPolicy {
  readonly undoDir: string;
  readonly online?: boolean;
}

/** Saves, before an apply changes anything, all that it would destroy. */
export class UndoRecorder implements ApplyHook<Plan> {
  readonly #database: Database;
  readonly #desired: Schema;
  readonly #scope: Scope;
  readonly #options: UndoRecorderOptions;
  readonly #folder: UndoFolder;
  readonly #undoStorage: UndoStorage;
  /** Whether this run began the folder, which is then of no use unless something changes. */
  #began = false;
  #steps: readonly PlanStep[] = [];
  #resaver: Resaver | undefined;

  constructor(
    database: Database,
    undoStorage: UndoStorage,
    desired: Schema,
    scope: Scope,
    options: UndoRecorderOptions,
  ) {
    this.#database = database;
    this.#undoStorage = undoStorage;
    this.#desired = desired;
    // All must come back as it was, grants included, whether or not the spec manages it.
    this.#scope = withKinds(scope);
    this.#options = options;
    this.#folder = new UndoFolder(options.undoDir);
  }

  async hasWork(): Promise<boolean> {
    return this.#isOurs(await this.#folder.manifest());
  }

  async beforeChanges(plan: Plan): Promise<void> {
    const now = this.#database.metaStore.catalog;
    const values = new SavedValues(this.#database, this.#undoStorage, this.#options.signal);
    const earlier = this.#began ? undefined : await this.#folder.manifest();
    const resumed = earlier?.state !== 'saving' && earlier && !this.#cameToNothing(earlier, now) ? earlier : undefined;
    if (resumed && !this.#isOurs(resumed)) {
      throw new RefusalError('undo-dir-in-use', `${this.#folder.path} holds the undo of another apply.`, {
        hint: 'Name a new folder.',
      });
    }
    const manifest = resumed ?? (await values.withSettings(() => this.#save(values, plan, now)));
    const { online, commitEvery } = this.#options;
    const oneTransaction =
      this.#database.execution.transactionalDdl &&
      commitEvery === undefined &&
      plan.steps.every(({ transaction }) => transaction === 'shared');
    this.#steps = plan.steps;
    if (oneTransaction && !online && !resumed) return;
    const options = { ...this.#options, mayBlock: this.#mayBlock };
    this.#resaver = new Resaver(this.#database, this.#folder, values, manifest, options);
    if (resumed) await this.#resaver.resume();
  }

  /** Warns, before anyone confirms the plan, of what cannot be saved exactly. */
  annotate(plan: Plan): Plan {
    const saves = plan.changes.some(
      ({ action, parts }) => action !== 'drop' && action !== 'create' && parts.some(isSavedColumn),
    );
    if (this.#mayBlock || !saves) return plan;
    const warning =
      'Writers are not to be blocked, so the undo will lack what they write to a column just before it is dropped or filled. Stop such writes first.';
    return { ...plan, warnings: [...plan.warnings, warning] };
  }

  async beforeStep(done: number): Promise<void> {
    const step = this.#steps[done];
    if (step) await this.#resaver?.beforeStep(step);
  }

  around(operations: readonly ServerOperation[], send: () => Promise<void>): Promise<void> {
    return this.#resaver?.around(operations, send) ?? send();
  }

  async succeeded(): Promise<void> {
    const manifest = await this.#folder.manifest();
    if (!manifest || !this.#isOurs(manifest)) return;
    this.#resaver?.report();
    const values = new SavedValues(this.#database, this.#undoStorage);
    const renames = new Renames(manifest.renames);
    const after = inventoryOf(this.#database.metaStore.catalog, manifest.scope);
    // The apply has succeeded, and the undo works without what follows.
    await this.#folder.record({ ...manifest, state: 'applied', after });
    try {
      const valueSets: SavedValueSet[] = [];
      for (const valueSet of manifest.valueSets) {
        const digest = (): Promise<string> => values.digestOfOverwritten(renamedValueSet(valueSet, renames));
        valueSets.push({
          ...valueSet,
          digestAfter: valueSet.overwritten.length > 0 ? await values.withSettings(digest) : undefined,
        });
      }
      await this.#folder.record({ ...manifest, state: 'applied', after, valueSets });
      const { steps, server } = await previewUndo(this.#database, manifest, this.#database.metaStore.catalog);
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

  get #mayBlock(): boolean {
    const { online, deny = [] } = this.#options;
    return !online && !deny.some((hazard) => hazard.startsWith('blocks-'));
  }

  #isOurs(manifest: Manifest | undefined): boolean {
    return (
      manifest?.state === 'applying' &&
      manifest.goal === fingerprintOf(this.#desired) &&
      manifest.before.database === this.#database.metaStore.catalog.database
    );
  }

  /** A backfill leaves no trace in the schema, so a folder that has seen one is never taken to be idle. */
  #cameToNothing({ state, before, scope, valueSets }: Manifest, now: Catalog): boolean {
    const filled = valueSets.some(({ kind }) => kind === 'nulls');
    return (
      state === 'applying' &&
      !filled &&
      before.database === now.database &&
      differences(inventoryOf(before, scope), inventoryOf(now, scope)).length === 0
    );
  }

  async #save(values: SavedValues, plan: Plan, before: Catalog): Promise<Manifest> {
    const { session, provider } = this.#database;
    const scope = this.#scope;
    const goal = planGoalOf(this.#database, this.#desired, before, scope);
    const losses = await findLosses(values, before, goal, plan, scope);
    for (const gap of gapsIn(plan)) this.#options.onNotice?.(gap);

    const manifest = {
      goal: fingerprintOf(this.#desired),
      scope,
      renames: reversibleRenames(goal),
      valueSets: [],
      counters: [],
      before,
    };
    this.#began = true;
    await this.#folder.create();
    await this.#folder.empty();
    await this.#folder.record({ state: 'saving', ...manifest });
    await this.#folder.write(
      'before.yaml',
      writeSchema(withRenamesUndone(describeCatalog(before, provider, scope).schema, goal.renames), 'yaml'),
    );
    const valueSets: SavedValueSet[] = [];
    for (const [index, valueSet] of losses.valueSets.entries()) {
      const hold = this.#options.online ? undefined : this.#undoStorage.hold?.(valueSet.table);
      if (hold) await session.run(hold, { signal: this.#options.signal });
      const saved = await values.save(valueSet, this.#folder, `values-${index + 1}.jsonl`);
      valueSets.push({ ...valueSet, ...saved });
      this.#options.onNotice?.(
        `Saved ${counted(saved.rows, 'row')} of ${nameLabel(valueSet.table)} in ${this.#folder.path}.`,
      );
    }
    const counters: string[] = [];
    for (const sequence of losses.sequences)
      counters.push(...((await this.#undoStorage.sequenceCounter?.(session, sequence)) ?? []));
    const saved = { state: 'applying', ...manifest, valueSets, counters } as const;
    await this.#folder.record(saved);
    return saved;
  }
}

function isSavedColumn({ kind, action, attributes }: PlannedChange): boolean {
  return (
    kind === 'column' &&
    (action === 'drop' || (action === 'alter' && attributes.some(({ name }) => name === 'notNull')))
  );
}
