import type { Session } from '../connection/session.ts';
import type { OperationTarget } from '../operation/target.ts';
import type { Catalog, TableSize, Unmanaged } from '../schema/catalog.ts';
import { nameLabel } from '../schema/common.ts';
import type { Schema } from '../schema/schema.ts';
import { dialectOf } from '../sql/dialect.ts';
import { indexBy } from '../support/collections.ts';
import { applyRenames } from './apply-renames.ts';
import { findChanges } from './differ.ts';
import { Graph } from './graph.ts';
import { findGuards, type Guards } from './guards.ts';
import { distinct, mergeSteps, type Sizer } from './merge.ts';
import { orderTasks } from './order.ts';
import { outline } from './outline.ts';
import type { Plan } from './plan.ts';
import { renameHints } from './rename-hints.ts';
import { RenamedNodes, renameTasks } from './renamed-nodes.ts';
import { findRenames } from './renames.ts';
import type { Change, PlanContext, Planning } from './rule.ts';
import { tasksOf, type Task } from './tasks.ts';

export interface PlanRequest {
  /** As the spec has it. */
  readonly desired: Schema;
  readonly catalog: Catalog;
  readonly planning: Planning;
  readonly target: OperationTarget;
  /** To have the server judge texts that differ. */
  readonly session?: Session;
  readonly online?: boolean;
}

/** Resolve, rename, reconcile, decompose, compare, ask the rules, sort, merge. */
export async function makePlan(request: PlanRequest): Promise<Plan> {
  const { catalog, planning, target, session, online = false } = request;
  const dialect = dialectOf(catalog.server.provider);
  const resolved = planning.resolve(request.desired, catalog);
  const renames = findRenames(resolved, catalog.schema);
  const liveSchema = applyRenames(catalog.schema, renames, dialect);
  const schemas = await planning.reconcile(
    { desired: resolved, live: liveSchema },
    { target, catalog, renames, session },
  );

  const nodesIfRenamed = (schema: Schema) =>
    renames.list.length > 0 ? planning.decompose(schema, 'live', catalog) : [];
  const renamed = new RenamedNodes(nodesIfRenamed(catalog.schema), nodesIfRenamed(liveSchema));
  const recorded = catalog.dependencies.map(([a, b]) => [renamed.newId(a), renamed.newId(b)] as const);
  const live = new Graph(planning.decompose(schemas.live, 'live', catalog), recorded);
  const desired = new Graph(planning.decompose(schemas.desired, 'desired', catalog));
  const changes = new Map<string, Change>();
  const context: PlanContext = { target, catalog, schemas, live, desired, renames, changes, online };
  findChanges(changes, context, planning.rules, dialect);

  const warnings = [...catalog.unmanaged.map(describeUnmanaged), ...(schemas.warnings ?? [])];
  const nothing: Plan = {
    server: catalog.server,
    changes: [],
    steps: [],
    hazards: [],
    obstacles: [],
    warnings,
    hints: [],
  };
  if (changes.size + renames.list.length === 0) return nothing;

  const unmanaged = catalog.unmanaged.map((item) => ({
    ...item,
    dependsOn: item.dependsOn?.map((id) => renamed.newId(id)),
  }));
  const guards = findGuards(context, planning.rules, unmanaged);
  const sizes = indexBy(catalog.sizes, (size) => nameLabel({ schema: size.schema, name: renames.newName(size) }));
  const withSize = sizer(context, sizes);
  const tasks = [...renameTasks(planning, context, renamed), ...tasksOf(context, planning.rules)];
  const ordered = orderTasks(withHazards(tasks, guards, withSize)).flatMap(({ step, silent }) =>
    silent ? [] : [step],
  );
  const { steps, obstacles, added } = mergeSteps(ordered, planning, context, withSize);
  if (steps.length + obstacles.length + guards.obstacles.length === 0) return nothing;

  const unconfirmed = new Set(schemas.unconfirmed);
  return {
    ...nothing,
    changes: outline(context, {
      steps: ordered,
      added,
      renamed,
      unconfirmed,
      rowsOf: (label) => sizes.get(label)?.rows,
    }),
    steps,
    hazards: distinct(steps.flatMap((step) => step.hazards)),
    obstacles: distinct([...guards.obstacles, ...obstacles]),
    hints: renameHints(context),
  };
}

export function describeUnmanaged({ kind, label, reason }: Unmanaged): string {
  return `The ${kind} ${label} is not managed, and is left alone${reason ? `: ${reason.replace(/\.$/, '')}` : ''}.`;
}

function sizer({ live }: PlanContext, sizes: ReadonlyMap<string, TableSize>): Sizer {
  return (hazard, { change }) => {
    const node = change?.from ?? (change?.to.parent === undefined ? undefined : live.get(change.to.parent));
    const { rows, bytes } = sizes.get(hazard.object) ?? sizes.get(node ? live.owner(node).label : '') ?? {};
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
