import { TrueupError } from '../../support/errors.ts';
import type { Unsubscribe } from '../../support/events.ts';
import { type Validator, Validators } from '../values/validators.ts';
import type { Value } from '../values/value-type.ts';
import { valuesEqual } from '../values/value.ts';
import { columnsCompatible, sparseRow, withChanges } from './column-list.ts';
import type { ColumnKey, Row, RowRecord } from './column.ts';
import { DataModel } from './data-model.ts';
import { type Access, type CellAttributes, type ModelHint, ROW_EVENTS, type RowEvent } from './model-types.ts';
import { type RowEdit, RowEdits } from './row-edits.ts';

/** `values` has only the columns that were set. */
export type PendingChange =
  | { readonly kind: 'insert'; readonly values: RowRecord }
  | { readonly kind: 'update'; readonly sourceRow: number; readonly original: RowRecord; readonly values: RowRecord }
  | { readonly kind: 'delete'; readonly sourceRow: number; readonly original: RowRecord };

export interface ProxyWindow {
  readonly start: number;
  readonly size: number;
}

type Values = Map<number, Value>;

interface Changes {
  readonly removals: readonly RowEdit[];
  readonly updates: readonly RowEdit[];
  readonly additions: readonly Values[];
}

/** Shows a model as it would be after some edits, which reach it only at `apply`. New rows come last. */
export class DataProxy extends DataModel {
  readonly source: DataModel;
  readonly #removals = new RowEdits();
  readonly #updates = new RowEdits();
  #additions: Values[] = [];
  #window: ProxyWindow | undefined;
  #applying = false;
  readonly #errors: TrueupError[] = [];
  readonly #validators = new Validators<[change: PendingChange]>();
  readonly #subscriptions: readonly Unsubscribe[];

