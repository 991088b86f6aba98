import { TrueupError } from '../../support/errors.ts';
import { Emitter, type Unsubscribe } from '../../support/events.ts';
import { HolderSet } from '../values/holder-set.ts';
import type { Holder } from '../values/holder.ts';
import type { Value, ValueInput } from '../values/value-type.ts';
import { valuesEqual } from '../values/value.ts';
import { columnsCompatible, uniqueNames } from './column-list.ts';
import type { Column, ColumnKey, Row, RowRecord } from './column.ts';
import type { DataModel } from './data-model.ts';

export interface DataModelIterEvents {
  rowChanged: [row: number | undefined];
  /** A move forwards found no further row. */
  endOfData: [];
}

/** A position in a model. It starts on no row, and stays with its row when others are added or removed. */
export class DataModelIter extends Emitter<DataModelIterEvents> implements AsyncIterable<RowRecord> {
  readonly model: DataModel;
  /** Set to false to keep edits in `holders` and away from the model. */
  updateModel = true;

  #row: number | undefined;
  #values: Row | undefined;
  /** Where `moveNext` goes after the iterator's own row was removed. */
  #resumeAt: number | undefined;
  #columns: readonly Column[];
  #holders: HolderSet | undefined;
  #loading = false;
  readonly #edited = new Set<Holder>();
  #subscriptions: readonly Unsubscribe[];

