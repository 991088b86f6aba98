import { groupBy } from '../support/collections.ts';
import { ruleFor } from './differ.ts';
import type { Graph } from './graph.ts';
import { titleOf, type SchemaNode } from './node.ts';
import type { Change, PlacedStep, PlanContext, Rules } from './rule.ts';
import type { Step } from './step.ts';

/** How firmly one step must precede another. In a cycle, the loosest links give way first. */
export const Firmness = { hard: 0, inherited: 1, mentioned: 2, presumed: 3 } as const;
export type Firmness = (typeof Firmness)[keyof typeof Firmness];

export type Need = readonly [id: string, firmness: Firmness];

/** A step with every one of its links stated. */
export interface Task {
  readonly step: PlacedStep;
  /** Tasks of one chain run in the order given, and have no other links among them. */
  readonly chain: object;
  /** For messages: `drop view totals`. */
  readonly title: string;
  /** It stands in for a change that needs no step, so that what depends on that change still waits for it. */
  readonly silent: boolean;
  /** For a rename, the id that its object has afterwards. */
  readonly renamed?: string;
  readonly produces: string[];
  readonly destroys: string[];
  readonly requires: Need[];
  readonly releases: Need[];
}

/** Asks each change's rule for its steps. Drops come first, then the rest in the order of the spec. */
export function tasksOf(context: PlanContext, rules: Rules<SchemaNode>): Task[] {
  const { live, desired, changes } = context;
  const ordered = [
    ...live.nodes.flatMap(({ id }) => (desired.has(id) ? [] : (changes.get(id) ?? []))),
    ...desired.nodes.flatMap(({ id }) => changes.get(id) ?? []),
  ];
  const drops = new Map<string, Task[]>();
  const creates = new Map<string, Task[]>();
  const tasks = ordered.flatMap((change) => {
    const drop = (from: SchemaNode): Task[] => {
      const made = link(ruleFor(rules, from).drop(from, context), change, from, undefined, context);
      return (drops.set(from.id, made), made);
    };
    const create = (to: SchemaNode): Task[] => {
      const made = link(ruleFor(rules, to).create(to, context), change, undefined, to, context);
      return (creates.set(to.id, made), made);
    };
    if (change.action === 'create') return create(change.to);
    if (change.action === 'drop') return drop(change.from);
    const rule = ruleFor(rules, change.to);
    const steps = change.action === 'alter' ? rule.alter?.(change, context) : rule.replace?.(change, context);
    return steps ? link(steps, change, change.from, change.to, context) : [...drop(change.from), ...create(change.to)];
  });
  handUp(drops, live, 'drop');
  handUp(creates, desired, 'create');
  return tasks;
}

/** Fills in the links that the steps leave out, as the table on `Step` has them. */
function link(
  steps: readonly Step[],
  change: Change,
  from: SchemaNode | undefined,
  to: SchemaNode | undefined,
  { live, desired }: PlanContext,
): Task[] {
  const [had, needs] = [from ? live.dependencies(from) : [], to ? desired.dependencies(to) : []];
  const mentions = to ? desired.mentions(to) : [];
  const mentioned = from ? without(live.mentions(from), mentions) : [];
  const node = change.to ?? change.from;
  const title = `${!to ? 'drop' : from ? 'alter' : 'create'} ${titleOf(node)}`;
  return (steps.length > 0 ? steps : [{ operations: [] }]).map((step: Step) => ({
    step: { ...step, change },
    chain: change,
    title,
    silent: steps.length === 0,
    produces: [...(step.produces ?? (to ? [to.id, ...without(to.occupies, from?.occupies)] : []))],
    destroys: [...(step.destroys ?? (from ? [from.id, ...without(from.occupies, to?.occupies)] : []))],
    requires: needed(step.requires ?? needs, step.mayRequire ?? (step.requires ? [] : mentions)),
    releases: needed(step.releases ?? without(had, needs), step.releases ? [] : mentioned),
  }));
}

/** A part with no step comes or goes in its parent's step, which must then wait for what the part would. */
function handUp(tasksById: ReadonlyMap<string, Task[]>, graph: Graph, side: 'create' | 'drop'): void {
  const carrierOf = (node: SchemaNode | undefined): Task | undefined => {
    const tasks = node?.parent === undefined ? undefined : tasksById.get(node.parent);
    const task = side === 'create' ? tasks?.[0] : tasks?.at(-1);
    return task?.silent ? carrierOf(graph.get(node?.parent ?? '')) : task;
  };
  const silent = [...tasksById].flatMap(([id, [task]]) => (task?.silent ? [{ id, task }] : []));
  for (const [carrier, parts] of groupBy(silent, ({ id }) => carrierOf(graph.get(id)))) {
    if (!carrier) continue;
    const carried = new Set(parts.map(({ id }) => id));
    const [needs, names] =
      side === 'create' ? (['requires', 'produces'] as const) : (['releases', 'destroys'] as const);
    for (const { task } of parts) {
      carrier[names].push(...task[names]);
      for (const [id, firmness] of task[needs]) {
        if (!carried.has(id)) carrier[needs].push([id, firmness === Firmness.hard ? Firmness.inherited : firmness]);
      }
    }
  }
}

export function needed(hard: readonly string[] = [], mentioned: readonly string[] = []): Need[] {
  return [...hard.map((id): Need => [id, Firmness.hard]), ...mentioned.map((id): Need => [id, Firmness.mentioned])];
}

export function without(ids: readonly string[] = [], others: readonly string[] = []): readonly string[] {
  if (ids.length === 0 || others.length === 0) return ids;
  const excluded = new Set(others);
  return ids.filter((id) => !excluded.has(id));
}
