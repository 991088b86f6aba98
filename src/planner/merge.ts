import { joinedRuns } from '../core/operation/joined-runs.ts';
import { runsOf } from '../support/collections.ts';
import type { Hazard } from './hazard.ts';
import type { SchemaNode } from './node.ts';
import type { PlanStep } from './plan.ts';
import type { PlacedStep, PlanContext, Planning } from './rule.ts';
import type { Obstacle, Work } from './step.ts';

export interface Merged {
  readonly steps: readonly PlanStep[];
  readonly obstacles: readonly Obstacle[];
  /** The hazards that merging added, each with a step of the run that it came from. */
  readonly added: readonly (readonly [PlacedStep, Hazard])[];
}

export type Sizer = (hazard: Hazard, step: PlacedStep) => Hazard;

/** Has the provider join each run of ordered steps that share a group, and renders the result. */
export function mergeSteps(
  ordered: readonly PlacedStep[],
  planning: Planning,
  context: PlanContext,
  withSize: Sizer,
): Merged {
  const steps: PlanStep[] = [];
  const obstacles: Obstacle[] = [];
  const added: [PlacedStep, Hazard][] = [];
  for (const run of runsOf(ordered, mayMerge)) {
    const [first] = run;
    const merged = first.group === undefined ? [{ operations: first.operations }] : planning.merge(run, context);
    const createsOnly = run.every(({ change }) => change?.action === 'create' && isNew(change.to, context));
    (merged.length > 0 ? merged : [{ operations: [] }]).forEach((work: Work, index) => {
      const own = (work.hazards ?? []).map((hazard) => withSize(hazard, first));
      for (const hazard of own) added.push([first, hazard]);
      const carried = index === 0 ? run : [];
      const hazards = distinct([...carried.flatMap((step) => step.hazards ?? []), ...own]);
      const checks = [...new Set([...carried, work].flatMap((step) => step.checks ?? []))];
      obstacles.push(...[...carried, work].flatMap((step) => step.obstacles ?? []));
      if (work.operations.length + checks.length + hazards.length === 0) return;
      const { operations, transaction = first.transaction ?? 'shared' } = work;
      const sql = joinedRuns(operations).flatMap((joined) => context.target.render(joined));
      steps.push({ operations, sql, hazards, checks, transaction, createsOnly });
    });
  }
  return { steps, obstacles: distinct(obstacles), added };
}

function mayMerge(step: PlacedStep, [first]: [PlacedStep, ...PlacedStep[]]): boolean {
  const sameGroup = step.group !== undefined && step.group === first.group;
  return sameGroup && (step.transaction ?? 'shared') === (first.transaction ?? 'shared');
}

function isNew(node: SchemaNode, { desired, live }: PlanContext): boolean {
  return !live.has(desired.owner(node).id);
}

/** Without repeats, going by content. */
export function distinct<T extends object>(items: readonly T[]): readonly T[] {
  return items.length < 2 ? items : [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}
