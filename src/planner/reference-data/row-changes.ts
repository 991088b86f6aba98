import type { WrittenRows } from '../plan.ts';
import type { Literals, ReferenceTable } from './reference-table.ts';

export interface RowUpdate {
  /** The whole wanted row. */
  readonly values: Literals;
  /** The columns to set, each with its present value if that is known. */
  readonly changed: ReadonlyMap<string, string | undefined>;
}

/** What one table's rows need. */
export interface RowChanges {
  readonly reference: ReferenceTable;
  readonly inserts: readonly Literals[];
  readonly updates: readonly RowUpdate[];
  /** Each has its key, and the columns by which the table refers to itself. */
  readonly deletes: readonly Literals[];
  /**
   * The plan changes the key, so which rows are there cannot be told beforehand. Each is then updated, and inserted if
   * it is missing, and a complete table loses whatever is not listed.
   */
  readonly upserts?: boolean;
}

export function insertAll(reference: ReferenceTable): RowChanges {
  return { reference, inserts: reference.rows.map(({ values }) => values), updates: [], deletes: [] };
}

export function upsertAll(reference: ReferenceTable): RowChanges {
  const updates = reference.rows.map(({ values }) => ({
    values,
    changed: new Map([...values.keys()].map((name) => [name, undefined])),
  }));
  return { ...insertAll(reference), updates, upserts: true };
}

/** Compares with the rows that another spec lists, literal for literal. */
export function compareListed(reference: ReferenceTable, before: readonly Literals[]): RowChanges {
  const rest = new Map(before.map((values) => [reference.identity(values), values]));
  const inserts: Literals[] = [];
  const updates: RowUpdate[] = [];
  for (const { values } of reference.rows) {
    const old = rest.get(reference.identity(values));
    rest.delete(reference.identity(values));
    const differing = [...values].filter(([name, literal]) => old?.get(name) !== literal);
    if (!old) inserts.push(values);
    else if (differing.length > 0)
      updates.push({ values, changed: new Map(differing.map(([name]) => [name, old.get(name)])) });
  }
  return { reference, inserts, updates, deletes: reference.complete ? [...rest.values()] : [] };
}

export function mayDelete({ reference, deletes, upserts = false }: RowChanges): boolean {
  return deletes.length > 0 || (upserts && reference.complete);
}

export function hasWork(changes: RowChanges): boolean {
  return changes.inserts.length + changes.updates.length > 0 || mayDelete(changes);
}

/** SQL that is true of the rows that go. */
export function deleteCondition(
  { reference, inserts, deletes, upserts }: RowChanges,
  sqlFor?: (name: string) => string,
): string {
  return upserts && reference.complete ? `NOT (${reference.anyOf(inserts, sqlFor)})` : reference.anyOf(deletes, sqlFor);
}

/** SQL that is true of the same rows as `deleteCondition`, and names only what the spec lists. */
export function unlistedCondition({ reference }: RowChanges, sqlFor?: (name: string) => string): string {
  if (!reference.complete) return reference.anyOf([]);
  return `NOT (${reference.anyOf(
    reference.rows.map(({ values }) => values),
    sqlFor,
  )})`;
}

export function writtenRows({ reference, inserts, updates, deletes, upserts }: RowChanges): WrittenRows {
  const { table, key, complete } = reference;
  const rows = [...inserts, ...updates.map(({ values }) => values), ...deletes];
  // Which rows such a key names depends on the session's time zone.
  const isZoned = key.some((name) => reference.column(name).type.startsWith('timestamp'));
  return {
    table: { schema: table.schema, name: table.name },
    key,
    where: (upserts && complete) || isZoned ? '1 = 1' : reference.anyOf(rows),
  };
}
