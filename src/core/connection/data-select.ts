import type { Row } from '../data/column.ts';
import { DataModel } from '../data/data-model.ts';
import { modelClosed } from '../data/forward-cursor.ts';
import type { Access, ModelHint } from '../data/model-types.ts';
import { messageOf, TrueupError } from '../../support/errors.ts';
import type { Unsubscribe } from '../../support/events.ts';
import type { HolderSet } from '../values/holder-set.ts';
import type { Value } from '../values/value-type.ts';
import type { Cursor, Reply } from './request.ts';
import type { RowWriter } from './statements/row-writer.ts';

export interface SelectSource {
  /** Runs the statement again. Absent if that would repeat a change. */
  readonly run?: () => Promise<Reply>;
  readonly stream?: boolean;
  /** The model runs again when one of these changes. */
  readonly follow?: HolderSet;
  readonly writer?: RowWriter;
}

/** The rows of a statement: all in memory, or a stream that is read once and forwards. From `Connection.select`. */
export class DataSelect extends DataModel {
  readonly #source: SelectSource;
  readonly #unfollow: Unsubscribe | undefined;
  #rows: Row[];
  #rest: Cursor | undefined;
  /** Refreshes and writes take turns, since each of them renumbers or replaces rows. */
  #work: Promise<unknown> = Promise.resolve();
  #rerunQueued = false;
  #rerunError: TrueupError | undefined;

  /** @internal */
  constructor(reply: Reply, source: SelectSource) {
    super(source.writer?.describe(reply.columns) ?? reply.columns);
    this.#source = source;
    this.#rows = reply.rows;
    this.#rest = reply.rest;
    this.#unfollow = source.follow?.on('changed', () => this.#queueRerun());
  }

  override get access(): Access {
    const random = !this.#source.stream;
    const write = this.#source.writer !== undefined;
    return { random, forward: true, backward: random, insert: write, update: write, delete: write };
  }

  override get rowCount(): number | undefined {
    return this.#source.stream ? super.rowCount : this.#rows.length;
  }

  /** Why the last run after a change of values failed, if it did. The model then has no rows. */
  override get errors(): readonly TrueupError[] {
    return this.#rerunError ? [this.#rerunError] : [];
  }

  /** Runs the statement again, with the present values of its HolderSet. */
  refresh(): Promise<void> {
    return this.#inTurn(() => this.#reload());
  }

  /** Waits for the run that a change of values has started, and fails if that did. */
  async settled(): Promise<void> {
    await this.#work;
    if (this.#rerunError) throw this.#rerunError;
  }

  protected override readRow(row: number): Row {
    return this.#rows[row] as Row;
  }

  protected override async *readBatches(): AsyncIterable<readonly Row[]> {
    const rest = this.#rest;
    try {
      for (let rows = this.#rows.splice(0); rows.length > 0; rows = (await rest?.read()) ?? []) yield rows;
    } finally {
      await rest?.close();
    }
  }

  protected override updateRow(row: number, changes: ReadonlyMap<number, Value>): Promise<void> {
    return this.#write(row, async (writer, old) => {
      const stored = await writer.update(old, changes, this.columns);
      this.#rows[row] = stored;
      // Under a join, the table's row may be shown more than once.
      for (const other of writer.occurrencesOf(old, this.#rows)) {
        if (other === row) continue;
        this.#rows[other] = writer.withTableValues(this.readRow(other), stored);
        this.notifyRow('rowUpdated', other);
      }
    });
  }

  protected override insertRow(values: ReadonlyMap<number, Value>): Promise<number> {
    return this.#inTurn(async () => this.#rows.push(await this.#writer.insert(values, this.columns)) - 1);
  }

  protected override deleteRow(row: number): Promise<void> {
    return this.#write(row, async (writer, old) => {
      await writer.delete(old, this.columns);
      this.#rows.splice(row, 1);
    });
  }

  protected override async onHint(hint: ModelHint): Promise<void> {
    if (hint === 'refresh') await this.refresh();
  }

  protected override async release(): Promise<void> {
    this.#unfollow?.();
    await this.#work;
    await this.#rest?.close();
  }

  get #writer(): RowWriter {
    return this.#source.writer as RowWriter;
  }

  /** An earlier removal or refresh may renumber the rows while this write waits, so the row's key is checked first. */
  #write(row: number, write: (writer: RowWriter, old: Row) => Promise<void>): Promise<void> {
    const meant = this.readRow(row);
    return this.#inTurn(async () => {
      const present = this.#rows[row];
      if (present && this.#writer.isSameRow(present, meant)) return write(this.#writer, present);
      throw new TrueupError('row-moved', `Row ${row} moved before it could be written.`, {
        hint: 'Wait for each removal or refresh before using row numbers again.',
      });
    });
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#work.then(work);
    this.#work = result.catch(() => {});
    return result;
  }

  async #reload(): Promise<void> {
    const { run, writer } = this.#source;
    if (this.disposed) throw modelClosed();
    if (!run) throw new TrueupError('unsupported-access', 'Only the rows of select() can be refreshed.');
    await this.restartCursor();
    await this.#rest?.close();
    const reply = await run();
    [this.#rows, this.#rest, this.#rerunError] = [reply.rows, reply.rest, undefined];
    this.setColumns(writer?.describe(reply.columns) ?? reply.columns);
    this.notifyReset();
  }

  /** Changes that come before the run has begun share it. */
  #queueRerun(): void {
    if (this.#rerunQueued) return;
    this.#rerunQueued = true;
    void this.#inTurn(async () => {
      this.#rerunQueued = false;
      if (this.disposed) return;
      await this.#reload().catch((error: unknown) => {
        this.#rerunError =
          error instanceof TrueupError ? error : new TrueupError('rerun-failed', messageOf(error), { cause: error });
        this.#rows = [];
        this.notifyReset();
      });
    });
  }
}
