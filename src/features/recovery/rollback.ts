import { hasTrait } from '../../core/operation/traits.ts';
import type { Edit } from '../../core/schema/edit.ts';
import { identify, identifySubject, labelOf, uniqueNameOf } from '../../core/schema/identity.ts';
import { toOperation } from '../../core/schema/operations/to-operation.ts';
import { Gate, refuseObstacles, type HazardPolicy } from '../../executor/gate.ts';
import type { Failure, RunnerOptions } from '../../executor/job.ts';
import { checkRows, executeSteps } from '../../executor/pipeline.ts';
import { readSteps } from '../../executor/read-steps.ts';
import { findTable } from '../../planner/future-rows.ts';
import { hazard } from '../../planner/hazard.ts';
import type { Plan, PlanStep } from '../../planner/plan.ts';
import { applyRenames } from '../../core/schema/apply-renames.ts';
import type { Catalog } from '../../core/schema/catalog.ts';
import { nameKey, nameLabel } from '../../core/schema/common.ts';
import { findRenames, type Rename, type Renames } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import type { DataCheck } from '../../planner/step.ts';
import type { Provenance } from '../../providers/journal.ts';
import { RefusalError, TrueupError } from '../../support/errors.ts';
import type { Database } from '../../providers/database.ts';
import { differences, inventoryOf, type Scope } from '../fingerprint.ts';
import { withRenamesUndone } from '../migrations/reversal.ts';
import { planSchema } from '../plan.ts';
import { additionsIn, findKept, guardDrops, withKept, type Kept } from './additions.ts';
import type { OwnValues } from './own-values.ts';
import { clearOldNames, formerSpec } from './reverse-renames.ts';
import { startingPoint } from './starting-point.ts';
import { tablesWithChangedRows } from './row-steps.ts';
import { findRollbackGoal } from './rollback-plan.ts';

/** An apply that has begun. */
export interface Attempt {
  readonly database: Database;
  readonly before: Catalog;
  readonly desired: Schema;
  readonly scope: Scope;
  readonly plan: Plan;
  readonly provenance: Provenance;
  readonly ownValues: OwnValues;
  /** The `uniqueNameOf` of each column that it has updated. */
  readonly updated: Set<string>;
  /** Likewise, those with a new type from which the old one would not get the same text back. */
  readonly respelled: Set<string>;
}

/** All are empty if the database is as it was. */
export interface Residue {
  /** Changes to values, which no schema can undo. */
  readonly losses: readonly string[];
  /** Why things that the apply added were left. */
  readonly kept: readonly string[];
  /** How the schema still differs from the old one. */
  readonly differences: readonly string[];
  /** Why steps of the rollback were left out. */
  readonly failures: readonly string[];
}

type Options = RunnerOptions & HazardPolicy & { readonly online?: boolean };

/** Plans from where a failed apply stopped back to where it began, and performs as much of that as is safe. */
export async function rollBack(attempt: Attempt, failure: Failure, options: Options): Promise<Residue> {
  const { database, before, scope, plan } = attempt;
  const { metaStore, target } = database;
  let now = await metaStore.update();
  const { start, planGoal, renames, converted } = startingPoint(attempt, now.schema);
  const dialect = dialectOf(target.server.provider);
  const old = applyRenames(start, renames, dialect);
  const look = ({ schema }: Catalog): Promise<Kept[]> =>
    findKept(attempt, additionsIn(schema, old, planGoal.resolved), mayBlockReads(options));
  const kept = await freeOldNames(database, renames, await look(now), look, options);
  now = metaStore.catalog;

  const done = [...failure.committed];
  const undoing = findRenames(withRenamesUndone(start, renames), now.schema);
  const underOldNames = applyRenames(now.schema, undoing, dialect);
  const { goal, losses, others } = findRollbackGoal({
    before: start,
    converted,
    now: underOldNames,
    planGoal,
    touched: new Set(plan.changes.map(({ identity }) => nameKey(identity))),
    updated: attempt.updated,
  });
  const former = withRenamesUndone(
    formerSpec(database, before, withKept(goal, underOldNames, kept, renames, dialect)),
    renames,
  );
  const back = await planSchema(database, former, { online: options.online });
  refuseObstacles(back.obstacles.filter(({ code }) => !['not-online', 'cannot-lock', 'hidden-objects'].includes(code)));
  refuseDropOfRenamed(back, renames);
  const { steps, failures } = await safeSteps(
    attempt,
    guardDrops(attempt, back, underOldNames, renames),
    underOldNames,
    options,
  );
  // What can be brought back is, whatever else fails. Each step has had its row checks.
  const hooks = [{ passOver: (description: string) => void failures.push(description) }];
  await executeSteps(database, steps, { skip: ['gate', 'vetting'], hooks }, options);
  const ours = { ...scope, exclude: [...(scope.exclude ?? []), ...others.map((name) => `table:${name}`)] };
  return {
    losses: [...losses, ...rowLosses(plan, done)],
    kept: kept.map(({ reason }) => reason),
    differences: differences(inventoryOf(before, ours), inventoryOf(await metaStore.update(), ours)),
    failures,
  };
}

