import type { Session } from '../core/connection/session.ts';
import type { QualifiedName } from '../core/schema/common.ts';
import type { Edit } from '../core/schema/edit.ts';
import type { Table } from '../core/schema/table.ts';

/** A column that holds values of its own. It is saved with them, so it is plain data. */
export interface SavedColumn {
  readonly name: string;
  /** The engine's note of how the values are written down. */
  readonly form?: string;
  /** Its values are a parent table's. */
  readonly inherited?: boolean;
}

export interface StoredColumns {
  readonly columns: readonly SavedColumn[];
  /** Whether other tables inherit its columns, with rows that its keys do not tell apart. */
  readonly hasHeirs?: boolean;
}

/** How an engine takes values out exactly, and puts them back. */
export interface UndoStorage {
  /** Asks the server, since a table may have columns that its definition does not list. */
  storageOf(session: Session, table: QualifiedName): Promise<StoredColumns>;

  /** The columns, as `table.column`, that hold whole rows of the table as values. */
  rowHolders?(session: Session, table: QualifiedName): Promise<string[]>;

  /** Runs `work` under the settings that `read` and `literal` assume. */
  withSettings<T>(session: Session, work: () => Promise<T>): Promise<T>;

  /** SQL for the table without its partitions and heirs. */
  ownRows?(table: QualifiedName): string;

  /** A statement that keeps writers out until the transaction ends. */
  hold?(table: QualifiedName): string;

  /** Where DDL ends a transaction: a lock of the session that keeps writers out. */
  readonly lock?: {
    /** `edits` are what will be done under it. */
    take(tables: readonly QualifiedName[], edits: readonly Edit[]): string;
    readonly release: string;
  };

  /** SQL that gives the value as text, or as bytes, which are saved in hexadecimal. */
  read(column: SavedColumn): string;

  /** SQL for a value that was saved. It may add statements to run first. */
  literal(text: string, column: SavedColumn, first: string[]): string;

  /** Columns that an UPDATE changes unless it assigns them. */
  stamps?(table: Table): string[];

  /** The table, less whatever else would stand in the way of writing these columns. */
  loosen?(table: Table, columns: ReadonlySet<string>): Table;

  /** Statements that set the counters behind these columns to where they are now. */
  counters(session: Session, table: QualifiedName, columns: readonly string[]): Promise<string[]>;

  /** Likewise, for a sequence. */
  sequenceCounter?(session: Session, sequence: QualifiedName): Promise<string[]>;

  /** A statement that fills a materialized view again. */
  refresh?(view: QualifiedName): string;
}
