import { hasTrait } from '../../core/operation/traits.ts';
import { identifySubject, uniqueNameOf } from '../../core/schema/identity.ts';
import { refuseObstacles } from '../../executor/gate.ts';
import type { Failure, RunnerOptions } from '../../executor/job.ts';
import { checkRows, executeSteps } from '../../executor/pipeline.ts';
import type { Plan, PlanStep } from '../../planner/plan.ts';
import { applyRenames } from '../../core/schema/apply-renames.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { nameKey } from '../../core/schema/common.ts';
import { readUpdate } from '../../core/schema/operations/statements.ts';
import { findRenames, type Renames } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { RefusalError, TrueupError } from '../../support/errors.ts';
import type { Database } from '../../providers/database.ts';
import { differences, inventoryOf, type Scope } from '../fingerprint.ts';
import { withRenamesUndone } from '../migrations/reversal.ts';
import { planSchema } from '../plan.ts';
import { startingPoint } from './starting-point.ts';
import { clearOldNames, formerSpec } from './reverse-renames.ts';
import { tablesWithChangedRows } from './row-steps.ts';
import { findRollbackGoal } from './rollback-plan.ts';

/** An apply that has begun. */
export interface Attempt {
  readonly database: Database;
  readonly before: Catalog;
  readonly desired: Schema;
  readonly scope: Scope;
  readonly plan: Plan;
}

/** All three are empty if the database is as it was. */
export interface Residue {
  /** Changes to values, which no schema can undo. */
  readonly losses: readonly string[];
  /** How the schema still differs from the old one. */
  readonly differences: readonly string[];
  /** Why steps of the rollback were left out. */
  readonly failures: readonly string[];
}

type Options = RunnerOptions & { readonly online?: boolean };

/** Plans from where a failed apply stopped back to where it began, and performs as much of that as is safe. */
export async function rollBack(attempt: Attempt, failure: Failure, options: Options): Promise<Residue> {
  const { database, before, scope, plan } = attempt;
  const { metaStore, target } = database;
  let now = await metaStore.update();
  const { start, planGoal, renames, converted } = startingPoint(attempt, now.schema);
  const aside = clearOldNames(database, renames, now.schema).steps;
  if (aside.length > 0) {
    await executeSteps(database, aside, { skip: ['gate'] }, options);
    now = await metaStore.update();
  }

  const done = [...failure.committed];
  const inBatches = updatesIn(failure.step ? [failure.step] : []).filter(({ batchSize }) => batchSize);
  const undoing = findRenames(withRenamesUndone(start, renames), now.schema);
  const { goal, losses, others } = findRollbackGoal({
    before: start,
    converted,
    now: applyRenames(now.schema, undoing, dialectOf(target.server.provider)),
    planGoal,
    touched: new Set(plan.changes.map(({ identity }) => nameKey(identity))),
    updated: new Set([...updatesIn(done), ...inBatches].map(({ table }) => nameKey(table))),
  });
  const former = withRenamesUndone(formerSpec(database, before, goal), renames);
  const back = await planSchema(database, former, { online: options.online });
  refuseObstacles(back.obstacles.filter(({ code }) => code !== 'not-online'));
  refuseDropOfRenamed(back, renames);
  const { steps, failures } = await safeSteps(database, back, options);
  // What can be brought back is, whatever else fails. Each step has had its row checks.
  const hooks = [{ passOver: (description: string) => void failures.push(description) }];
  await executeSteps(database, steps, { skip: ['gate', 'vetting'], hooks }, options);
  const ours = { ...scope, exclude: [...(scope.exclude ?? []), ...others.map((name) => `table:${name}`)] };
  return {
    losses: [...losses, ...rowLosses(plan, done)],
    differences: differences(inventoryOf(before, ours), inventoryOf(await metaStore.update(), ours)),
    failures,
  };
}

function updatesIn(steps: readonly PlanStep[]): ReturnType<typeof readUpdate>[] {
  return steps
    .flatMap(({ operations }) => operations.filter(({ type }) => type === 'UPDATE_ROWS'))
    .map((one) => readUpdate(one));
}

function rowLosses(plan: Plan, done: readonly PlanStep[]): string[] {
  return done.some((step) => hasTrait(step, 'writes-rows'))
    ? tablesWithChangedRows(plan).map((name) => `the listed rows of ${name} were written`)
    : [];
}

/** Were a rename not taken back, its object would look like a new one, to be dropped. */
function refuseDropOfRenamed({ hazards }: Plan, renames: Renames): void {
  const renamed = new Set(
    renames.list.flatMap(({ subject, newName: name }) => {
      if (subject.kind === 'view' || subject.kind === 'index') return [];
      const table = 'table' in subject ? renames.oldName(subject.table) : undefined;
      return uniqueNameOf({ ...identifySubject(subject), table, name });
    }),
  );
  const hazard = hazards.find(({ kind, identity }) => kind === 'data-loss' && renamed.has(uniqueNameOf(identity)));
  if (hazard) throw new RefusalError('hazard-not-allowed', `Rolling back would drop ${hazard.object}.`);
}

/** Rows written meanwhile may not fit the old schema, and an online apply must not block while it rolls back either. */
async function safeSteps(
  database: Database,
  plan: Plan,
  { online }: Options,
): Promise<{ steps: PlanStep[]; failures: string[] }> {
  const [steps, failures]: [PlanStep[], string[]] = [[], []];
  for (const step of plan.steps) {
    const blocking = online && step.hazards.find(({ kind }) => kind === 'blocks-writes' || kind === 'blocks-reads');
    try {
      if (blocking) throw new RefusalError('not-online', `Changing ${blocking.object} back has no online form.`);
      await checkRows(database, [step]);
      steps.push({ ...step, checks: step.checks.filter(({ at }) => at === 'step') });
    } catch (error) {
      if (!(error instanceof TrueupError)) throw error;
      failures.push(error.message);
    }
  }
  return { steps, failures };
}
