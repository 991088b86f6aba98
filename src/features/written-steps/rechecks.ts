import { asksNotToBlock } from '../../core/operation/modifiers.ts';
import { nameKey } from '../../core/schema/common.ts';
import type { Edit } from '../../core/schema/edit.ts';
import { identifySubject, uniqueNameOf } from '../../core/schema/identity.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import { toOperation } from '../../core/schema/operations/to-operation.ts';
import { refuseObstacles } from '../../executor/gate.ts';
import type { Plan, PlanStep } from '../../planner/plan.ts';
import { identifyWritten } from '../../planner/sql-effects/effect.ts';
import type { DataCheck } from '../../planner/step.ts';
import type { Database } from '../../providers/database.ts';
import { groupBy, indexBy } from '../../support/collections.ts';
import { RefusalError } from '../../support/errors.ts';
import { Assessor } from './assessor.ts';

/** Whether the step has the server refuse it rather than block others. */
export function isNonBlocking(step: PlanStep, { target }: Database): boolean {
  return (
    step.effects?.some(({ kind }) => kind === 'non-blocking') === true ||
    step.operations.some((operation) => asksNotToBlock(operation, target.server.provider))
  );
}

/** The checks of a plan that makes the same change as the step. It refuses if the step could not take their locks. */
export function checksFor(step: PlanStep, plan: Plan, database: Database): DataCheck[] {
  const checks = plan.steps.flatMap((one) => one.checks);
  const locking = checks.filter(({ locks }) => locks);
  if (locking.length === 0) return checks;
  refuseObstacles(plan.obstacles.filter(({ code }) => code === 'cannot-lock'));
  if (isNonBlocking(step, database) && !locking.some(({ findsAll }) => findsAll)) {
    const message = `${locking[0]?.refusal} without a lock, because a row that is written meanwhile could lose a value.`;
    throw new RefusalError('not-online', message, {
      hint: 'Make the change in a form that may block, at a quiet time.',
    });
  }
  return checks;
}

/**
 * The steps, with the checks under a lock that a plan or a migration of version 1 does not hold. They are those of a
 * new plan for the same change, made when its step has come.
 */
export async function withRechecks(database: Database, steps: readonly PlanStep[]): Promise<readonly PlanStep[]> {
  const old = steps.filter(({ stored, guarded }) => stored && !guarded);
  const checks = old.flatMap((step) => [...step.checks, ...(step.checkedEarlier ?? [])]);
  if (checks.length === 0 || !database.execution.locking.hold) return steps;
  const repeated = new Set(checks.flatMap(({ at, refusal }) => (at === 'step' ? refusal : [])));
  const codes = new Set(checks.flatMap(({ code, refusal }) => (repeated.has(refusal) ? [] : code)));
  const editsOf = (step: PlanStep): Edit[] =>
    step.operations.flatMap((operation) => toEdits(operation, database.target.server.provider));
  const catalog = await database.metaStore.update();
  const plansWithLocks = async (changes: readonly Edit[][], assessor: () => Assessor): Promise<Plan[]> => {
    const plans: Plan[] = [];
    for (const edits of changes) {
      const plan = await assessor().assess(
        edits.map((edit) => toOperation(edit, database.target)),
        edits,
      );
      if (plan?.steps.some((one) => one.checks.some(({ locks, code }) => locks && codes.has(code)))) plans.push(plan);
    }
    return plans;
  };

  const follower = new Assessor(database, catalog);
  const completed: PlanStep[] = [];
  for (const [index, step] of steps.entries()) {
    if (!old.includes(step)) {
      completed.push(step);
      continue;
    }
    const edits = editsOf(step);
    const changes = codes.size === 0 ? [] : changesOf(edits, () => steps.slice(index + 1).flatMap(editsOf));
    const foreseen = await plansWithLocks(changes, () => follower);
    const findChecks = async (): Promise<DataCheck[]> => {
      const now = await database.metaStore.update();
      const plans = await plansWithLocks(changes, () => new Assessor(database, now));
      return plans.flatMap((plan) => checksFor(step, plan, database)).filter(({ locks }) => locks);
    };
    const blocks = step.hazards.some(({ kind }) => kind === 'blocks-reads')
      ? []
      : foreseen.flatMap(({ hazards }) => hazards);
    completed.push({
      ...step,
      hazards: [...step.hazards, ...blocks.filter(({ kind }) => kind === 'blocks-reads')],
      checks: step.checks.map((check) => withDeleteLocks(check, step)),
      foreseenChecks: foreseen.flatMap((plan) => plan.steps.flatMap((one) => one.checks)),
      findChecks: changes.some(([edit]) => edit?.action !== 'rename') ? findChecks : undefined,
    });
  }
  return completed;
}

/** The edits of each table and column. One that is dropped comes with the later edit that adds it as a generated one. */
function changesOf(edits: readonly Edit[], later: () => Edit[]): Edit[][] {
  // A column whose values are computed into a helper is locked by its own step.
  const swapped = edits.flatMap(({ action, subject }) =>
    action === 'alter' && subject.kind === 'column' && subject.object.renamedFrom
      ? [subject.object.name, subject.object.renamedFrom]
      : [],
  );
  const isChange = ({ action, subject }: Edit): boolean =>
    subject.kind === 'table'
      ? action === 'alter' || action === 'rename'
      : subject.kind === 'column' && !swapped.includes(subject.object.name);
  const keyOf = ({ subject }: Edit): string => uniqueNameOf(identifySubject(subject));
  return [...groupBy(edits.filter(isChange), keyOf)].map(([key, own]) =>
    own.at(-1)?.action === 'drop'
      ? [
          ...own,
          ...later()
            .filter((edit) => edit.action === 'create' && keyOf(edit) === key)
            .slice(0, 1),
        ]
      : own,
  );
}

/** Version 1 locked the reference rows that it deletes only where its check began with a statement that does so. */
function withDeleteLocks(check: DataCheck, { effects = [] }: PlanStep): DataCheck {
  if (check.code !== 'rows-in-use' || check.at !== 'step' || check.before) return check;
  const tables = effects.flatMap((effect) =>
    effect.kind === 'write' && !effect.column ? identifyWritten('table', effect.table) : [],
  );
  const locks = [...indexBy(tables, nameKey).values()].map((table) => ({ table, mode: 'rows' }) as const);
  return { ...check, locks };
}
