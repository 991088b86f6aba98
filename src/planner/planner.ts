import type { TableSize } from '../core/schema/catalog.ts';
import { nameKey } from '../core/schema/common.ts';
import { type Identity } from '../core/schema/identity.ts';
import { unmanagedWarnings } from '../core/schema/selection.ts';
import { indexBy } from '../support/collections.ts';
import { align, compare, isPlainlySettled, type Comparison, type PlanRequest } from './comparison.ts';
import { findGuards, type Guards } from './guards.ts';
import { distinct, mergeSteps, type Sizer } from './merge.ts';
import { orderTasks } from './order.ts';
import { outline } from './outline.ts';
import { emptyPlan, type Plan } from './plan.ts';
import { renameHints } from './rename-hints.ts';
import { renameTasks } from './renamed-nodes.ts';
import type { PlacedStep, PlanContext } from './rule.ts';
import { tasksOf, type Task } from './tasks.ts';

/** Gives a way to add steps of its own to those that are in order, if it has any. */
export type Extension = (comparison: Comparison) => Promise<((ordered: PlacedStep[]) => PlacedStep[]) | undefined>;

/** Compare, ask the rules for steps, sort them, merge them. */
export async function makePlan(request: PlanRequest, extension?: Extension): Promise<Plan> {
  const { planning } = request;
  const alignment = await align(request);
  const { catalog, reconciled, filter } = alignment;
  const warnings = [...unmanagedWarnings(catalog, filter), ...(reconciled.warnings ?? [])];
  const nothing: Plan = { ...emptyPlan(catalog.server), warnings };
  if (!extension && isPlainlySettled(request, alignment)) return nothing;

  const comparison = compare(request, alignment);
  const { context, renamed } = comparison;
  const extend = await extension?.(comparison);
  if (context.changes.size + context.renames.list.length === 0 && !extend) return nothing;

  const guards = findGuards(comparison, planning.rules);
  const sizes = indexBy(catalog.sizes, (size) => nameKey({ schema: size.schema, name: context.renames.newName(size) }));
  const withSize = sizer(context, sizes);
  const tasks = [...renameTasks(planning, context, renamed), ...tasksOf(context, planning.rules)];
  const ordered = orderTasks(withHazards(tasks, guards, withSize)).flatMap(({ step, silent }) =>
    silent ? [] : [step],
  );
  const { steps, obstacles, added } = mergeSteps(extend?.(ordered) ?? ordered, planning, context, withSize);
  if (steps.length + obstacles.length + guards.obstacles.length === 0) return nothing;

  const unconfirmed = new Set(reconciled.unconfirmed);
  const rowsOf = (table: Identity): number | undefined => sizes.get(nameKey(table))?.rows;
  return {
    ...nothing,
    changes: outline(context, { steps: ordered, added, renamed, unconfirmed, rowsOf }),
    steps,
    hazards: distinct(steps.flatMap((step) => step.hazards)),
    obstacles: distinct([...guards.obstacles, ...obstacles]),
    hints: [...renameHints(context), ...context.hints.remarks],
    lostUnmanaged: guards.lostUnmanaged,
  };
}

function sizer({ live }: PlanContext, sizes: ReadonlyMap<string, TableSize>): Sizer {
  return (hazard, { change }) => {
    const node = change?.from ?? (change?.to.parent === undefined ? undefined : live.get(change.to.parent));
    const sizeOf = (object: Identity | undefined): TableSize | undefined =>
      object && object.table === undefined ? sizes.get(nameKey(object)) : undefined;
    const { rows, bytes } = sizeOf(hazard.identity) ?? sizeOf(node && live.owner(node).identity) ?? {};
    return { ...hazard, ...(rows !== undefined && { rows }), ...(bytes !== undefined && { bytes }) };
  };
}

/** Adds the guards' hazards, and to each hazard the size of its table. */
function withHazards(tasks: readonly Task[], guards: Guards, withSize: Sizer): Task[] {
  return tasks.map((task) => {
    const { step } = task;
    const guard = step.change?.action === 'drop' && !task.silent ? guards.hazards.get(step.change.from.id) : undefined;
    const hazards = [...(step.hazards ?? []), ...(guard ? [guard] : [])];
    return hazards.length === 0
      ? task
      : { ...task, step: { ...step, hazards: hazards.map((one) => withSize(one, step)) } };
  });
}
