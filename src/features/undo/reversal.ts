import { verify } from '../../executor/apply.ts';
import { Gate } from '../../executor/gate.ts';
import { checkInterruption } from '../../executor/interruption.ts';
import { preflight } from '../../executor/preflight.ts';
import { readSteps } from '../../executor/read-steps.ts';
import { Runner, type RunnerOptions } from '../../executor/runner.ts';
import { describeFailedStep } from '../../executor/failure.ts';
import type { Plan, PlanStep } from '../../planner/plan.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { nameKey, nameLabel } from '../../core/schema/common.ts';
import { runSql } from '../../core/schema/operations/statements.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import { Renames } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { emptyTable } from '../../core/schema/table.ts';
import { PartialError, RefusalError, TrueupError } from '../../support/errors.ts';
import { counted } from '../../support/words.ts';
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

/** First a loosened form of the old schema, then the values, then the rest of the old schema. */
export class Reversal {
  readonly plan: Plan;
  readonly #database: Database;
  readonly #folder: UndoFolder;
  readonly #values: SavedValues;
  readonly #options: RunnerOptions;
  readonly #runner: Runner;
  readonly #manifest: Manifest;
  #steps: readonly PlanStep[] = [];
  #loaded: boolean;

  static async of(
    database: Database,
    folder: UndoFolder,
    values: SavedValues,
    options: RunnerOptions,
  ): Promise<Reversal | undefined> {
    const stored = await manifestIn(folder);
    const now = await database.metaStore.update();
    const manifest = { ...stored, state: stageOf(stored, now, database.execution.transactionalDdl) };
    if (manifest.state === 'undone') return undefined;
    const fresh = manifest.state === 'applied';
    const preview = await previewUndo(database, manifest, now, fresh);
    const plan = fresh ? await values.withSettings(() => withRowsReviewed(preview, manifest, folder, values)) : preview;
    return new Reversal(database, folder, values, options, manifest, plan);
  }

  private constructor(
    database: Database,
    folder: UndoFolder,
    values: SavedValues,
    options: RunnerOptions,
    manifest: Manifest,
    plan: Plan,
  ) {
    this.#database = database;
    this.#folder = folder;
    this.#values = values;
    this.#options = options;
    this.#manifest = manifest;
    this.#loaded = manifest.state === 'loaded';
    this.#runner = new Runner(database, options);
    this.plan = plan;
  }

  async perform(): Promise<Plan> {
    const { state } = this.#manifest;
    const renames = new Renames(state === 'applied' ? this.#manifest.renames : []);
    const aside = clearOldNames(this.#database, renames, this.#database.metaStore.catalog.schema).steps;
    if (state === 'applied') await this.#record('undoing');
    try {
      await this.#runner.attempt(() => this.#work(aside));
    } catch (error) {
      const partly = state !== 'applied' || this.#runner.hasChanged || this.#runner.inDoubt;
      if (!partly) await this.#record(state);
      throw error instanceof TrueupError ? this.#explain(error, partly) : error;
    }
    await this.#record('undone');
    return this.plan;
  }

  async #work(aside: readonly PlanStep[]): Promise<void> {
    const [database, manifest] = [this.#database, this.#manifest];
    await this.#run(aside);
    let staged: readonly PlanStep[] = [];
    if (manifest.valueSets.length > 0 && !this.#loaded) {
      staged = await this.#converge(loosened(manifest, this.#values.undoStorage));
      await this.#loadAll();
    }
    await this.#converge(manifest.before.schema);
    const counters = [...manifest.valueSets.flatMap((valueSet) => valueSet.counters), ...manifest.counters];
    const statements = [...counters, ...this.#refreshes(staged)].map((sql) => runSql(sql, database.target));
    await this.#run(readSteps(statements, database));
    verify(await this.#planTo(manifest.before.schema));
  }

  #planTo(schema: Schema): Promise<Plan> {
    return planSchema(this.#database, specFor(this.#database, this.#manifest, schema), this.#manifest.scope);
  }

  async #converge(schema: Schema): Promise<readonly PlanStep[]> {
    const { steps, obstacles } = await this.#planTo(schema);
    new Gate().admit({ hazards: [], obstacles });
    await preflight(
      steps.flatMap((step) => step.checks),
      this.#database.session,
      this.#options,
    );
    await this.#run(steps);
    return steps;
  }

  async #run(steps: readonly PlanStep[]): Promise<void> {
    this.#steps = steps;
    await this.#runner.performAll(steps);
    await this.#runner.begin();
  }

  /** Whole tables come first, since one may be a partition whose rows have saved columns too. */
  async #loadAll(): Promise<void> {
    const { session, execution } = this.#database;
    const valueSets = this.#manifest.valueSets.toSorted(
      (a, b) => Number(b.kind === 'table') - Number(a.kind === 'table'),
    );
    await this.#values.withSettings(async () => {
      for (const valueSet of valueSets) await session.transaction(() => this.#load(valueSet));
    });
    if (execution.transactionalDdl) return;
    this.#loaded = true;
    await this.#record('loaded');
  }

  async #load(valueSet: SavedValueSet): Promise<void> {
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
    const table = this.#manifest.before.schema.tables.find((one) => nameKey(one) === nameKey(valueSet.table));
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

  #record(state: Manifest['state']): Promise<void> {
    return this.#folder.record({ ...this.#manifest, state });
  }

  #explain(error: TrueupError, partly: boolean): TrueupError {
    if (!partly && error instanceof RefusalError) return error;
    const { current } = this.#runner;
    const message = current ? describeFailedStep(current, this.#steps, error) : error.message;
    const state = partly
      ? 'The saved values are safe. Mend the cause, and run the same command to finish.'
      : 'Nothing was changed.';
    const hint = [error.hint, state].filter(Boolean).join(' ');
    return new (partly ? PartialError : TrueupError)(error.code, message, { hint, cause: error });
  }
}
