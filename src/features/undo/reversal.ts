import { describeFailure } from '../../executor/failure.ts';
import { checkInterruption } from '../../executor/interruption.ts';
import {
  proposalOf,
  type ApplyHook,
  type Failure,
  type Job,
  type Proposal,
  type RunnerOptions,
} from '../../executor/job.ts';
import { readSteps } from '../../executor/read-steps.ts';
import { emptyPlan, type Plan, type PlanStep } from '../../planner/plan.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { nameKey, nameLabel } from '../../core/schema/common.ts';
import { runSql } from '../../core/schema/operations/statements.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import { Renames } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { emptyTable } from '../../core/schema/table.ts';
import { PartialError, RefusalError, TrueupError } from '../../support/errors.ts';
import { counted, sentences } from '../../support/words.ts';
import type { Database } from '../../providers/database.ts';
import { differences, inventoryOf, listLines, type Inventory } from '../fingerprint.ts';
import { planSchema } from '../plan.ts';
import { clearOldNames } from '../recovery/reverse-renames.ts';
import type { Manifest, SavedValueSet, UndoFolder } from './folder.ts';
import { loosened, previewUndo, specFor } from './goals.ts';
import { withRowsReviewed } from './review.ts';
import type { SavedValues } from './values.ts';

export async function manifestIn(folder: UndoFolder): Promise<Manifest> {
  const manifest = await folder.manifest();
  if (manifest) return manifest;
  throw new TrueupError('invalid-undo', `There is no undo in ${folder.path}.`, {
    hint: 'Name the folder that was given to apply --undo-dir. An apply that changes nothing writes none.',
  });
}

/** Where an undo takes up its work, going by the folder's state and by what the database shows. */
function stageOf({ state, before, after, scope }: Manifest, now: Catalog, transactional: boolean): Manifest['state'] {
  const [own, its] = [now, before].map(
    ({ server, database }) => `${server.provider} database${database ? ` ${database}` : ''}`,
  );
  if (own !== its) throw new RefusalError('wrong-database', `This undo is for the ${its}, and this is the ${own}.`);
  const driftFrom = (inventory: Inventory): string[] => differences(inventory, inventoryOf(now, scope));
  if (state === 'undone' && after && driftFrom(after).length === 0) {
    throw new RefusalError(
      'undo-used',
      'This undo has been used, and its values are older than the apply that followed.',
    );
  }
  // Without transactions, the old schema may be back while its values are not.
  const mayBeIdle = state === 'applying' || (state === 'undoing' && transactional);
  if (state === 'saving' || state === 'undone') return 'undone';
  if (mayBeIdle && driftFrom(inventoryOf(before, scope)).length === 0) return 'undone';
  if (!after) {
    throw new RefusalError('apply-unfinished', 'The apply that wrote this folder did not finish.', {
      hint: 'Run it again, with the same --undo-dir, and then undo it.',
    });
  }
  const drift = driftFrom(after);
  if (drift.length === 0) return 'applied';
  if (state === 'undoing' || state === 'loaded') return state;
  throw new RefusalError('schema-drift', `The schema has moved on since the apply:\n${listLines(drift)}`, {
    hint: 'Undo the later changes first.',
  });
}

/** It has no pieces if there is nothing to undo. */
export interface UndoPlan extends Plan, Proposal {
  /** In the state from which the undo takes up its work. */
  readonly manifest: Manifest;
  /** The first steps, which free the names that renames are to get back. */
  readonly aside: readonly PlanStep[];
}

/** First a loosened form of the old schema, then the values, then the rest of the old schema. */
export class UndoJob implements Job<UndoPlan> {
  readonly plansInTransaction = true;
  readonly hooks: readonly ApplyHook<UndoPlan>[];
  readonly #database: Database;
  readonly #folder: UndoFolder;
  readonly #values: SavedValues;
  readonly #options: RunnerOptions;
  /** Set once the work has begun. */
  #manifest: Manifest | undefined;
  #loaded = false;

  constructor(database: Database, folder: UndoFolder, values: SavedValues, options: RunnerOptions) {
    this.#database = database;
    this.#folder = folder;
    this.#values = values;
    this.#options = options;
    this.hooks = [
      {
        beforeChanges: ({ manifest }) => this.#begin(manifest),
        succeeded: () => this.#record('undone'),
        failed: (failure, report) => this.#failed(failure, report),
      },
    ];
  }

