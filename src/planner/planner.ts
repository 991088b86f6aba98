import type { TableSize } from '../core/schema/catalog.ts';
import { nameKey } from '../core/schema/common.ts';
import { type Identity } from '../core/schema/identity.ts';
import { copyWarning } from '../core/schema/online-copies.ts';
import { unmanagedWarnings } from '../core/schema/selection.ts';
import { groupBy, indexBy } from '../support/collections.ts';
import { clientHazards } from './client-hazards.ts';
import { align, compare, isPlainlySettled, type Comparison, type PlanRequest } from './comparison.ts';
import { findGuards, type Guards } from './guards.ts';
import type { Hazard } from './hazard.ts';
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
  const { catalog, reconciled, filter, copies } = alignment;
  const warnings = [...unmanagedWarnings(catalog, filter), ...copies.map(copyWarning), ...(reconciled.warnings ?? [])];
  const nothing: Plan = { ...emptyPlan(catalog.server), warnings };
  if (!extension && isPlainlySettled(request, alignment)) return nothing;

  const comparison = compare(request, alignment);
  const { context, renamed } = comparison;
  const extend = await extension?.(comparison);
  if (context.changes.size + context.renames.list.length === 0 && !extend) return nothing;

  const guards = findGuards(comparison, planning.rules, copies);
  const sizes = indexBy(catalog.sizes, (size) => nameKey({ schema: size.schema, name: context.renames.newName(size) }));
  const withSize = sizer(context, sizes);
  const tasks = [...renameTasks(planning, context, renamed), ...tasksOf(context, planning.rules)];
  const ordered = orderTasks(withHazards(tasks, guards, clientHazards(context, planning.clients), withSize)).flatMap(
    ({ step, silent }) => (silent ? [] : [step]),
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

/** Finds the first task that changes an object, or else the first that changes its table, or else the very first. */
function taskFinder(tasks: readonly Task[]): (identity: Identity) => Task | undefined {
  const keysOf = ({ schema, table, name }: Identity): string[] => [
    JSON.stringify([schema, table, name]),
    nameKey({ schema, name: table ?? name }),
  ];
  const first = new Map<string, Task>();
  for (const task of tasks.toReversed()) {
    const node = task.step.change?.to ?? task.step.change?.from;
    if (node && !task.silent) for (const key of keysOf(node.identity)) first.set(key, task);
  }
  const fallback = tasks.find(({ silent }) => !silent);
  return (identity) => keysOf(identity).flatMap((key) => first.get(key) ?? [])[0] ?? fallback;
}

/** Adds the guards' hazards and those for clients, and to each hazard the size of its table. */
function withHazards(tasks: readonly Task[], guards: Guards, forClients: readonly Hazard[], withSize: Sizer): Task[] {
  const taskOf = taskFinder(forClients.length > 0 ? tasks : []);
  const placed = groupBy(forClients, ({ identity }) => taskOf(identity));
  return tasks.map((task) => {
    const { step } = task;
    const guard = step.change?.action === 'drop' && !task.silent ? guards.hazards.get(step.change.from.id) : undefined;
    const hazards = [...(step.hazards ?? []), ...(guard ? [guard] : []), ...(placed.get(task) ?? [])];
    return hazards.length === 0
      ? task
      : { ...task, step: { ...step, hazards: hazards.map((one) => withSize(one, step)) } };
  });
}
