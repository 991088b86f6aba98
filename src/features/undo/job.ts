import { nameKey } from '../../core/schema/common.ts';
import type { Edit } from '../../core/schema/edit.ts';
import { Filter } from '../../core/schema/filter.ts';
import { identify, identifyPart, labelOf, uniqueNameOf, type Identity } from '../../core/schema/identity.ts';
import { runSql } from '../../core/schema/operations/statements.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import { toOperation } from '../../core/schema/operations/to-operation.ts';
import { Renames } from '../../core/schema/renames.ts';
import { describeFailure } from '../../executor/failure.ts';
import { Gate } from '../../executor/gate.ts';
import { proposalOf } from '../../executor/job.ts';
import type { ApplyHook, ExecutorOptions, Failure, Job, Proposal } from '../../executor/job.ts';
import { readSteps } from '../../executor/read-steps.ts';
import type { Hazard } from '../../planner/hazard.ts';
import { emptyPlan, type Plan, type PlannedChange, type PlanStep } from '../../planner/plan.ts';
import type { Database } from '../../providers/database.ts';
import { PartialError, RefusalError, TrueupError } from '../../support/errors.ts';
import { counted, sentences } from '../../support/words.ts';
import { clearOldNames, renamesDone } from '../recovery/reverse-renames.ts';
import { stillMissing } from '../recovery/suspended-objects.ts';
import type { UndoFolder } from './folder.ts';
import { planLoosened, planRest, previewUndo } from './goals.ts';
import { mismatchOf } from './identity.ts';
import { withWritersOut } from './locks.ts';
import type { SavedRowChanges } from './manifest.ts';
import { Restorer } from './restorer.ts';
import { dueSets, reviewSet, verifyFiles, type DueSet, type ReviewedSet } from './review.ts';
import { RowReverter } from './row-reverter.ts';
import { stageOf } from './stage.ts';
import type { SavedValues } from './values.ts';

export interface UndoOptions extends ExecutorOptions {
  /** The user vouches that this is the database that the apply changed, though it has been copied or restored since. */
  readonly moved?: boolean;
}

/** It has no pieces if there is nothing to undo. */
export interface UndoPlan extends Plan, Proposal {
  /** False if an earlier undo has done a part. */
  readonly fresh: boolean;
}

type Phase = Pick<Plan, 'steps' | 'obstacles'>;

/** First the reference rows, then a loosened form of the old schema, then the values, then the rest of the old schema. */
export class UndoJob implements Job<UndoPlan> {
  readonly plansInTransaction = true;
  readonly hooks: readonly ApplyHook<UndoPlan>[];
  readonly #database: Database;
  readonly #folder: UndoFolder;
  readonly #values: SavedValues;
  readonly #options: UndoOptions;
  #areFilesVerified = false;
  /** Set once the work has begun. */
  #plan: UndoPlan | undefined;
  /** Whether values have been written for good, which the pipeline does not know of. */
  #hasWritten = false;
  #restorer: Restorer | undefined;
  /** Those of the phase that the restorer takes part in. */
  #steps: readonly PlanStep[] = [];

  constructor(folder: UndoFolder, values: SavedValues, options: UndoOptions) {
    this.#database = values.database;
    this.#folder = folder;
    this.#values = values;
    this.#options = options;
    this.hooks = [
      {
        beforeChanges: (plan) => this.#begin(plan),
        beforeStep: async (done) => this.#restorer?.beforeStep(this.#steps[done]),
        around: (operations, send) => this.#restorer?.around(operations, send) ?? send(),
        succeeded: async () => this.#plan && this.#folder.record({ state: 'undone' }),
        failed: (failure, report) => this.#failed(failure, report),
      },
    ];
  }