  async plan(): Promise<UndoPlan> {
    const [database, values] = [this.#database, this.#values];
    const stored = await manifestIn(this.#folder);
    const now = await database.metaStore.update();
    const manifest = { ...stored, state: stageOf(stored, now, database.execution.transactionalDdl) };
    if (manifest.state === 'undone') return { ...emptyPlan(now.server), manifest, aside: [] };
    const fresh = manifest.state === 'applied';
    const preview = await previewUndo(database, manifest, now, fresh);
    const reviewed = (): Promise<Plan> => withRowsReviewed(preview, manifest, this.#folder, values);
    const plan = fresh ? await values.withSettings(reviewed) : preview;
    const aside = clearOldNames(database, new Renames(fresh ? manifest.renames : []), now.schema).steps;
    return { ...plan, pieces: [{ name: 'undo', steps: plan.steps }], manifest, aside };
  }

  async *phases({ manifest, aside }: UndoPlan): AsyncIterable<Pick<Plan, 'steps' | 'obstacles'>> {
    const database = this.#database;
    yield proposalOf(aside);
    let staged: readonly PlanStep[] = [];
    if (manifest.valueSets.length > 0 && manifest.state !== 'loaded' && !this.#loaded) {
      const loose = await this.#planTo(manifest, loosened(manifest, this.#values.undoStorage));
      yield loose;
      staged = loose.steps;
      await this.#loadAll(manifest);
    }
    yield await this.#planTo(manifest, manifest.before.schema);
    const counters = [...manifest.valueSets.flatMap((valueSet) => valueSet.counters), ...manifest.counters];
    const statements = [...counters, ...this.#refreshes(staged)].map((sql) => runSql(sql, database.target));
    yield proposalOf(readSteps(statements, database));
  }

  async remainder(): Promise<Plan> {
    const manifest = await manifestIn(this.#folder);
    return this.#planTo(manifest, manifest.before.schema);
  }

  #planTo(manifest: Manifest, schema: Schema): Promise<Plan> {
    return planSchema(this.#database, specFor(this.#database, manifest, schema), manifest.scope);
  }

  async #begin(manifest: Manifest): Promise<void> {
    this.#manifest = manifest;
    if (manifest.state === 'applied') await this.#record('undoing');
  }

  /** Whole tables come first, since one may be a partition whose rows have saved columns too. */
  async #loadAll(manifest: Manifest): Promise<void> {
    const { session, execution } = this.#database;
    const valueSets = manifest.valueSets.toSorted((a, b) => Number(b.kind === 'table') - Number(a.kind === 'table'));
    await this.#values.withSettings(async () => {
      for (const valueSet of valueSets) await session.transaction(() => this.#load(valueSet, manifest));
    });
    if (execution.transactionalDdl) return;
    this.#loaded = true;
    await this.#record('loaded');
  }

  async #load(valueSet: SavedValueSet, { before }: Manifest): Promise<void> {
    const values = this.#values;
    const label = nameLabel(valueSet.table);
    const isWhole = valueSet.kind === 'table';
    const found = isWhole ? await values.tally(valueSet) : undefined;
    if (found?.digest === valueSet.digest) return;
    if (found?.rows) {
      throw new TrueupError(
        'table-not-empty',
        `${label} holds ${counted(found.rows, 'row')}, and they are not the saved ones.`,
        {
          hint: 'Move them elsewhere, and empty it.',
        },
      );
    }
    const table = before.schema.tables.find((one) => nameKey(one) === nameKey(valueSet.table));
    for await (const rows of this.#folder.readRows(valueSet)) {
      await checkInterruption(this.#options.signal);
      await values.write(valueSet, table ?? emptyTable(valueSet.table), rows);
    }
    if (isWhole && (await values.tally(valueSet)).digest !== valueSet.digest) {
      throw new TrueupError('not-restored', `The rows of ${label} did not read back as they were saved.`);
    }
    this.#options.onNotice?.(`Restored ${counted(valueSet.rows, 'row')} of ${label}.`);
  }

  /** A materialized view that the first stage made was filled before the values were back. */
  #refreshes(steps: readonly PlanStep[]): string[] {
    const creations = steps.flatMap(({ operations }) => operations.filter(({ type }) => type === 'CREATE_VIEW'));
    return creations
      .flatMap((operation) => toEdits(operation))
      .flatMap(
        ({ subject }) =>
          (subject.kind === 'view' &&
            subject.object.materialized &&
            this.#values.undoStorage.refresh?.(subject.object)) ||
          [],
      );
  }

  async #record(state: Manifest['state']): Promise<void> {
    if (this.#manifest) await this.#folder.record({ ...this.#manifest, state });
  }

  async #failed(failure: Failure, report: unknown): Promise<unknown> {
    const { error, outcome } = failure;
    if (!this.#manifest) return report;
    if (this.#manifest.state === 'applied' && outcome === 'unchanged') {
      await this.#record('applied');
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
