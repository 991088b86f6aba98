import { TrueupError } from '../../support/errors.ts';
import type { Unsubscribe } from '../../support/events.ts';
import type { Value } from '../values/value-type.ts';
import { sparseRow } from './column-list.ts';
import type { Column, ColumnKey, Row } from './column.ts';
import { DataModel } from './data-model.ts';
import { type Access, ROW_EVENTS, type ModelHint, type RowEvent } from './model-types.ts';

export interface DataAccessWrapperOptions {
  /** The source's columns to show, in this order. Default: all. */
  readonly columns?: readonly ColumnKey[];
}

/**
 * Lets the rows of a cursor be read in any order: each is fetched when first wanted, and kept. Over a random-access
 * model it keeps nothing, and passes writes on.
 */
export class DataAccessWrapper extends DataModel {
  readonly source: DataModel;
  readonly #indexes: readonly number[] | undefined;
  readonly #subscriptions: readonly Unsubscribe[];
  #kept: Row[] = [];
  #complete = false;
  #fetching: Promise<void> | undefined;
  #writing = false;

  constructor(source: DataModel, { columns }: DataAccessWrapperOptions = {}) {
    const indexes = columns?.map((column) => source.columnIndex(column));
    super(shownColumns(source, indexes), source);
    this.source = source;
    this.#indexes = indexes;
    this.#subscriptions = [
      ...ROW_EVENTS.map((event) => source.feed.on(event, (row) => this.#follow(event, row))),
      source.feed.on('reset', () => this.#reset()),
      source.on('accessChanged', () => this.emit('accessChanged')),
    ];
  }

  /** `getRow` and `getValue` cannot wait, so random access begins once the cursor has been read to its end. */
  override get access(): Access {
    const { access } = this.source;
    if (access.random) return access;
    return { random: this.#complete, forward: true, backward: true, insert: false, update: false, delete: false };
  }

  override get rowCount(): number | undefined {
    return this.#complete ? this.#kept.length : this.source.rowCount;
  }

  override get errors(): readonly TrueupError[] {
    return this.source.errors;
  }

  /** Reads the rest of the cursor. */
  async fetchAll(): Promise<this> {
    if (!this.source.access.random) await this.#fetchTo(Infinity);
    return this;
  }

  override getRow(row: number): Row {
    if (this.access.random) return super.getRow(row);
    const kept = this.#kept[row];
    if (kept) return kept;
    throw new TrueupError('unsupported-access', `row ${row} has not been fetched`, {
      hint: 'Await fetchRow or fetchAll first.',
    });
  }

  protected override readRow(row: number): Row {
    return this.source.access.random ? this.#shown(this.source.getRow(row)) : (this.#kept[row] as Row);
  }

  protected override async seekRow(row: number): Promise<Row | undefined> {
    if (this.source.access.random) return row < (this.rowCount ?? 0) ? this.getRow(row) : undefined;
    await this.#fetchTo(row);
    return this.#kept[row];
  }

  protected override updateRow(row: number, changes: ReadonlyMap<number, Value>): Promise<void> {
    return this.#write(() => this.source.setValues(row, sparseRow(changes, this.#indexes)));
  }

  protected override insertRow(values: ReadonlyMap<number, Value>): Promise<number> {
    return this.#write(() => this.source.appendRow(sparseRow(values, this.#indexes)));
  }

  protected override deleteRow(row: number): Promise<void> {
    return this.#write(() => this.source.removeRow(row));
  }

  protected override onHint(hint: ModelHint): Promise<void> {
    return this.source.sendHint(hint);
  }

  /** A cursor is of no use to anyone else once part of it has been taken. */
  protected override async release(): Promise<void> {
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    this.#kept = [];
    if (!this.source.access.backward) await this.source.close();
  }

  #shown(row: Row): Row {
    return this.#indexes?.map((index) => row[index] ?? null) ?? row;
  }

  async #fetchTo(row: number): Promise<void> {
    while (!this.#complete && this.#kept.length <= row) {
      await (this.#fetching ??= this.#fetchNext().finally(() => (this.#fetching = undefined)));
    }
  }

  async #fetchNext(): Promise<void> {
    const kept = this.#kept;
    const row = await this.source.fetchRow(kept.length);
    if (row) kept.push(this.#shown(row));
    else if (kept === this.#kept) {
      this.#complete = true;
      this.emit('accessChanged');
    }
  }

  async #write<Result>(write: () => Promise<Result>): Promise<Result> {
    this.#writing = true;
    try {
      return await write();
    } finally {
      this.#writing = false;
    }
  }

  #follow(event: RowEvent, row: number): void {
    const { source } = this;
    if (source.access.random) {
      // The base class announces this model's own writes.
      if (!this.#writing) this.notifyRow(event, row);
    } else if (source.access.backward) {
      this.#reset();
    } else if (event === 'rowUpdated' && row === source.cursorPosition && row < this.#kept.length) {
      this.#kept[row] = this.#shown(source.getRow(row));
      this.notifyRow(event, row);
    }
  }

  #reset(): void {
    // A cursor that has not started again has only been relabelled, and could not give its rows a second time.
    if (this.source.cursorPosition === -1) [this.#kept, this.#complete] = [[], false];
    this.setColumns(shownColumns(this.source, this.#indexes));
    this.notifyReset();
  }
}

function shownColumns({ columns }: DataModel, indexes: readonly number[] | undefined): readonly Column[] {
  return indexes?.flatMap((index) => columns[index] ?? []) ?? columns;
}