  /** It locks no table. What it finds in the rows is looked for again, under the locks. */
  async plan(): Promise<UndoPlan> {
    const [database, values, folder] = [this.#database, this.#values, this.#folder];
    await folder.open();
    const { manifest } = folder;
    const catalog = await database.metaStore.update();
    await this.#refuseOtherDatabase();
    const stage = stageOf(manifest, catalog, database.execution.transactionalDdl);
    const fresh = stage === 'applied';
    if (stage === 'undone') return { ...emptyPlan(catalog.server), fresh };
    if (!this.#areFilesVerified) await verifyFiles(values, folder);
    this.#areFilesVerified = true;
    const preview = await previewUndo(database, manifest, catalog, fresh);
    const reviewed = await this.#review(dueSets(manifest, this.#aside(fresh).schema), true);
    return {
      ...preview,
      changes: manifest.rowChanges.reduce(withRowsShown, preview.changes),
      hazards: [...preview.hazards, ...reviewed.flatMap(({ hazards }) => hazards)],
      pieces: [{ name: 'undo', steps: preview.steps }],
      fresh,
    };
  }

  async *phases(plan: UndoPlan): AsyncIterable<Phase> {
    const [database, values, folder] = [this.#database, this.#values, this.#folder];
    this.#restorer = undefined;
    await database.metaStore.update();
    const aside = this.#aside(plan.fresh);
    const due = dueSets(folder.manifest, aside.schema);
    let sets = await this.#reviewLocked(due, true);
    if (folder.manifest.rowChanges.length > 0) {
      const reverter = new RowReverter(values, folder);
      yield proposalOf(
        readSteps(
          reverter.obstructions.map((edit) => toOperation(edit, database.target)),
          database,
        ),
      );
      await this.#revertRows(reverter);
      sets = await this.#reviewLocked(due, false);
    }
    yield proposalOf(aside.steps);
    const { manifest } = folder;
    let staged: readonly PlanStep[] = [];
    if (sets.length > 0) {
      const loose = await planLoosened(values, manifest, sets);
      const restorer = new Restorer(values, folder, sets, {
        admit: (hazards) => this.#admit(hazards),
        onEffect: () => (this.#hasWritten = true),
        onNotice: this.#options.onNotice,
      });
      [this.#restorer, this.#steps, staged] = [restorer, loose.steps, loose.steps];
      yield loose;
      this.#restorer = undefined;
      await restorer.restoreRest();
    }
    yield await this.remainder();
    if (!plan.fresh) yield await this.#lostTriggers();
    const counters = [...manifest.valueSets.flatMap((valueSet) => valueSet.counters), ...manifest.counters];
    const statements = [...counters, ...this.#refreshes(staged)].map((sql) => runSql(sql, database.target));
    yield proposalOf(readSteps(statements, database));
  }

  remainder(): Promise<Plan> {
    return planRest(this.#database, this.#folder.manifest);
  }

  /** The steps that free the names which renames are to get back, and the schema that they leave. */
  #aside(fresh: boolean): ReturnType<typeof clearOldNames> {
    const renames = new Renames(this.#folder.manifest.renames);
    const { schema } = this.#database.metaStore.catalog;
    // Once a rename has been taken back, what has its old name is the object itself.
    return clearOldNames(this.#database, fresh ? renamesDone(renames, schema) : new Renames(), schema);
  }

  async #refuseOtherDatabase(): Promise<void> {
    const mismatch = await mismatchOf(this.#folder.manifest, this.#values);
    if (!mismatch || (mismatch.mayHaveMoved && this.#options.moved)) return;
    const hint = sentences(
      'Connect to the database that the apply changed.',
      mismatch.mayHaveMoved && 'If that was copied, restored or upgraded into this one, pass --moved.',
    );
    throw new RefusalError('wrong-database', mismatch.message, { hint });
  }

  async #review(due: readonly DueSet[], passesOverListed: boolean): Promise<ReviewedSet[]> {
    const reviewed: ReviewedSet[] = [];
    for (const set of due) reviewed.push(await reviewSet(this.#values, this.#folder, set, passesOverListed));
    return reviewed;
  }

  /** Taking the locks waits for the transactions that are open, whose writes no earlier review could see. */
  async #reviewLocked(due: readonly DueSet[], passesOverListed: boolean): Promise<ReviewedSet[]> {
    const tables = due.filter(({ saved }) => saved.kind !== 'table').map(({ current }) => current.table);
    const reviewed = await withWritersOut(this.#values, tables, () => this.#review(due, passesOverListed));
    this.#admit(reviewed.flatMap(({ hazards }) => hazards));
    return reviewed;
  }

  /** Whoever confirmed the plan has not seen a hazard that came later, whatever the flags allow. */
  #admit(hazards: readonly Hazard[]): void {
    new Gate(this.#options).admit({ hazards, obstacles: [] });
    const shown = new Set(
      this.#plan?.hazards.filter(({ kind }) => kind === 'data-loss').map(({ identity }) => uniqueNameOf(identity)),
    );
    const unseen = hazards.find(({ identity }) => !shown.has(uniqueNameOf(identity)));
    if (!unseen || !this.#options.confirm) return;
    throw new RefusalError('schema-drift', `${unseen.object} was written after the plan was shown.`, {
      hint: 'Run the command again to see the new plan.',
    });
  }

  async #revertRows(reverter: RowReverter): Promise<void> {
    const kept = await reverter.revert();
    if (kept > 0)
      this.#options.onNotice?.(`Kept ${counted(kept, 'listed row')} that later writes changed or refer to.`);
    if (this.#database.execution.transactionalDdl) return;
    this.#hasWritten = true;
    await this.#folder.record({ rowChanges: [] });
  }

  async #begin(plan: UndoPlan): Promise<void> {
    this.#plan = plan;
    if (plan.fresh) await this.#folder.record({ state: 'undoing' });
  }

  /** An undo that was cut off may have had a trigger suspended which the filter keeps from every plan. */
  async #lostTriggers(): Promise<Phase> {
    const { metaStore, target } = this.#database;
    const { before, scope } = this.#folder.manifest;
    const filter = new Filter(scope, before.defaultSchema);
    const creations = before.schema.sqlObjects
      .filter(({ kind, schema, table = '' }) => kind === 'trigger' && filter.accepts('table', { schema, name: table }))
      .map((object): Edit => ({ action: 'create', subject: { kind: 'sqlObject', object } }));
    const missing = stillMissing(creations, await metaStore.update());
    return proposalOf(
      readSteps(
        missing.map((edit) => toOperation(edit, target)),
        this.#database,
      ),
    );
  }

  /** A materialized view that the first stage made was filled before the values were back. */
  #refreshes(steps: readonly PlanStep[]): string[] {
    const creations = steps.flatMap(({ operations }) => operations.filter(({ type }) => type === 'CREATE_VIEW'));
    return creations
      .flatMap((operation) => toEdits(operation))
      .flatMap(({ subject }) => (subject.kind === 'view' && subject.object.materialized ? subject.object : []))
      .flatMap((view) => this.#values.storage.refresh?.(view) ?? []);
  }

  async #failed(failure: Failure, report: unknown): Promise<unknown> {
    const { error, outcome } = failure;
    if (!this.#plan) return report;
    if (this.#plan.fresh && outcome === 'unchanged' && !this.#hasWritten) {
      await this.#folder.record({ state: 'applied' });
      const isPlain = report instanceof TrueupError && !report.outcome;
      return isPlain
        ? new TrueupError(report.code, report.message, { hint: report.hint, cause: error, outcome })
        : report;
    }
    if (!(error instanceof TrueupError)) return report;
    const hint = sentences(
      error.hint,
      'The saved values are safe. Mend the cause, and run the same command to finish.',
    );
    const details = { hint, cause: error, outcome: outcome === 'in-doubt' ? outcome : 'partial' } as const;
    return new PartialError(error.code, describeFailure(failure, error), details);
  }
}

/** Lists the reference rows under their table. */
function withRowsShown(changes: readonly PlannedChange[], { table, rows }: SavedRowChanges): PlannedChange[] {
  const altered = (identity: Identity): PlannedChange => {
    const nothing = { attributes: [], causes: [], hazards: [], parts: [] };
    return { action: 'alter', kind: identity.kind, name: labelOf(identity), identity, ...nothing };
  };
  const isOwn = ({ identity, renamedFrom = identity.name }: PlannedChange): boolean =>
    identity.kind === 'table' && nameKey({ schema: identity.schema, name: renamedFrom }) === nameKey(table);
  const own = changes.find(isOwn) ?? altered(identify('table', table));
  const part = altered(identifyPart('rows', own.identity, `(${rows} as before the apply)`));
  return [{ ...own, parts: [...own.parts, part] }, ...changes.filter((change) => change !== own)];
}
