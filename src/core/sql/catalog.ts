import type { DialectLike } from './dialect.ts';
import type { ColumnReference } from './tree/expressions.ts';
import type { TableSource } from './tree/statements.ts';

/** A table or a view. Names are exact. */
export interface CatalogTable {
  readonly schema?: string;
  readonly name: string;
  /** What `*` stands for, in order. */
  readonly columns: readonly string[];
  /** Columns that may be named but that `*` leaves out, such as `rowid`. */
  readonly hiddenColumns?: readonly string[];
}

/** What statements are checked against. */
export interface SqlCatalog {
  readonly dialect: DialectLike;
  /** Looks a name up as the engine would. Its parts come without quotes, bare ones already folded. */
  findTable(name: readonly string[]): CatalogTable | undefined;
}

/** The stored column that a reference stands for. */
export interface ColumnOrigin {
  /** The table as the statement names it, which tells the two sides of a self-join apart. */
  readonly source: TableSource;
  readonly table: CatalogTable;
  readonly column: string;
}

export interface OutputColumn {
  /** Undefined for an expression with no alias. */
  readonly name: string | undefined;
  /** Undefined unless the column comes straight from a table or a view in the statement's own FROM. */
  readonly origin: ColumnOrigin | undefined;
}

/** What the names in a statement stand for. The keys are nodes of its tree. */
export interface Resolution {
  readonly tables: ReadonlyMap<TableSource, CatalogTable>;
  readonly columns: ReadonlyMap<ColumnReference, ColumnOrigin>;
  /** The result's columns. Undefined if they cannot be known, as with `*` over a function. */
  readonly outputs: readonly OutputColumn[] | undefined;
}