  constructor(source: DataModel, { window }: { readonly window?: ProxyWindow } = {}) {
    super(source.columns, source);
    if (!source.access.random) {
      throw new TrueupError('unsupported-access', 'a proxy needs a model with random access', {
        hint: 'Give it `await new DataAccessWrapper(model).fetchAll()`.',
      });
    }
    this.source = source;
    this.window = window;
    this.#subscriptions = [
      ...ROW_EVENTS.map((event) => source.feed.on(event, (row) => this.#follow(event, row))),
      source.feed.on('reset', () => this.#reset()),
      source.on('accessChanged', () => this.emit('accessChanged')),
      source.on('disposed', () => this.dispose()),
    ];
  }

  override get access(): Access {
    return this.source.access;
  }

  override get rowCount(): number {
    return this.#shownCount + this.#additions.length;
  }

  /** The source's errors, and one for each edit that was dropped because its row had gone. */
  override get errors(): readonly TrueupError[] {
    return [...this.source.errors, ...this.#errors];
  }

  /** The part of the source's rows that is shown. Edits outside it stay pending. */
  get window(): ProxyWindow | undefined {
    return this.#window;
  }

  set window(window: ProxyWindow | undefined) {
    if (window && ![window.start, window.size].every((number) => Number.isInteger(number) && number >= 0)) {
      throw new TrueupError('invalid-option', "a window's start and size must be whole numbers from 0");
    }
    this.#window = window && { start: window.start, size: window.size };
    this.notifyReset();
  }

  /** A row's number in the source, or undefined for a new row. */
  sourceRow(row: number): number | undefined {
    this.checkRow(row);
    return row < this.#shownCount ? this.#removals.nthOther(row + (this.#window?.start ?? 0)) : undefined;
  }

  get hasChanges(): boolean {
    return this.#removals.all.length + this.#updates.all.length + this.#additions.length > 0;
  }

  get changes(): PendingChange[] {
    return this.#describe(this.#select());
  }

  override getAttributes(row: number | 'new', column: ColumnKey): CellAttributes {
    const values = row === 'new' ? undefined : this.#valuesAt(row);
    const isModified = values?.has(this.columnIndex(column)) ?? false;
    const sourceRow = row === 'new' ? undefined : this.sourceRow(row);
    if (!isModified) return this.source.getAttributes(sourceRow ?? 'new', column);
    return { ...super.getAttributes(row, column), isModified };
  }

  /** A rule that may veto a change. `apply` asks about all of them before it writes any. */
  addValidator(validator: Validator<[change: PendingChange]>): Unsubscribe {
    return this.#validators.add(validator);
  }

  /** Writes one row's change, or all: removals, updates, then new rows. If one fails, it and the rest stay pending. */
  async apply(row?: number): Promise<void> {
    this.#checkIdle();
    const changes = this.#select(row);
    for (const change of this.#describe(changes)) {
      const veto = this.#validators.veto(change);
      if (veto) throw veto;
    }
    this.#applying = true;
    try {
      await this.source.sendHint('batch-start');
      await this.#write(changes).finally(() => this.source.sendHint('batch-end'));
    } finally {
      this.#applying = false;
      this.notifyReset();
    }
  }

  /** Forgets one row's change, or all. */
  cancel(row?: number): void {
    this.#checkIdle();
    if (row === undefined) {
      this.#removals.takeAll();
      this.#updates.takeAll();
      this.#additions = [];
      return this.notifyReset();
    }
    const sourceRow = this.sourceRow(row);
    if (sourceRow === undefined) this.#additions.splice(row - this.#shownCount, 1);
    else this.#updates.take(sourceRow);
    this.notifyRow(sourceRow === undefined ? 'rowRemoved' : 'rowUpdated', row);
  }

  /** Brings back a removed row, by its number in the source. */
  restore(sourceRow: number): void {
    this.#checkIdle();
    if (this.#removals.take(sourceRow)) this.#announce('rowInserted', sourceRow);
  }

  protected override readRow(row: number): Row {
    const sourceRow = this.sourceRow(row);
    const base =
      sourceRow === undefined ? this.columns.map((column) => column.default ?? null) : this.source.getRow(sourceRow);
    const values = this.#valuesAt(row);
    return values ? withChanges(base, values) : base;
  }

  protected override updateRow(row: number, changes: ReadonlyMap<number, Value>): void {
    this.#checkIdle();
    const sourceRow = this.sourceRow(row);
    if (sourceRow === undefined) return changes.forEach((value, index) => this.#valuesAt(row)?.set(index, value));
    const { values, original } = this.#updates.get(sourceRow) ?? this.#updates.add(this.#editOf(sourceRow));
    for (const [index, value] of changes) {
      if (valuesEqual(value, original[index])) values.delete(index);
      else values.set(index, value);
    }
    if (values.size === 0) this.#updates.take(sourceRow);
  }

  protected override insertRow(values: ReadonlyMap<number, Value>): number {
    this.#checkIdle();
    this.#additions.push(new Map(values));
    return this.rowCount - 1;
  }

  protected override deleteRow(row: number): void {
    this.#checkIdle();
    const sourceRow = this.sourceRow(row);
    const shown = this.#shownCount;
    if (sourceRow === undefined) return void this.#additions.splice(row - shown, 1);
    this.#updates.take(sourceRow);
    this.#removals.add(this.#editOf(sourceRow));
  }

  override async removeRow(row: number): Promise<void> {
    const shown = this.#shownCount;
    await super.removeRow(row);
    // The next row has moved up into the window.
    if (row < shown && this.#shownCount === shown) this.notifyRow('rowInserted', shown - 1);
  }

  protected override onHint(hint: ModelHint): Promise<void> | undefined {
    return hint === 'refresh' ? this.source.sendHint(hint) : undefined;
  }

  protected override release(): void {
    for (const unsubscribe of this.#subscriptions) unsubscribe();
  }

  get #shownCount(): number {
    const { start = 0, size = Infinity } = this.#window ?? {};
    return Math.max(0, Math.min(size, (this.source.rowCount ?? 0) - this.#removals.all.length - start));
  }

  #valuesAt(row: number): Values | undefined {
    const sourceRow = this.sourceRow(row);
    return sourceRow === undefined ? this.#additions[row - this.#shownCount] : this.#updates.get(sourceRow)?.values;
  }

  #editOf(row: number): RowEdit {
    return { row, original: this.source.getRow(row), values: new Map() };
  }

  #checkIdle(): void {
    if (!this.#applying) return;
    throw new TrueupError('model-busy', 'the proxy is applying its changes', { hint: 'Await `apply` first.' });
  }

  #select(row?: number): Changes {
    if (row === undefined) {
      return {
        removals: this.#removals.all.toReversed(),
        updates: [...this.#updates.all],
        additions: [...this.#additions],
      };
    }
    const sourceRow = this.sourceRow(row);
    const edit = sourceRow === undefined ? undefined : this.#updates.get(sourceRow);
    const added = sourceRow === undefined ? this.#valuesAt(row) : undefined;
    return { removals: [], updates: edit ? [edit] : [], additions: added ? [added] : [] };
  }

  #describe({ removals, updates, additions }: Changes): PendingChange[] {
    const named = (values: Values): RowRecord =>
      Object.fromEntries([...values].map(([index, value]) => [this.column(index).name, value]));
    const place = ({ row, original }: RowEdit): { sourceRow: number; original: RowRecord } => ({
      sourceRow: row,
      original: this.columnList.toRecord(original),
    });
    return [
      ...removals.map((edit) => ({ kind: 'delete' as const, ...place(edit) })),
      ...updates.map((edit) => ({ kind: 'update' as const, ...place(edit), values: named(edit.values) })),
      ...additions.map((values) => ({ kind: 'insert' as const, values: named(values) })),
    ];
  }

  async #write({ removals, updates, additions }: Changes): Promise<void> {
    const { source } = this;
    for (const edit of removals) await this.#removals.settle(edit, () => source.removeRow(edit.row));
    for (const edit of updates)
      await this.#updates.settle(edit, () => source.setValues(edit.row, sparseRow(edit.values)));
    for (const values of additions) {
      await source.appendRow(sparseRow(values));
      this.#additions.splice(this.#additions.indexOf(values), 1);
    }
  }

  #follow(event: RowEvent, row: number): void {
    const hidden = event !== 'rowInserted' && this.#removals.get(row) !== undefined;
    if (event === 'rowRemoved' && this.#updates.get(row)) this.#lose(row);
    for (const edits of [this.#removals, this.#updates]) {
      const edit = edits.get(row);
      if (event !== 'rowUpdated') edits.shift(row, event === 'rowInserted' ? 1 : -1);
      else if (edit) edit.original = this.source.getRow(row);
    }
    if (!hidden && !this.#applying) this.#announce(event, row);
  }

  #announce(event: RowEvent, sourceRow: number): void {
    const row = sourceRow - this.#removals.countBefore(sourceRow) - (this.#window?.start ?? 0);
    if (!this.#window) this.notifyRow(event, row);
    else if (event !== 'rowUpdated') this.notifyReset();
    else if (row >= 0 && row < this.#shownCount) this.notifyRow(event, row);
  }

  /** Row numbers mean nothing after a reset, so an edit stays only if its row is found again, value for value. */
  #reset(): void {
    const { source } = this;
    const sameColumns = columnsCompatible(this.columns, source.columns);
    const orphans = [this.#removals, this.#updates].flatMap((edits) =>
      edits.takeAll().map((edit) => ({ edits, edit })),
    );
    for (const { edits, edit } of orphans) {
      const row = sameColumns ? findAgain(source, edit) : undefined;
      if (row === undefined || this.#removals.get(row) || this.#updates.get(row)) this.#lose(edit.row);
      else edits.add(Object.assign(edit, { row }));
    }
    if (!sameColumns) this.#additions.splice(0).forEach(() => this.#lose());
    this.setColumns(source.columns);
    if (!this.#applying) this.notifyReset();
  }

  #lose(row?: number): void {
    const what = row === undefined ? 'a new row' : `the change to row ${row}`;
    this.#errors.push(new TrueupError('change-dropped', `${what} was dropped, because the source changed under it`));
  }
}

function findAgain(source: DataModel, { row, original }: RowEdit): number | undefined {
  const stayed =
    row < (source.rowCount ?? 0) && source.getRow(row).every((value, at) => valuesEqual(value, original[at]));
  return stayed ? row : source.findRow(original);
}
