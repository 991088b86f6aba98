import type pg from 'pg';
import type { Request } from '../../../core/connection/request.ts';
import type { ColumnOptions, Row } from '../../../core/data/column.ts';
import { describeColumn, parameter, rowReader } from './values.ts';

export interface PortalOptions extends Request {
  readonly types: readonly number[];
  /** Empty for the unnamed statement. */
  readonly name: string;
  /** Whether the server has the statement already. */
  readonly parsed: boolean;
  readonly describeOnly: boolean;
  /** Named statements to drop first. The server need not have them. */
  readonly release: readonly string[];
  /** A statement to run first, in the same transaction. */
  readonly preamble: string | undefined;
}

/** The package's own types for these are out of date. */
export interface Wire {
  readonly stream: { cork(): void; uncork(): void };
  parse(message: { name?: string; text: string; types?: readonly number[] }): void;
  bind(message: { statement?: string; values?: unknown[] }): void;
  describe(message: { type: 'S' | 'P'; name?: string }): void;
  execute(message: { rows?: number }): void;
  close(message: { type: 'S' | 'P'; name?: string }): void;
  query(text: string): void;
  flush(): void;
  sync(): void;
  sendCopyFail(message: string): void;
}

/**
 * One statement over the extended protocol, as a custom query of the pg package, whose own queries and cursors cannot
 * state the types of parameters. All of it lies before one Sync, so a pooler keeps it on one server.
 */
export class Portal implements pg.Submittable {
  columns: readonly ColumnOptions[] = [];
  affectedRows: number | undefined;
  finished = false;
  failure: Error | undefined;

  readonly #options: PortalOptions;
  #wire!: Wire;
  #rows: Row[] = [];
  #toRow = rowReader([]);
  #inPreamble: boolean;
  #synced = false;
  #wake: () => void = () => {};

  constructor(options: PortalOptions) {
    this.#options = options;
    this.#inPreamble = options.preamble !== undefined;
  }

  /** Settles when a batch or the end has come. */
  async arrival(): Promise<void> {
    if (!this.finished) await new Promise<void>((resolve) => (this.#wake = resolve));
    if (this.failure) throw this.failure;
  }

  takeRows(): Row[] {
    return this.#rows.splice(0);
  }

  readOn(): Promise<void> {
    this.#inOnePacket(() => this.#execute());
    return this.arrival();
  }

  close(): Promise<void> {
    this.#wire.close({ type: 'P' });
    this.#sync();
    return this.arrival();
  }

  submit(connection: pg.Connection): void {
    const wire = (this.#wire = connection as unknown as Wire);
    const { sql, values, types, name, parsed, describeOnly, release, preamble } = this.#options;
    this.#inOnePacket(() => {
      if (preamble !== undefined) {
        wire.parse({ text: preamble });
        wire.bind({});
        wire.execute({});
      }
      for (const old of release) wire.close({ type: 'S', name: old });
      if (!parsed) wire.parse({ name, text: sql, types });
      if (describeOnly) {
        wire.describe({ type: 'S', name });
        return this.#sync();
      }
      wire.bind({ statement: name, values: values.map(parameter) });
      wire.describe({ type: 'P' });
      this.#execute();
    });
  }

  handleRowDescription({ fields }: { fields: pg.FieldDef[] }): void {
    this.columns = fields.map(describeColumn);
    this.#toRow = rowReader(this.columns);
  }

  handleDataRow({ fields }: { fields: unknown[] }): void {
    this.#rows.push(this.#toRow(fields));
  }

  handlePortalSuspended(): void {
    this.#wake();
  }

  handleCommandComplete({ text }: { text: string }): void {
    if (this.#inPreamble) {
      this.#inPreamble = false;
      return;
    }
    const count = /^(?:INSERT \d+|UPDATE|DELETE|MERGE|COPY) (\d+)$/.exec(text)?.[1];
    if (count !== undefined) this.affectedRows = Number(count);
    this.#sync();
  }

  handleEmptyQuery(): void {
    this.#sync();
  }

  handleCopyInResponse(): void {
    this.#wire.sendCopyFail('COPY FROM STDIN needs psql.');
    // The server ignored any Sync that it got while it waited for the data.
    this.#synced = false;
  }

  handleCopyData(): void {
    this.failure ??= new Error('COPY TO STDOUT needs psql. Use SELECT.');
  }

  handleError(error: Error): void {
    this.failure = error;
    if (this.#wire) this.#sync();
    this.handleReadyForQuery();
  }

  handleReadyForQuery(): void {
    this.finished = true;
    this.#wake();
  }

  #execute(): void {
    const { batchSize } = this.#options;
    this.#wire.execute({ rows: batchSize });
    if (batchSize === undefined) this.#sync();
    else this.#wire.flush();
  }

  #sync(): void {
    if (!this.#synced) this.#wire.sync();
    this.#synced = true;
  }

  #inOnePacket(send: () => void): void {
    this.#wire.stream.cork();
    try {
      send();
    } finally {
      this.#wire.stream.uncork();
    }
  }
}
