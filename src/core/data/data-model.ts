import { TrueupError } from '../../support/errors.ts';
import { CoreObject, type ObjectInfo } from '../values/core-object.ts';
import type { Value, ValueInput, ValueType, ValueTypes } from '../values/value-type.ts';
import { nullNotAllowed, toValue, tryValue, valuesEqual } from '../values/value.ts';
import { ChangeFeed } from './change-feed.ts';
import { ColumnList, withChanges } from './column-list.ts';
import type { Column, ColumnKey, ColumnOptions, Row, RowInput, RowRecord } from './column.ts';
import { DataModelIter } from './data-model-iter.ts';
import { ForwardCursor, modelClosed } from './forward-cursor.ts';
import type { Access, CellAttributes, DataModelEvents, ModelHint, RowEvent } from './model-types.ts';

const BATCH_SIZE = 1000;

/**
 * Rows of typed columns. A kind of model implements `rowCount` and `readRow`, or `readBatches`, and whichever of the
 * other protected methods it can honour. This class checks their arguments beforehand and emits the events afterwards.
 */
export abstract class DataModel extends CoreObject<DataModelEvents> implements AsyncIterable<RowRecord> {
  /** @internal */
  readonly feed = new ChangeFeed();

  #columns: ColumnList;
  #cursor: ForwardCursor | undefined;
  #cursorIter: DataModelIter | undefined;
  #closing: Promise<void> | undefined;

  constructor(columns: readonly (ColumnOptions | string)[], info: ObjectInfo = {}) {
    super(info);
    this.#columns = new ColumnList(columns);
  }

  /** For random access: a row below `rowCount`. */
  protected readRow?(row: number): Row;
  /** For forward access: all the rows, in batches of any size. Called once, when the first row is wanted. */
  protected readBatches?(): AsyncIterable<readonly Row[]>;
  /** For a source that can move either way but takes time to: a row, or undefined past the end. */
  protected seekRow?(row: number): Promise<Row | undefined>;
  /** `changes` is by column position, and not empty. */
  protected updateRow?(row: number, changes: ReadonlyMap<number, Value>): void | Promise<void>;
  /** Columns that `values` lacks get their defaults. Returns the new row's number. */
  protected insertRow?(values: ReadonlyMap<number, Value>): number | Promise<number>;
  protected deleteRow?(row: number): void | Promise<void>;
  protected onHint?(hint: ModelHint): void | Promise<void>;
  /** Frees what the model holds. Called once. */
  protected release?(): void | Promise<void>;

  /** Follows from the methods that the kind implements, unless it overrides this. */
  get access(): Access {
    const random = this.readRow !== undefined;
    return {
      random,
      forward: true,
      backward: random || this.seekRow !== undefined,
      insert: this.insertRow !== undefined,
      update: this.updateRow !== undefined,
      delete: this.deleteRow !== undefined,
    };
  }

  /** Undefined until a forward-only model has been read to its end. */
  get rowCount(): number | undefined {
    return this.#cursor?.rowCount;
  }

  /** Faults that did not stop the model, such as the bad values of an import. */
  get errors(): readonly TrueupError[] {
    return [];
  }

  get columns(): readonly Column[] {
    return this.#columns.all;
  }

  column(column: ColumnKey): Column {
    return this.#columns.get(column);
  }

  /** The position of the first column of that name. Fails with `unknown-column`. */
  columnIndex(column: ColumnKey): number {
    return this.#columns.indexOf(column);
  }

  /** A title that was the name follows the name. */
  relabelColumn(column: ColumnKey, labels: Partial<Pick<Column, 'name' | 'title' | 'description'>>): void {
    const old = this.column(column);
    const {
      name = old.name,
      title = old.title === old.name ? name : old.title,
      description = old.description,
    } = labels;
    this.setColumns(this.columns.with(this.columnIndex(column), { ...old, name, title, description }));
    this.notifyReset();
  }

