import type { DialectLike } from './dialect.ts';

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
