import type { Session } from '../core/connection/session.ts';
import type { ServerOperation } from '../core/operation/server-operation.ts';
import type { QualifiedName } from '../core/schema/common.ts';
import type { Edit } from '../core/schema/edit.ts';
import type { Schema } from '../core/schema/schema.ts';
import type { Column, Table } from '../core/schema/table.ts';

/** A column that holds values of its own. It is saved with them, so it is plain data. */
export interface SavedColumn {
  readonly name: string;
  /** The engine's note of how the values are written down. */
  readonly form?: string;
  /** Its values are a parent table's. */
  readonly inherited?: boolean;
  /** The engine numbers rows with it, and the table's definition does not list it. */
  readonly implicit?: boolean;
}

export interface StoredColumns {
  readonly columns: readonly SavedColumn[];
  /** Whether other tables inherit its columns, with rows that its keys do not tell apart. */
  readonly hasChildTables?: boolean;
  /** Whether the server keeps the past versions of its rows. */
  readonly keepsHistory?: boolean;
  /** Columns that an UPDATE changes unless it assigns them. */
  readonly autoUpdated?: readonly string[];
}

/** What tells a database from all others, whatever address it is reached by. It is saved, so it is plain data. */
export interface DatabaseIdentity {
  /** The first is its own. It also answers to the rest, such as those of the servers that it has replicated. */
  readonly ids: readonly string[];
  /** Where a clone of a server has its ids: when the server started, to within `error`, and its clock now. In seconds. */
  readonly run?: { readonly started: number; readonly error: number; readonly now: number };
  /** A number that grows each time that a replica takes over. */
  readonly timeline?: number;
}

/** A column, with what gives its type a meaning. */
export interface PlacedColumn {
  readonly column: Column;
  readonly table: Table;
  readonly schema: Schema;
}

/**
 * What becomes of values that pass the plan's checks, when they are converted with no `using` and then converted back.
 * Both `same` and `exact` give each value back, and under `same` it is also saved as the same text in between.
 * Otherwise `unless` is SQL that is true of a `value` which might come back different.
 */
export type RoundTrip = 'same' | 'exact' | { readonly unless: string };

/** How an engine takes values out exactly, and puts them back. */
export interface UndoStorage {
  identify(session: Session): Promise<DatabaseIdentity>;

  /** Asks the server, since a table may have columns that its definition does not list. */
  storageOf(session: Session, table: QualifiedName): Promise<StoredColumns>;

  /** The columns, as `table.column`, that hold whole rows of the table as values. */
  rowHolders?(session: Session, table: QualifiedName): Promise<string[]>;

  roundTrip(from: PlacedColumn, to: PlacedColumn, session: Session): RoundTrip;

  /** The table whose rows the operation copies into a new definition, if it is one that does. */
  rebuiltBy?(operation: ServerOperation): QualifiedName | undefined;

  /** Runs `work` under the settings that `read` and `literal` assume. */
  withSettings<T>(session: Session, work: () => Promise<T>): Promise<T>;

  /** Runs `work`, which only reads, with no policy to hide the table's rows. It is called inside `withSettings`. */
  unfiltered?<T>(session: Session, table: QualifiedName, work: () => Promise<T>): Promise<T>;

  /** Runs `work` with the table's triggers, rules and policies off. Without this, triggers are dropped for the while. */
  withoutTriggers?<T>(session: Session, table: QualifiedName, work: () => Promise<T>): Promise<T>;

  /** SQL for the table without its partitions and child tables. */
  ownRows?(table: QualifiedName): string;

  /** The tables whose columns this one has, as a partition or a child. */
  parentsOf?(table: Table): QualifiedName[];

  /** A statement that keeps writers out until the transaction ends. */
  hold?(table: QualifiedName): string;

  /** Likewise, for a sequence that the transaction will drop. */
  holdSequence?(sequence: QualifiedName): string;

  /** Where DDL ends a transaction: a lock of the session that keeps readers and writers out. */
  readonly lock?: {
    /** `edits` are what will be done under it. */
    take(tables: readonly QualifiedName[], edits: readonly Edit[]): string;
    readonly release: string;
    /** Runs `work` in a transaction that leaves the lock in place. */
    transaction<T>(session: Session, work: () => Promise<T>): Promise<T>;
    /** What follows a SELECT to lock just its rows. */
    readonly rows: string;
  };

  /** Where the server limits the size of a statement and of a value. */
  readonly packet?: {
    readonly setting: string;
    size(session: Session): Promise<number>;
    /** SQL that is true of a value which is over the limit. */
    exceededBy(column: SavedColumn): string;
    /** The size of a value that was saved. */
    bytesOf(text: string, column: SavedColumn): number;
    /** Statements of about `length` that put a saved value in a variable, and SQL for the value. */
    inPieces(text: string, column: SavedColumn, variable: number, length: number): { first: string[]; sql: string };
  };

  /** SQL that gives the value as text, or as bytes, which are saved in hexadecimal. */
  read(column: SavedColumn): string;

  /** SQL for a value that was saved. */
  literal(text: string, column: SavedColumn): string;

  /** Whether the saved values are positions in the column's type, which stand for others in another type. */
  savesPositions?(column: SavedColumn): boolean;

  /** The table, less whatever else would stand in the way of writing these columns. */
  loosen?(table: Table, columns: ReadonlySet<string>): Table;

  /**
   * Where DDL commits by itself, the hints that have a plan build a column beside the table's own and then swap it in.
   * The saved values go into that helper column first, so that no write or crash can come between the two.
   */
  readonly helpers?: {
    /** For a column that is added again. */
    backfill(column: Column, table: Table): string | undefined;
    /** For a plain conversion. `damaged` is SQL that is true of a value which it would alter. */
    conversion(from: Column, to: Column, session: Session): { readonly using: string; readonly damaged?: string };
  };

  /**
   * Statements that set the counters behind these columns to where they are now. With `atLeast`, they leave a counter
   * that is further on.
   */
  counters(session: Session, table: QualifiedName, columns: readonly string[], atLeast?: boolean): Promise<string[]>;

  /** Likewise, for a sequence. */
  sequenceCounter?(session: Session, sequence: QualifiedName): Promise<string[]>;

  /** A statement that fills a materialized view again. */
  refresh?(view: QualifiedName): string;
}
