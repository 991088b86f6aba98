/** Adds `value` to the list that `map` holds under `key`. */
export function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const list = map.get(key);
  if (list) list.push(value);
  else map.set(key, [value]);
}

export function groupBy<K, V>(values: Iterable<V>, keyOf: (value: V) => K): Map<K, V[]> {
  const groups = new Map<K, V[]>();
  for (const value of values) append(groups, keyOf(value), value);
  return groups;
}

export function indexBy<K, V>(values: Iterable<V>, keyOf: (value: V) => K): Map<K, V> {
  const index = new Map<K, V>();
  for (const value of values) index.set(keyOf(value), value);
  return index;
}

/** Orders by code unit, so that output does not depend on the locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function inBatches<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

/** Cuts the items into runs of neighbours. An item starts a new run unless it `continues` the one before it. */
export function runsOf<T>(items: Iterable<T>, continues: (item: T, run: [T, ...T[]]) => boolean): [T, ...T[]][] {
  const runs: [T, ...T[]][] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run && continues(item, run)) run.push(item);
    else runs.push([item]);
  }
  return runs;
}

/** By binary search, the index of the first item that passes, or else the length. All later items must pass too. */
export function firstIndexWhere<T>(items: readonly T[], passes: (item: T, index: number) => boolean): number {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >> 1;
    if (passes(items[middle] as T, middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Computes once for each object, and forgets the result when the object is collected. */
export function memoized<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const known = new WeakMap<K, V>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as V;
  };
}
