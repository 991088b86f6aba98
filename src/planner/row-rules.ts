import type { Session } from '../core/connection/session.ts';
import type { QualifiedName } from '../core/schema/common.ts';
import type { Schema } from '../core/schema/schema.ts';
import type { Column, Table } from '../core/schema/table.ts';

/** How an engine writes and compares the values of one column. Every `value` and `literal` is SQL, and no literal is NULL. */
export interface ColumnRules {
  /** Whether the empty string is one of its values. */
  readonly isText: boolean;
  /** Undefined where the text is plainly no value of the column's type. */
  literal(text: string): string | undefined;
  /** Whether the column's own equality, which a key goes by, holds. */
  matches(value: string, literal: string): string;
  /** Whether storing the literal would leave the value exactly as it is. */
  same(value: string, literal: string): string;
  /** SQL whose result is the value as a literal, or the word NULL. */
  readBack(value: string): string;
  /** What a value becomes when `old` is altered into this column, if that can be told beforehand. */
  converted(value: string, old: Column): string | undefined;
  /** A statement that moves the column's counter past a number, where inserting that number does not. */
  passCounter?(number: bigint): string;
}

export interface IncomingKey {
  readonly child: QualifiedName;
  readonly columns: readonly string[];
  readonly parentColumns: readonly string[];
  /** Set where it names a partition, a child or a parent of the table, and so reaches the same rows. */
  readonly isIndirect?: boolean;
}

/** What reference data needs of an engine. */
export interface RowRules {
  identifier(name: string): string;
  table(name: QualifiedName): string;
  column(column: Column, table: Table, schema: Schema): ColumnRules;
  /** All of an INSERT that comes before its values. */
  insertInto(table: Table, columnList: string): string;
  /** All of an UPDATE that comes before SET. */
  update(table: QualifiedName): string;
  /** What follows a SELECT of values with no table, before its WHERE. */
  readonly fromNothing?: string;
  /** Statements around all the writes of a plan. `opening` is for an engine where the executor opens no transaction. */
  readonly opening?: readonly string[];
  readonly closing?: readonly string[];
  /** What makes a SELECT read the newest rows, where a transaction may otherwise show older ones. */
  readonly latest?: string;
  /** False where foreign keys are checked only before COMMIT, so that a new one need not wait for its rows. */
  readonly enforcesKeys: boolean;
  /** Statements around a query that must see every row or else fail, as a cascade would see them. */
  readonly unfiltered?: { readonly before: string; readonly after: string };
  /** Asks the server for the foreign keys to a table that a catalog may lack. It may leave out those that never cascade. */
  outsideKeys?(session: Session, table: QualifiedName): Promise<IncomingKey[]>;
  /** Runs `work` with whatever settings the literals assume. */
  withSettings?<T>(session: Session, work: () => Promise<T>): Promise<T>;
  /** A statement for use under those, after which values print in a form that any server reads alike. */
  readonly portableValues?: string;
}