function mayBlockReads(options: Options): boolean {
  const blocking = hazard('blocks-reads', identify('table', { name: '' }), '');
  return !options.online && new Gate(options).refused([blocking]).length === 0;
}

/**
 * Moves aside the new objects that have a renamed one's old name, and gives what must be kept. If one of them must,
 * its clients need it under that name, and nothing is rolled back.
 */
async function freeOldNames(
  database: Database,
  renames: Renames,
  kept: Kept[],
  look: (catalog: Catalog) => Promise<Kept[]>,
  options: Options,
): Promise<Kept[]> {
  const { steps, moves } = clearOldNames(database, renames, database.metaStore.catalog.schema);
  const inTheWay = (all: readonly Kept[], aside: boolean): Rename | undefined =>
    moves.find(({ subject, newName }) => {
      const name = uniqueNameOf({ ...identifySubject(subject), ...(aside && { name: newName }) });
      return all.some(({ identity }) => uniqueNameOf(identity) === name);
    });
  let stuck = inTheWay(kept, false);
  if (steps.length > 0 && !stuck) {
    await executeSteps(database, steps, { skip: ['gate'] }, options);
    // Now that no client can reach them, a second look is final.
    kept = await look(await database.metaStore.update());
    stuck = inTheWay(kept, true);
    const back = moves.toReversed().map(({ subject, newName: name }) => {
      const edit = {
        action: 'rename',
        subject: { ...subject, object: { ...subject.object, name } },
        newName: subject.object.name,
      };
      return toOperation(edit as Edit, database.target);
    });
    if (stuck) await executeSteps(database, readSteps(back, database), { skip: ['gate'] }, options);
  }
  if (!stuck) return kept;
  const label = labelOf(identifySubject(stuck.subject));
  const message = `the new ${label} stays, since it may hold what others have written, and so its name is not free.`;
  throw new RefusalError('hazard-not-allowed', message);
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
  { database, provenance }: Attempt,
  planned: readonly PlanStep[],
  now: Schema,
  options: Options,
): Promise<{ steps: PlanStep[]; failures: string[] }> {
  const [steps, failures]: [PlanStep[], string[]] = [[], []];
  for (const step of planned) {
    const blocking = step.hazards.find(
      ({ kind }) =>
        (kind === 'blocks-writes' && options.online) || (kind === 'blocks-reads' && !mayBlockReads(options)),
    );
    const altered = step.operations.some(({ type }) => type === 'DROP_TABLE')
      ? []
      : step.checks.flatMap(({ locks = [] }) => locks);
    const unlockable = altered
      .flatMap(({ table }) => findTable(now, table) ?? [])
      .find((table) => !provenance.canLock(table));
    // A table that was left at the last moment may draw on the sequence.
    const findChecks = async (): Promise<DataCheck[]> => {
      if (failures.length === 0 || !step.operations.some(({ type }) => type === 'DROP_SEQUENCE')) return [];
      throw new RefusalError('hazard-not-allowed', 'What could not be rolled back may need the sequence.');
    };
    try {
      if (unlockable)
        throw new RefusalError('cannot-lock', `${nameLabel(unlockable)} cannot be locked to change it back.`);
      if (blocking) throw new RefusalError('not-online', `Changing ${blocking.object} back has no online form.`);
      await checkRows(database, [step]);
      steps.push({ ...step, checks: step.checks.filter(({ at }) => at === 'step'), findChecks });
    } catch (error) {
      if (!(error instanceof TrueupError)) throw error;
      failures.push(error.message);
    }
  }
  return { steps, failures };
}