  /** Any row of a random-access model; of a forward-only one, the row that it stands on. */
  getRow(row: number): Row {
    if (this.disposed && this.#closing) throw modelClosed();
    if (this.#cursor?.current && row === this.#cursor.position) return this.#cursor.current;
    if (!this.readRow || !this.access.random) {
      throw denied('read at random', 'Loop over it with `for await`, or wrap it in a DataAccessWrapper.');
    }
    this.checkRow(row);
    return this.readRow(row);
  }

  getRecord(row: number): RowRecord {
    return this.#columns.toRecord(this.getRow(row));
  }

  getValue(row: number, column: ColumnKey): Value {
    return this.getRow(row)[this.columnIndex(column)] ?? null;
  }

  /** Fails unless the value is of `type`, or is NULL and `nullable` allows that. */
  getTyped<Type extends ValueType>(row: number, column: ColumnKey, type: Type): ValueTypes[Type];
  getTyped<Type extends ValueType>(
    row: number,
    column: ColumnKey,
    type: Type,
    options: { readonly nullable: boolean },
  ): ValueTypes[Type] | null;
  getTyped(row: number, column: ColumnKey, type: ValueType, options?: { readonly nullable: boolean }): Value {
    const subject = `column "${this.column(column).name}" of row ${row}`;
    const value = toValue(this.getValue(row, column), type, subject);
    if (value === null && !options?.nullable) throw nullNotAllowed(subject);
    return value;
  }

  /** With `'new'`, describes the cell that a new row would have. */
  getAttributes(row: number | 'new', column: ColumnKey): CellAttributes {
    const { type, nullable, default: preset, autoIncrement = false, readOnly = false } = this.column(column);
    const canBeDefault = preset !== undefined || autoIncrement;
    const value = row === 'new' ? (preset ?? null) : this.getValue(row, column);
    const generated = row === 'new' && autoIncrement;
    return {
      isNull: value === null && !generated,
      canBeNull: nullable,
      isDefault: row === 'new' ? canBeDefault : valuesEqual(value, preset),
      canBeDefault,
      isModified: false,
      isInvalid: value === null ? !nullable && !generated : tryValue(value, type) === undefined,
      readOnly: readOnly || !(row === 'new' ? this.access.insert : this.access.update),
    };
  }

  /** The first row that has all these values. Needs random access. */
  findRow(values: RowInput): number | undefined {
    const wanted = this.#columns
      .entries(values)
      .map(([index, input]) => [index, tryValue(input, this.column(index).type) ?? toValue(input, 'any')] as const);
    // Without a count, the loop ends where `getRow` explains why it cannot go on.
    for (let row = 0; row < (this.rowCount ?? Infinity); row++) {
      const found = this.getRow(row);
      if (wanted.every(([index, value]) => valuesEqual(found[index], value))) return row;
    }
    return undefined;
  }

  /** A row of any kind of model, waiting for it if need be. Undefined past either end. */
  async fetchRow(row: number): Promise<Row | undefined> {
    if (!Number.isInteger(row) || row < 0) return undefined;
    if (this.#usesCursor) return this.#openCursor().moveTo(row);
    if (this.seekRow) return this.seekRow(row);
    return row < (this.rowCount ?? 0) ? this.getRow(row) : undefined;
  }

  /**
   * The fastest way through all the rows. A forward-only model gives those that it has left, and is closed if the loop
   * ends early.
   */
  async *batches(): AsyncGenerator<readonly Row[], void> {
    if (this.#usesCursor) {
      const cursor = this.#openCursor();
      try {
        for (let rows = await cursor.nextBatch(); rows.length > 0; rows = await cursor.nextBatch()) yield rows;
      } finally {
        if (cursor.rowCount === undefined) await this.close();
      }
      return;
    }
    for (let start = 0; ; start += BATCH_SIZE) {
      const rows: Row[] = [];
      for (let at = start; at < start + BATCH_SIZE && at < (this.rowCount ?? Infinity); at++) {
        const row = this.seekRow ? await this.seekRow(at) : this.getRow(at);
        if (!row) break;
        rows.push(row);
      }
      if (rows.length > 0) yield rows;
      if (rows.length < BATCH_SIZE) return;
    }
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<RowRecord, void> {
    for await (const rows of this.batches()) for (const row of rows) yield this.#columns.toRecord(row);
  }

  async toRows(): Promise<Row[]> {
    const all: Row[] = [];
    for await (const rows of this.batches()) for (const row of rows) all.push(row);
    return all;
  }

  async toRecords(): Promise<RowRecord[]> {
    return (await this.toRows()).map((row) => this.#columns.toRecord(row));
  }

  /** A forward-only model has one position, so it always returns the same iterator. */
  createIter(): DataModelIter {
    if (!this.#usesCursor) return new DataModelIter(this);
    if (!this.#cursorIter || this.#cursorIter.disposed) this.#cursorIter = new DataModelIter(this);
    return this.#cursorIter;
  }

  async setValue(row: number, column: ColumnKey, value: ValueInput): Promise<void> {
    const values: ValueInput[] = [];
    // `toValue` refuses undefined, which `setValues` would take for "no change".
    values[this.columnIndex(column)] = value === undefined ? toValue(value, 'any') : value;
    await this.setValues(row, values);
  }

  /** Changes several values of a row at once. All are checked before any is written. */
  async setValues(row: number, values: RowInput): Promise<void> {
    if (!this.updateRow || !this.access.update) throw denied('changed');
    this.checkRow(row);
    const changes = this.#checkWrite(values);
    if (changes.size === 0) return;
    // A kind that writes at once is not awaited, so that its event comes before any other change can.
    const writing = this.updateRow(row, changes);
    if (writing) await writing;
    const cursor = this.#cursor;
    if (cursor?.current && cursor.position === row) cursor.current = withChanges(cursor.current, changes);
    this.notifyRow('rowUpdated', row);
  }

  /** Returns the new row's number. */
  async appendRow(values: RowInput = []): Promise<number> {
    if (!this.insertRow || !this.access.insert) throw denied('added to');
    const writing = this.insertRow(this.#checkWrite(values));
    const row = typeof writing === 'number' ? writing : await writing;
    this.notifyRow('rowInserted', row);
    return row;
  }

  async removeRow(row: number): Promise<void> {
    if (!this.deleteRow || !this.access.delete) throw denied('removed from');
    this.checkRow(row);
    if (this.disposed) throw modelClosed();
    const writing = this.deleteRow(row);
    if (writing) await writing;
    this.notifyRow('rowRemoved', row);
  }

  /** A kind that has no use for a hint ignores it. */
  async sendHint(hint: ModelHint): Promise<void> {
    await this.onHint?.(hint);
  }

  /** Disposes of the model, and waits until its cursor or file is free. */
  async close(): Promise<void> {
    this.dispose();
    await this.#closing;
  }

  override dispose(): void {
    if (this.disposed) return;
    super.dispose();
    this.#closing = this.#release();
    // Only `close` has a caller to report to.
    this.#closing.catch(() => undefined);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.close();
  }

  /** @internal */
  get columnList(): ColumnList {
    return this.#columns;
  }

  /** @internal The number of the row that a forward-only model gave last, or -1. */
  get cursorPosition(): number {
    return this.#cursor?.position ?? -1;
  }

  /** Follow it with `notifyReset`. */
  protected setColumns(columns: readonly (ColumnOptions | string)[]): void {
    this.#columns = new ColumnList(columns);
  }

  /** Ends the present pass of a forward-only model, so that the next read calls `readBatches` again. */
  protected async restartCursor(): Promise<void> {
    const cursor = this.#cursor;
    this.#cursor = undefined;
    await cursor?.close();
  }

  /** For a change that did not come through this class's own methods. */
  protected notifyRow(event: RowEvent, row: number): void {
    this.feed.send(event, row);
    this.announceChange(() => this.emit(event, row));
  }

  protected notifyReset(): void {
    this.feed.send('reset');
    this.announceMissedChanges();
  }

  protected override announceMissedChanges(): void {
    this.announceChange(() => this.emit('reset'));
  }

  get #usesCursor(): boolean {
    return !this.access.backward && !this.access.random;
  }

  #openCursor(): ForwardCursor {
    if (this.disposed) throw modelClosed();
    if (!this.readBatches) throw denied('read', 'Its class must implement readRow, seekRow or readBatches.');
    return (this.#cursor ??= new ForwardCursor(this.readBatches()));
  }

  async #release(): Promise<void> {
    try {
      await this.#cursor?.close();
    } finally {
      await this.release?.();
    }
  }

  /** Fails with `row-out-of-range`. */
  protected checkRow(row: number): void {
    const count = this.rowCount;
    if (Number.isInteger(row) && row >= 0 && row < (count ?? Infinity)) return;
    throw new TrueupError('row-out-of-range', `there is no row ${row}`, {
      hint: `Rows count from 0${count === undefined ? '' : `, and this model has ${count}`}.`,
    });
  }

  #checkWrite(values: RowInput): Map<number, Value> {
    if (this.disposed) throw modelClosed();
    const checked = this.#columns.checkAll(values);
    for (const index of checked.keys()) {
      const { name, readOnly } = this.column(index);
      if (readOnly) throw new TrueupError('unsupported-access', `column "${name}" is read-only`);
    }
    return checked;
  }
}

function denied(action: string, hint = 'Its `access` property says what it allows.'): TrueupError {
  return new TrueupError('unsupported-access', `this model cannot be ${action}`, { hint });
}
