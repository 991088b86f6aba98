import { joinedRuns } from '../core/operation/joined-runs.ts';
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
  for (const run of runsOf(ordered)) {
    const [first] = run;
    const merged = first.group === undefined ? [bare(first)] : planning.merge(run, context);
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

function runsOf(steps: readonly PlacedStep[]): [PlacedStep, ...PlacedStep[]][] {
  const runs: [PlacedStep, ...PlacedStep[]][] = [];
  for (const step of steps) {
    const run = runs.at(-1);
    const joins = run && step.group !== undefined && step.group === run[0].group;
    if (joins && (step.transaction ?? 'shared') === (run[0].transaction ?? 'shared')) run.push(step);
    else runs.push([step]);
  }
  return runs;
}

function bare({ operations }: Work): Work {
  return { operations };
}

function isNew(node: SchemaNode, { desired, live }: PlanContext): boolean {
  return !live.has(desired.owner(node).id);
}

/** Without repeats, going by content. */
export function distinct<T extends object>(items: readonly T[]): readonly T[] {
  return items.length < 2 ? items : [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}
