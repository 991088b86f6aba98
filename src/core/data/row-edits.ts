import { firstIndexWhere } from '../../support/collections.ts';
import type { Value } from '../values/value-type.ts';
import type { Row } from './column.ts';

/** A pending change to one row of a proxy's source. */
export interface RowEdit {
  row: number;
  /** The row as the source last had it, by which it can be found again after a reset. */
  original: Row;
  readonly values: Map<number, Value>;
}

/** Edits in the order of their rows, which keep to those rows when others come and go. */
export class RowEdits {
  readonly #edits: RowEdit[] = [];

  get all(): readonly RowEdit[] {
    return this.#edits;
  }

  get(row: number): RowEdit | undefined {
    const edit = this.#edits[this.countBefore(row)];
    return edit?.row === row ? edit : undefined;
  }

  add(edit: RowEdit): RowEdit {
    this.#edits.splice(this.countBefore(edit.row), 0, edit);
    return edit;
  }

  take(row: number): RowEdit | undefined {
    return this.get(row) && this.#edits.splice(this.countBefore(row), 1)[0];
  }

  takeAll(): RowEdit[] {
    return this.#edits.splice(0);
  }

  /** Takes the edit out for as long as `write` runs, and for good if that succeeds. Skips one whose row has gone. */
  async settle(edit: RowEdit, write: () => Promise<void>): Promise<void> {
    if (this.get(edit.row) !== edit) return;
    this.take(edit.row);
    try {
      await write();
    } catch (error) {
      this.add(edit);
      throw error;
    }
  }

  /** Follows the insertion (1) or removal (-1) of a row. */
  shift(row: number, step: 1 | -1): void {
    if (step === -1) this.take(row);
    for (const edit of this.#edits.slice(this.countBefore(row))) edit.row += step;
  }

  countBefore(row: number): number {
    return firstIndexWhere(this.#edits, (edit) => edit.row >= row);
  }

  /** The number of the row that is `nth` among those with no edit here. */
  nthOther(nth: number): number {
    return nth + firstIndexWhere(this.#edits, (edit, index) => edit.row - index > nth);
  }
}
