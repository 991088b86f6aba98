import { conversionsOf, type DefaultValue, type ForeignKey, type Key, type Table } from '../../core/schema/table.ts';
import { IN_FULL } from './encode.ts';
import { judgeLiteral } from './literal-default.ts';
import type { ColumnReference, WrittenColumn, WrittenForeignKey, WrittenTable } from './written.ts';

type Marks = Pick<WrittenColumn, 'primaryKey' | 'unique' | 'references'>;

/**
 * The reverse of `expandTable`. Engines number unnamed constraints in order, so one moves to its column only where
 * reading puts it back in the same place.
 */
export function abbreviateTable(table: Table, isExternal: (key: ForeignKey) => boolean): WrittenTable {
  const positions = new Map(table.columns.map(({ name }, at) => [name, at]));
  const marks: (Marks | undefined)[] = [];
  const mark = (at: number, more: Marks): void => void (marks[at] = { ...marks[at], ...more });

  const keyNames = table.primaryKey && plainColumns(table.primaryKey);
  const keyRun = ascendingRun(keyNames ?? [], positions);
  // A key of several columns is easier to see as one list.
  const keyOnColumn = keyNames?.length === 1 && keyRun.length === 1;
  if (keyOnColumn) for (const at of keyRun) mark(at, { primaryKey: true });

  const uniqueRun = ascendingRun(
    table.uniques.map((key) => only(plainColumns(key))),
    positions,
  );
  for (const at of uniqueRun) mark(at, { unique: true });

  const foreignKeys = table.foreignKeys.map((key): WrittenForeignKey => {
    return isExternal(key) ? { ...key, references: { ...key.references, external: true } } : key;
  });
  const referenceRun = ascendingRun(
    foreignKeys.map((key) => (fitsOnColumn(key) ? only(key.columns) : undefined)),
    positions,
  );
  for (const [index, key] of foreignKeys.entries()) {
    const at = referenceRun[index];
    if (at !== undefined) mark(at, { references: columnReference(key) });
  }

  const { rows } = table;
  return {
    ...table,
    columns: table.columns.map((column, at) =>
      withSafeDefault({ ...column, ...marks[at], using: conversionsOf(column) }),
    ),
    primaryKey: keyOnColumn ? undefined : table.primaryKey,
    uniques: table.uniques.slice(uniqueRun.length).map((key) => ({ ...key, [IN_FULL]: true })),
    checks: table.checks.map((check) => ({ ...check, [IN_FULL]: true })),
    foreignKeys: foreignKeys.slice(referenceRun.length),
    rows: rows && { ...rows, values: rows.values?.map((row) => Object.fromEntries(row)) },
  };
}

/** A literal that would be questioned as a mistake is written `{ literal: ... }`, which says that it is meant. */
export function withSafeDefault<Typed extends { type: string; default?: DefaultValue }>(object: Typed): Typed {
  const value = object.default;
  if (!value || !('literal' in value) || !judgeLiteral(value.literal, object.type)) return object;
  return { ...object, default: { ...value, [IN_FULL]: true } };
}

/** The positions of the leading names, for as long as each is a column further right than the last. */
function ascendingRun(names: readonly (string | undefined)[], positions: ReadonlyMap<string, number>): number[] {
  const run: number[] = [];
  for (const name of names) {
    const at = name === undefined ? undefined : positions.get(name);
    if (at === undefined || at <= (run.at(-1) ?? -1)) break;
    run.push(at);
  }
  return run;
}

function plainColumns(key: Key): (string | undefined)[] | undefined {
  const plain = hasOnly(key, ['columns']) && key.columns.every((part) => hasOnly(part, ['name']));
  return plain ? key.columns.map(({ name }) => name) : undefined;
}

function fitsOnColumn(key: ForeignKey): boolean {
  const simple = hasOnly(key, ['columns', 'references', 'onDelete', 'onUpdate', 'match', 'deferrable']);
  return simple && (key.references.columns?.length ?? 1) === 1;
}

function columnReference({ columns, references, ...rules }: WrittenForeignKey): ColumnReference {
  return { ...rules, ...references, column: references.columns?.[0] };
}

function hasOnly(object: object, keys: readonly string[]): boolean {
  return Object.entries(object).every(([key, value]) => value === undefined || keys.includes(key));
}

function only<Item>(items: readonly Item[] | undefined): Item | undefined {
  return items?.length === 1 ? items[0] : undefined;
}
