import type { ColumnKey } from '../../data/column.ts';
import type { Statement } from '../../sql/statement.ts';
import type { ValueInput, ValueType } from '../../values/value-type.ts';

/** One statement. Text is sent as it was written, except that its variables become placeholders. */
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
