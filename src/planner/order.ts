import TinyQueue from 'tinyqueue';
import { append, groupBy } from '../support/collections.ts';
import { components, membership, topologicalOrder, type Successors } from './digraph.ts';
import { precedence } from './precedence.ts';
import type { Task } from './tasks.ts';

/**
 * One deterministic topological sort. The tasks of a group stay together unless a cycle runs through the group, as
 * with two new tables that refer to each other.
 */
export function orderTasks(given: readonly Task[]): Task[] {
  const tasks = given.toSorted((a, b) => phaseOf(a) - phaseOf(b));
  const successors = precedence(tasks, given);
  const units = ranked([...groupBy(tasks.keys(), (index) => tasks[index]?.step.group ?? index).values()], tasks);
  // A cluster is one unit, or several that wait for one another.
  const clusters = ranked(
    components(contract(units, successors)).map((members) => members.flatMap((unit) => units[unit] ?? [])),
    tasks,
  );
  const unitOf = membership(units);
  return topologicalOrder([...clusters.keys()], contract(clusters, successors))
    .flatMap((cluster) => interleave(clusters[cluster] ?? [], unitOf, successors))
    .flatMap((index) => tasks[index] ?? []);
}

function phaseOf({ step }: Task): number {
  if (step.phase) return step.phase === 'first' ? 0 : 2;
  if (!step.change) return 0;
  return step.hazards?.some(({ kind }) => kind === 'data-loss' || kind === 'irreversible') ? 2 : 1;
}

/** Sets of tasks by their earliest member, but with those that hold a `last` one after the rest. */
function ranked(sets: number[][], tasks: readonly Task[]): number[][] {
  const firstOfLast = tasks.findIndex((task) => phaseOf(task) === 2);
  const rank = (members: readonly number[]): number =>
    members.reduce((a, b) => Math.min(a, b)) +
    (firstOfLast >= 0 && members.some((index) => index >= firstOfLast) ? tasks.length : 0);
  return sets
    .map((members) => ({ members, rank: rank(members) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ members }) => members);
}

/** The graph in which each set is one vertex. */
function contract(sets: readonly (readonly number[])[], successors: Successors): Successors {
  const setOf = membership(sets);
  return sets.map((members, set) => {
    const next = new Set<number>();
    for (const member of members) for (const other of successors[member] ?? []) next.add(setOf[other] ?? set);
    next.delete(set);
    return [...next];
  });
}

/**
 * Orders the tasks of units that wait for one another. Each unit gathers its tasks as they become possible. A unit
 * that has them all goes next; failing that, one goes in part, if another is waiting for that part.
 */
function interleave(members: readonly number[], unitOf: readonly number[], successors: Successors): number[] {
  const missing = new Map<number, number>();
  const unitFor = (task: number): number => unitOf[task] ?? 0;
  for (const task of members) missing.set(unitFor(task), (missing.get(unitFor(task)) ?? 0) + 1);
  if (missing.size === 1) return topologicalOrder(members, successors);

  const waits = new Map(members.map((task) => [task, 0]));
  const followers = (task: number): number[] => (successors[task] ?? []).filter((next) => waits.has(next));
  for (const task of members) for (const next of followers(task)) waits.set(next, (waits.get(next) ?? 0) + 1);
  const gathered = new Map<number, number[]>();
  const [whole, awaited, awaitedAgain] = [new TinyQueue<number>(), new TinyQueue<number>(), new TinyQueue<number>()];
  const begun = new Set<number>();
  const release = (task: number): boolean => waits.set(task, (waits.get(task) ?? 0) - 1).get(task) === 0;
  const gather = (first: number): void => {
    const unit = unitFor(first);
    const queue = [first];
    for (const task of queue) {
      append(gathered, unit, task);
      for (const next of followers(task)) {
        if (unitFor(next) !== unit) (begun.has(unit) ? awaitedAgain : awaited).push(unit);
        else if (release(next)) queue.push(next);
      }
    }
    if (missing.set(unit, (missing.get(unit) ?? 0) - queue.length).get(unit) === 0) whole.push(unit);
  };

  members.filter((task) => waits.get(task) === 0).forEach(gather);
  const order: number[] = [];
  const nextUnit = (): number | undefined => whole.pop() ?? awaited.pop() ?? awaitedAgain.pop();
  for (let unit = nextUnit(); unit !== undefined; unit = nextUnit()) {
    const run = topologicalOrder(gathered.get(unit) ?? [], successors);
    gathered.delete(unit);
    begun.add(unit);
    for (const task of run) {
      order.push(task);
      for (const next of followers(task)) if (unitFor(next) !== unit && release(next)) gather(next);
    }
  }
  return order;
}