  /** @internal Use `DataModel.createIter`. */
  constructor(model: DataModel) {
    super();
    this.model = model;
    this.#columns = model.columns;
    this.#subscriptions = [
      model.feed.on('rowInserted', (row) => this.#shift(row, 1)),
      model.feed.on('rowRemoved', (row) => this.#shift(row, -1)),
      model.feed.on('rowUpdated', (row) => row === this.#row && this.#reread()),
      model.feed.on('reset', () => this.#reset()),
      model.on('disposed', () => this.dispose()),
    ];
  }

  get row(): number | undefined {
    return this.#row;
  }

  /** Whether the iterator is on a row. */
  get valid(): boolean {
    return this.#row !== undefined;
  }

  get values(): Row {
    return this.#position().values;
  }

  get record(): RowRecord {
    return this.model.columnList.toRecord(this.values);
  }

  getValue(column: ColumnKey): Value {
    return this.values[this.model.columnIndex(column)] ?? null;
  }

  /**
   * One holder a column, kept up to date with the row: bind other holders to them, or add validators. What is set on them
   * reaches the model at `flush` or at the next move.
   */
  get holders(): HolderSet {
    if (!this.#holders) {
      this.#holders = new HolderSet();
      this.#holders.on('holderChanged', (holder) => !this.#loading && this.#edited.add(holder));
      this.#fillHolders(this.#holders);
      this.#loadHolders();
    }
    return this.#holders;
  }

  holder(column: ColumnKey): Holder {
    return this.holders.get(this.model.columnIndex(column));
  }

  /** Writes to the model. If the model refuses, the iterator shows the model's value again. */
  async setValue(column: ColumnKey, value: ValueInput): Promise<void> {
    this.#position();
    const holder = this.holder(column);
    holder.setValue(this.model.columnList.check(this.model.columnIndex(column), value));
    await this.flush();
  }

  /** Writes the edits made through `holders`. */
  async flush(): Promise<void> {
    if (this.#edited.size === 0 || !this.updateModel || !this.valid) return;
    const { row, values } = this.#position();
    const changes = this.holders.holders.map((holder, index) => {
      if (!this.#edited.has(holder)) return undefined;
      if (holder.error) throw holder.error;
      return valuesEqual(holder.value, values[index]) ? undefined : holder.value;
    });
    this.#edited.clear();
    try {
      if (changes.some((value) => value !== undefined)) await this.model.setValues(row, changes);
    } finally {
      this.#reread();
    }
  }

  /** From no row, goes to the first. Past the last, returns false and is on no row. */
  async moveNext(): Promise<boolean> {
    await this.#leave();
    const { random, backward } = this.model.access;
    const next = random || backward ? (this.#resumeAt ?? (this.#row ?? -1) + 1) : this.model.cursorPosition + 1;
    if (await this.#go(next)) return true;
    this.emit('endOfData');
    return false;
  }

  /** Before the first row, or from no row, returns false and is on no row. */
  async movePrevious(): Promise<boolean> {
    if (!this.model.access.backward) {
      throw new TrueupError('unsupported-access', 'this model can only be read forwards', {
        hint: 'Wrap it in a DataAccessWrapper.',
      });
    }
    await this.#leave();
    return this.#go((this.#resumeAt ?? this.#row ?? 0) - 1);
  }

  /** If there is no such row, returns false and is on no row. */
  async moveTo(row: number): Promise<boolean> {
    await this.#leave();
    return this.#go(row);
  }

  /** Moves through the remaining rows. Leaving the loop early keeps the position. */
  async *[Symbol.asyncIterator](): AsyncGenerator<RowRecord, void> {
    while (await this.moveNext()) yield this.record;
  }

  get disposed(): boolean {
    return this.#subscriptions.length === 0;
  }

  /** Stops following the model. */
  dispose(): void {
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    this.#subscriptions = [];
    this.#show(undefined, undefined);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #position(): { row: number; values: Row } {
    if (this.#row !== undefined && this.#values) return { row: this.#row, values: this.#values };
    throw new TrueupError('no-current-row', 'the iterator is not on a row', { hint: 'Call moveNext or moveTo first.' });
  }

  /** The validators of `holders` may veto leaving a row. A value that was bad when it was read does not. */
  async #leave(): Promise<void> {
    if (!this.valid || !this.#holders) return;
    const veto = this.#holders.veto;
    if (veto) throw veto;
    await this.flush();
  }

  async #go(row: number): Promise<boolean> {
    const values = await this.model.fetchRow(row);
    this.#resumeAt = undefined;
    this.#show(values && row, values);
    return values !== undefined;
  }

  #show(row: number | undefined, values: Row | undefined): void {
    const moved = row !== this.#row;
    this.#row = row;
    this.#values = values;
    this.#edited.clear();
    this.#loadHolders();
    if (moved) this.emit('rowChanged', row);
  }

  #reread(): void {
    if (this.#row === undefined) return;
    const { random, backward } = this.model.access;
    // A model that only seeks has no row at hand, so what was written stands in for it.
    if (random || (!backward && this.#row === this.model.cursorPosition)) this.#values = this.model.getRow(this.#row);
    else if (this.#holders) this.#values = this.#values?.map((old, index) => this.holder(index).value ?? old);
    this.#loadHolders();
  }

  #shift(row: number, step: 1 | -1): void {
    // A cursor numbers rows as they come, whatever happens to those behind it.
    if (!this.model.access.backward) return;
    if (this.#resumeAt !== undefined && row < this.#resumeAt) this.#resumeAt += step;
    if (this.#row === undefined || row > this.#row) return;
    if (step === -1 && row === this.#row) {
      this.#resumeAt = row;
      this.#show(undefined, undefined);
    } else {
      this.#row += step;
      this.emit('rowChanged', this.#row);
    }
  }

  /** The position survives only if the columns are compatible with those before. */
  #reset(): void {
    const { columns, rowCount, access } = this.model;
    const compatible = columnsCompatible(this.#columns, columns);
    this.#columns = columns;
    this.#resumeAt = undefined;
    if (this.#holders && compatible) {
      const ids = uniqueNames(columns);
      columns.forEach(({ type, title }, index) => {
        this.holder(index).setInfo({ id: ids[index], name: title });
        this.#quietly(() => this.holder(index).setType(type));
      });
    } else if (this.#holders) {
      this.#fillHolders(this.#holders);
    }
    const row = this.#row ?? Infinity;
    const stillThere = access.random ? row < (rowCount ?? 0) : row === this.model.cursorPosition;
    if (compatible && stillThere) this.#show(row, this.model.getRow(row));
    else this.#show(undefined, undefined);
  }

  #fillHolders(set: HolderSet): void {
    for (const holder of set.holders) holder.dispose();
    const ids = uniqueNames(this.#columns);
    this.#columns.forEach(({ name, title, description, type, nullable, default: preset, readOnly }, index) => {
      const id = ids[index] ?? name;
      set.add({ id, name: title, description, type, notNull: !nullable, default: preset, hints: { readOnly } });
    });
  }

  #loadHolders(): void {
    this.#quietly(() => {
      this.#holders?.holders.forEach((holder, index) => {
        if (!this.#values) holder.invalidate('the iterator is not on a row');
        else if (!this.#edited.has(holder)) holder.load(this.#values[index] ?? null);
      });
    });
  }

  /** Changes holders without counting that as an edit, and with one `changed` event of the set. */
  #quietly(change: () => void): void {
    this.#loading = true;
    this.#holders?.freeze();
    try {
      change();
    } finally {
      this.#loading = false;
      this.#holders?.thaw();
    }
  }
}
