import { components, membership } from '../digraph.ts';
import type { Table } from '../../core/schema/table.ts';
import type { Reference, ForeignKeys } from './foreign-keys.ts';
import { type Literals, NULL } from './reference-table.ts';
import type { RowChanges } from './row-changes.ts';

export interface Write {
  readonly kind: 'insert' | 'update' | 'delete';
  readonly changes: RowChanges;
  readonly values: Literals;
  /** For an update. */
  readonly columns?: readonly string[];
}

/** Parents before their children, as far as cycles allow. */
export function parentsFirst(all: readonly RowChanges[], foreignKeys: ForeignKeys): RowChanges[] {
  const numbers = new Map(all.map(({ reference }, index) => [reference.table, index]));
  const needs = all.map(({ reference }) =>
    foreignKeys.from(reference.table).flatMap(({ parent }) => numbers.get(parent) ?? []),
  );
  return inOrder(all, needs);
}

/**
 * Each row after those that it refers to. Where rows refer to each other in a cycle, the references that may be NULL
 * are set last.
 */
export function orderWrites(writes: readonly Write[], foreignKeys: ForeignKeys): Write[] {
  const edges = referencesAmong(writes, foreignKeys);
  const cycleOf = membership(components(edges.map((list) => list.map(({ to }) => to))));
  const late: Write[] = [];
  const needs: number[][] = [];
  const early = writes.map((write, index): Write => {
    const { reference } = write.changes;
    const mayWait = (name: string): boolean => !reference.column(name).notNull && !reference.key.includes(name);
    const all = edges[index] ?? [];
    const cut = all.filter(
      ({ to, link }) => write.kind === 'insert' && cycleOf[to] === cycleOf[index] && link.columns.some(mayWait),
    );
    needs.push(all.filter((edge) => !cut.includes(edge)).map(({ to }) => to));
    const columns = [...new Set(cut.flatMap(({ link }) => link.columns.filter(mayWait)))];
    if (columns.length === 0) return write;
    late.push({ ...write, kind: 'update', columns });
    return {
      ...write,
      values: new Map([...write.values].map(([name, literal]) => [name, columns.includes(name) ? NULL : literal])),
    };
  });
  return [...inOrder(early, needs), ...late];
}

/** Each row before those that it refers to. */
export function orderDeletes(writes: readonly Write[], foreignKeys: ForeignKeys): Write[] {
  const needs = referencesAmong(writes, foreignKeys).map((list) => list.map(({ to }) => to));
  return inOrder(writes, needs).reverse();
}

function inOrder<T>(items: readonly T[], needs: readonly (readonly number[])[]): T[] {
  // A component is found only after all that it leads to.
  return components(needs).flatMap((members) => members.sort((a, b) => a - b).map((index) => items[index] as T));
}

/** For each write, the other writes that give, or take away, a row that it refers to. */
function referencesAmong(writes: readonly Write[], foreignKeys: ForeignKeys): { to: number; link: Reference }[][] {
  const tableOf = ({ changes }: Write): Table => changes.reference.table;
  const keyOf = ({ values }: Write, columns: readonly string[]): string | undefined => {
    const literals = columns.map((name) => values.get(name) ?? NULL);
    return literals.includes(NULL) ? undefined : JSON.stringify(literals);
  };
  const targets = new Map<Reference, Map<string | undefined, number>>();
  writes.forEach((write, index) => {
    for (const link of foreignKeys.to(tableOf(write))) {
      const key = keyOf(write, link.parentColumns);
      const gives = write.columns?.some((name) => link.parentColumns.includes(name)) ?? true;
      if (key !== undefined && gives)
        targets.set(link, (targets.get(link) ?? new Map<string, number>()).set(key, index));
    }
  });
  return writes.map((write, index) =>
    foreignKeys.from(tableOf(write)).flatMap((link) => {
      const to = targets.get(link)?.get(keyOf(write, link.columns));
      return to === undefined || to === index ? [] : [{ to, link }];
    }),
  );
}
