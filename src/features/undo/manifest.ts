import type { Catalog } from '../../core/schema/catalog.ts';
import type { QualifiedName } from '../../core/schema/common.ts';
import type { Rename, Renames } from '../../core/schema/renames.ts';
import type { DatabaseIdentity, SavedColumn } from '../../providers/undo-storage.ts';
import type { Inventory, Scope } from '../fingerprint.ts';

/** Each value as text. */
export type SavedRow = readonly (string | null)[];

/** Some columns of a table. A saved row has the values of `key`, which it is found by, and then those of `columns`. */
export interface KeyedColumns {
  readonly table: QualifiedName;
  readonly key: readonly SavedColumn[];
  readonly columns: readonly SavedColumn[];
}

/** Values that an apply destroys. Names are those from before it. */
export interface ValueSet extends KeyedColumns {
  /**
   * A whole table; some columns of each row; the rows in which one column was NULL before its backfill; or a column that
   * cannot be saved for want of a key, and must therefore convert back exactly.
   */
  readonly kind: 'table' | 'columns' | 'nulls' | 'reversible';
  /** Those of `columns` that stay, with other values. */
  readonly overwritten: readonly string[];
  /** Those of `overwritten` that `using` computes, so that a value which is written later has no way back. */
  readonly computed: readonly string[];
  /** For a `reversible` column, SQL that is true of a `value` which is not. */
  readonly unless?: string;
}

export interface Tally {
  readonly rows: number;
  /** It does not depend on the order of the rows. */
  readonly digest: string;
}

export interface SavedFile extends Tally {
  readonly file: string;
}

export interface SavedValueSet extends ValueSet, SavedFile {
  readonly counters: readonly string[];
  /** Each row's key, with a hash of each overwritten value as the apply left it. Absent if writers were not kept out. */
  readonly baseline?: SavedFile;
  /** What version 1 has in place of a baseline: one digest of the keys and the overwritten columns. */
  readonly digestAfter?: string;
  /** Set just before the statement that destroys the values is sent. */
  readonly begun?: boolean;
  /** For a partition: the plan moved some of its rows to others before it was saved, and an undo moves them back. */
  readonly movedSome?: boolean;
  /** The columns that an undo has written. Each is restored once it also has its old definition. */
  readonly restored?: readonly string[];
}

/**
 * The reference rows that the apply wrote, under the names and types from after it. A line of the file has the whole row
 * from before and then the one from after, where a key of NULLs stands for a row that is not there.
 */
export interface SavedRowChanges extends KeyedColumns, SavedFile {
  /** SQL that is true of these rows, and is never NULL. */
  readonly where: string;
}

export interface Manifest {
  /** In the order in which they come. */
  readonly state: 'saving' | 'applying' | 'applied' | 'undoing' | 'undone';
  /** The fingerprint of the schema that the apply makes. */
  readonly goal: string;
  /** Version 1 lacks it. */
  readonly identity?: DatabaseIdentity;
  readonly scope: Scope;
  readonly renames: readonly Rename[];
  readonly valueSets: readonly SavedValueSet[];
  /** Emptied once an undo has taken them back for good. */
  readonly rowChanges: readonly SavedRowChanges[];
  /** Those that the apply drops. */
  readonly sequences: readonly QualifiedName[];
  /** Statements that set dropped counters to where they were. */
  readonly counters: readonly string[];
  readonly before: Catalog;
  readonly after?: Inventory;
}

/** The manifest of version 1, in which `loaded` is an undo that has put back the values but not all of the schema. */
export interface FirstManifest extends Omit<Manifest, 'state' | 'valueSets' | 'rowChanges' | 'sequences'> {
  readonly state: Manifest['state'] | 'loaded';
  readonly holdings: readonly Omit<SavedValueSet, 'computed'>[];
}

export function upgraded({ state, holdings, ...rest }: FirstManifest): Manifest {
  const valueSets = holdings.map((held) => ({
    ...held,
    computed: held.kind === 'columns' ? held.overwritten : [],
    begun: true,
    restored: state === 'loaded' ? namesOf(held.columns) : [],
  }));
  return { ...rest, state: state === 'loaded' ? 'undoing' : state, valueSets, rowChanges: [], sequences: [] };
}

export function namesOf(columns: readonly { readonly name: string }[]): string[] {
  return columns.map(({ name }) => name);
}

/** The same values, under the names that `renames` give. */
export function renamedValueSet<T extends ValueSet>(valueSet: T, renames: Pick<Renames, 'newName' | 'newPartName'>): T {
  const table = { schema: valueSet.table.schema, name: renames.newName(valueSet.table) };
  const newName = (name: string): string => renames.newPartName('column', table, name);
  const renamed = (column: SavedColumn): SavedColumn => ({ ...column, name: newName(column.name) });
  const { key, columns, overwritten, computed } = valueSet;
  return {
    ...valueSet,
    table,
    key: key.map(renamed),
    columns: columns.map(renamed),
    overwritten: overwritten.map(newName),
    computed: computed.map(newName),
  };
}

/** A text that is the same for the rows that have the same key. */
export function keyOf({ key }: Pick<KeyedColumns, 'key'>, row: SavedRow): string {
  return JSON.stringify(row.slice(0, key.length));
}
