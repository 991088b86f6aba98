import type { RowRecord } from '../../data/column.ts';
import type { TrueupError } from '../../../support/errors.ts';
import type { DataSelect } from '../data-select.ts';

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
