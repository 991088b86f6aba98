import { append } from '../support/collections.ts';
import { TrueupError } from '../support/errors.ts';
import { components, findPath, membership, type Successors } from './digraph.ts';
import { Firmness, type Task } from './tasks.ts';

interface Edge {
  readonly from: number;
  readonly to: number;
  readonly firmness: Firmness;
}

/** Which task must precede which, with no cycle. `given` has the tasks of each chain in order; `tasks` numbers them. */
export function precedence(tasks: readonly Task[], given: readonly Task[]): Successors {
  const edges = edgesOf(tasks, given);
  const all = tasks.map((): number[] => []);
  for (const { from, to } of edges) all[from]?.push(to);
  const componentOf = membership(components(all));
  const inCycle = ({ from, to }: Edge): boolean => componentOf[from] === componentOf[to];
  if (!edges.some(inCycle)) return all;

  const kept = tasks.map((): number[] => []);
  const within = new Map<number, number[]>();
  for (const edge of edges.toSorted((a, b) => a.firmness - b.firmness)) {
    if (inCycle(edge)) {
      const back = findPath(edge.to, edge.from, (vertex) => within.get(vertex) ?? []);
      if (back && edge.firmness === Firmness.hard) throw cycleError(back.flatMap((index) => tasks[index] ?? []));
      if (back) continue;
      append(within, edge.from, edge.to);
    }
    kept[edge.from]?.push(edge.to);
  }
  return kept;
}

function edgesOf(tasks: readonly Task[], given: readonly Task[]): Edge[] {
  const numbers = new Map(tasks.map((task, index) => [task, index]));
  const edges: Edge[] = [];
  const add = (from: Task, to: Task, firmness: Firmness): void =>
    void edges.push({ from: numbers.get(from) ?? 0, to: numbers.get(to) ?? 0, firmness });
  const link = (from: Task, to: Task, firmness: Firmness): void => {
    if (from.chain !== to.chain) add(from, to, firmness);
  };

  const producers = new Map<string, Task[]>();
  const destroyers = new Map<string, Task[]>();
  for (const task of given) {
    for (const id of task.produces) append(producers, id, task);
    for (const id of task.destroys) append(destroyers, id, task);
  }
  // Every other step uses the new names, so it follows the renames, unless it frees a name that one of them takes.
  const lastRename = given.findLast((task) => !task.step.change);
  const leaders = given.filter((task) => task.step.leads);
  given.forEach((task, index) => {
    const previous = given[index - 1];
    if (previous?.chain === task.chain) add(previous, task, Firmness.hard);
    if (lastRename) link(lastRename, task, Firmness.inherited);
    for (const leader of leaders) link(leader, task, Firmness.presumed);
    for (const [id, firmness] of task.requires)
      for (const other of producers.get(id) ?? []) link(other, task, firmness);
    for (const [id, firmness] of task.releases)
      for (const other of destroyers.get(id) ?? []) link(task, other, firmness);
    for (const other of task.destroys.flatMap((id) => producers.get(id) ?? [])) {
      // What drops a renamed object frees the new name only once the rename has taken it.
      if (other.renamed === undefined || !task.destroys.includes(other.renamed)) link(task, other, Firmness.hard);
    }
  });
  return edges;
}

function cycleError(cycle: readonly Task[]): TrueupError {
  const titles = [...cycle, ...cycle.slice(0, 1)].map((task) => task.title);
  return new TrueupError('dependency-cycle', `These steps each wait for the one before: ${titles.join(' -> ')}.`, {
    hint: 'Check the `dependsOn` lists of these objects, or make the change in two applies.',
  });
}
