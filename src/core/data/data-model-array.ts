import type { ObjectInfo } from '../values/core-object.ts';
import type { Value } from '../values/value-type.ts';
import { withChanges } from './column-list.ts';
import type { ColumnOptions, Row, RowInput } from './column.ts';
import { DataModel } from './data-model.ts';
import type { Access } from './model-types.ts';

export interface DataModelArrayOptions extends ObjectInfo {
  readonly readOnly?: boolean;
}

/** Rows in memory. */
export class DataModelArray extends DataModel {
  #rows: Row[] = [];
  #readOnly: boolean;

  constructor(
    columns: readonly (ColumnOptions | string)[],
    rows: Iterable<RowInput> = [],
    options: DataModelArrayOptions = {},
  ) {
    super(columns, options);
    this.#readOnly = options.readOnly ?? false;
    for (const row of rows) this.#rows.push(this.#complete(this.columnList.checkAll(row)));
  }

  /** A copy of any model's columns and rows, taken as they are. */
  static async from(model: DataModel): Promise<DataModelArray> {
    const { id, name, description, owner } = model;
    const rows = await model.toRows();
    const copy = new DataModelArray(model.columns, [], { id, name, description, owner });
    copy.#rows = rows;
    return copy;
  }

  override get rowCount(): number {
    return this.#rows.length;
  }

  override get access(): Access {
    const write = !this.#readOnly;
    return { random: true, forward: true, backward: true, insert: write, update: write, delete: write };
  }

  get readOnly(): boolean {
    return this.#readOnly;
  }

  set readOnly(readOnly: boolean) {
    if (readOnly === this.#readOnly) return;
    this.#readOnly = readOnly;
    this.emit('accessChanged');
  }

  protected override readRow(row: number): Row {
    return this.#rows[row] as Row;
  }

  protected override updateRow(row: number, changes: ReadonlyMap<number, Value>): void {
    this.#rows[row] = withChanges(this.readRow(row), changes);
  }

  protected override insertRow(values: ReadonlyMap<number, Value>): number {
    return this.#rows.push(this.#complete(values)) - 1;
  }

  protected override deleteRow(row: number): void {
    this.#rows.splice(row, 1);
  }

  #complete(values: ReadonlyMap<number, Value>): Row {
    return this.columns.map((column, index) =>
      values.has(index) ? (values.get(index) ?? null) : this.columnList.check(index, column.default ?? null),
    );
  }
}
