import { TrueupError } from '../../support/errors.ts';
import type { Row } from './column.ts';

/** One pass over batches of rows, of which only the present batch is in memory. Calls take effect in order. */
export class ForwardCursor {
  /** The number of the row read last, and that row. */
  position = -1;
  current: Row | undefined;
  /** Known once the end has been reached. */
  rowCount: number | undefined;

  readonly #source: AsyncIterator<readonly Row[]>;
  #batch: readonly Row[] = [];
  #offset = 0;
  #filling: Promise<void> | undefined;
  /** Kept, so that a second attempt cannot mistake a broken pass for a finished one. */
  #failure: { readonly error: unknown } | undefined;

  constructor(batches: AsyncIterable<readonly Row[]>) {
    this.#source = batches[Symbol.asyncIterator]();
  }

  /** All the rows that are at hand. None means the end. */
  async nextBatch(): Promise<readonly Row[]> {
    while (this.#needsRows) await this.#fill();
    const rows = this.#offset === 0 ? this.#batch : this.#batch.slice(this.#offset);
    this.#advance(rows.length);
    return rows;
  }

  async moveTo(row: number): Promise<Row | undefined> {
    while (this.position < row && this.rowCount === undefined) {
      if (this.#needsRows) await this.#fill();
      else this.#advance(Math.min(row - this.position, this.#batch.length - this.#offset));
    }
    if (row === this.position && this.current) return this.current;
    if (row > this.position) return undefined;
    throw new TrueupError('unsupported-access', `this model can only be read forwards, and has passed row ${row}`, {
      hint: 'Wrap it in a DataAccessWrapper to read rows again.',
    });
  }

  async close(): Promise<void> {
    if (this.rowCount !== undefined) return;
    this.#failure ??= { error: modelClosed() };
    this.#batch = [];
    this.#offset = 0;
    await this.#source.return?.();
  }

  get #needsRows(): boolean {
    return this.#offset === this.#batch.length && this.rowCount === undefined;
  }

  #advance(count: number): void {
    this.#offset += count;
    this.position += count;
    this.current = this.#batch[this.#offset - 1];
  }

  async #fill(): Promise<void> {
    if (this.#failure) throw this.#failure.error;
    await (this.#filling ??= this.#read().finally(() => (this.#filling = undefined)));
  }

  async #read(): Promise<void> {
    try {
      const next = await this.#source.next();
      if (this.#failure) return;
      this.#batch = next.done ? [] : next.value;
      this.#offset = 0;
      if (next.done) [this.rowCount, this.current] = [this.position + 1, undefined];
    } catch (error) {
      this.#failure ??= { error };
    }
  }
}

export function modelClosed(): TrueupError {
  return new TrueupError('model-closed', 'this model has been closed', {
    hint: 'Leaving a loop over a forward-only model closes it. Use an iterator to stop and go on.',
  });
}
