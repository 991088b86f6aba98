import type { ColumnKey, RowRecord } from '../../data/column.ts';
import type { Statement } from '../../sql/statement.ts';
import type { TrueupError } from '../../../support/errors.ts';
import type { ValueInput, ValueType } from '../../values/value-type.ts';
import type { DataSelect } from '../data-select.ts';

/** One statement. Text is sent as typed, but for its variables. */
export type Sql = string | Statement;

/** Values by column name. */
export type RowValues = Readonly<Record<string, ValueInput | undefined>>;

export interface Cancellable {
  /** Aborting stops the statement on the server. */
  readonly signal?: AbortSignal;
}

export interface ReadOptions extends Cancellable {
  /** Read rows as they are wanted, once and forwards. The connection does nothing else until they end. */
  readonly stream?: boolean;
  /** How many rows of a stream are in memory at a time. Default: 1,000. */
  readonly batchSize?: number;
  /** Types to convert columns to, by name or position. */
  readonly types?: Readonly<Partial<Record<ColumnKey, ValueType>>>;
}

export interface SelectOptions extends ReadOptions {
  /** Run again whenever a value of the HolderSet changes. While one is invalid, the model has no rows. */
  readonly rerun?: boolean;
  /** Write changes through to the table. Of several tables, name the one to change, by its alias if it has one. */
  readonly writable?: boolean | string;
}

export interface ExecuteOptions extends ReadOptions {
  /** For an INSERT, read the last new row back. */
  readonly insertedRow?: boolean;
}

export interface ExecuteManyOptions extends Cancellable {
  /** Go on after a failure, which then is the `error` of its result. */
  readonly continueOnError?: boolean;
}

export interface ExecutionResult {
  /** Present if the statement is of a kind that gives rows. */
  readonly rows?: DataSelect;
  /** How many rows an INSERT, UPDATE or DELETE matched. */
  readonly affectedRows?: number;
  /** MySQL's AUTO_INCREMENT value or SQLite's rowid, after an INSERT. */
  readonly lastInsertId?: number | bigint;
  readonly insertedRow?: RowRecord;
  readonly error?: TrueupError;
}
