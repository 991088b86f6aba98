import TinyQueue from 'tinyqueue';

/** Vertices are 0 to n - 1, and each lists those that come after it. */
export type Successors = readonly (readonly number[])[];

/** `vertices` in an order that respects the edges among them, the smallest first. Those behind a cycle are left out. */
export function topologicalOrder(vertices: readonly number[], successors: Successors): number[] {
  if (vertices.length < 2) return [...vertices];
  const waiting = new Map(vertices.map((vertex) => [vertex, 0]));
  const adjust = (vertex: number, by: number): number | undefined => {
    const count = waiting.get(vertex);
    if (count !== undefined) waiting.set(vertex, count + by);
    return waiting.get(vertex);
  };
  for (const vertex of vertices) for (const next of successors[vertex] ?? []) adjust(next, 1);
  const ready = new TinyQueue(vertices.filter((vertex) => waiting.get(vertex) === 0));
  const order: number[] = [];
  for (let vertex = ready.pop(); vertex !== undefined; vertex = ready.pop()) {
    order.push(vertex);
    for (const next of successors[vertex] ?? []) if (adjust(next, -1) === 0) ready.push(next);
  }
  return order;
}

/** The strongly connected components, by Tarjan's method. It keeps its own stack, since chains can be very long. */
export function components(successors: Successors): number[][] {
  const visited = new Int32Array(successors.length);
  const lowest = new Int32Array(successors.length);
  const finished = 2 ** 31 - 1;
  const open: number[] = [];
  const result: number[][] = [];
  let clock = 0;
  const enter = (vertex: number): { vertex: number; edge: number } => {
    visited[vertex] = lowest[vertex] = ++clock;
    open.push(vertex);
    return { vertex, edge: 0 };
  };
  for (let root = 0; root < successors.length; root++) {
    const path = visited[root] ? [] : [enter(root)];
    for (let frame = path.at(-1); frame; frame = path.at(-1)) {
      const { vertex } = frame;
      const next = successors[vertex]?.[frame.edge];
      if (next === undefined) {
        path.pop();
        if (lowest[vertex] !== visited[vertex]) continue;
        const component = open.splice(open.lastIndexOf(vertex));
        for (const member of component) lowest[member] = finished;
        result.push(component);
      } else if (visited[next]) {
        lowest[vertex] = Math.min(lowest[vertex] ?? 0, lowest[next] ?? 0);
        frame.edge++;
      } else {
        path.push(enter(next));
      }
    }
  }
  return result;
}

/** For each vertex, the number of the set that holds it. Every vertex is in one of the sets. */
export function membership(sets: readonly (readonly number[])[]): number[] {
  const setOf = new Array<number>(sets.reduce((count, members) => count + members.length, 0));
  sets.forEach((members, set) => members.forEach((member) => (setOf[member] = set)));
  return setOf;
}

/** The shortest path from one vertex to another, both included. */
export function findPath(from: number, to: number, next: (vertex: number) => Iterable<number>): number[] | undefined {
  const cameFrom = new Map<number, number | undefined>([[from, undefined]]);
  for (const vertex of cameFrom.keys()) {
    if (vertex === to) {
      const path: number[] = [];
      for (let at: number | undefined = to; at !== undefined; at = cameFrom.get(at)) path.unshift(at);
      return path;
    }
    for (const other of next(vertex)) if (!cameFrom.has(other)) cameFrom.set(other, vertex);
  }
  return undefined;
}
