import { joinStatements } from '../../core/connection/driver.ts';
import { nameLabel, type QualifiedName } from '../../core/schema/common.ts';
import type { Table } from '../../core/schema/table.ts';
import type { Database } from '../../providers/database.ts';
import { loadUndoStorage } from '../../providers/registry.ts';
import type { SavedColumn, StoredColumns, UndoStorage } from '../../providers/undo-storage.ts';
import { runsOf } from '../../support/collections.ts';
import { RefusalError } from '../../support/errors.ts';
import { RowDigest } from './folder.ts';
import { keyOf, namesOf, type KeyedColumns, type SavedRow, type Tally, type ValueSet } from './manifest.ts';

/** A row's key, and then a value for each column. One that is undefined is left as it is. */
export type RowPatch = readonly (string | null | undefined)[];

const longestStatement = 1_000_000;

/** Reads and writes a database's values in the form in which they are saved. Use it inside `reading` or `writing`. */
export class SavedValues {
  readonly database: Database;
  readonly storage: UndoStorage;
  readonly signal: AbortSignal | undefined;
  /** The server's limit for a statement or a value, in bytes. */
  readonly #packet: number;

  private constructor(database: Database, storage: UndoStorage, packet: number, signal?: AbortSignal) {
    this.database = database;
    this.storage = storage;
    this.signal = signal;
    this.#packet = packet;
  }

  static async of(database: Database, signal?: AbortSignal): Promise<SavedValues> {
    const storage = await loadUndoStorage(database.session.server.provider);
    return new SavedValues(database, storage, (await storage.packet?.size(database.session)) ?? Infinity, signal);
  }

  /** Runs `work` with all of the table's rows in sight, under the settings that saved values assume. */
  reading<T>(table: QualifiedName, work: () => Promise<T>): Promise<T> {
    const { session } = this.database;
    return this.storage.withSettings(session, () => this.storage.unfiltered?.(session, table, work) ?? work());
  }

  /** Runs `work` under those settings, in a transaction. */
  writing<T>(work: () => Promise<T>): Promise<T> {
    const { session } = this.database;
    const transaction = (): Promise<T> => this.storage.lock?.transaction(session, work) ?? session.transaction(work);
    return this.storage.withSettings(session, transaction);
  }

  storageOf(table: QualifiedName): Promise<StoredColumns> {
    return this.storage.storageOf(this.database.session, table);
  }

  /** The named columns, in the forms that they have now. */
  async columnsNow(table: QualifiedName, names: readonly string[]): Promise<SavedColumn[]> {
    const { columns } = await this.storageOf(table);
    return names.map((name) => columns.find((column) => column.name === name) ?? { name });
  }

  /** The table's rows that meet the condition, and how many of them have a value in each of the columns. */
  async count(table: QualifiedName, where = '1 = 1', columns: readonly string[] = []): Promise<number[]> {
    const counts = ['*', ...columns.map((name) => this.#sql.identifier(name))].map(
      (what, at) => `COUNT(${what}) AS found_${at}`,
    );
    const [row] = await this.#query(`SELECT ${counts.join(', ')} FROM ${this.#sql.table(table)} WHERE ${where}`);
    return Object.values(row ?? {}).map(Number);
  }

  async hasMoreRowsThan(table: QualifiedName, rows: number, where = '1 = 1'): Promise<boolean> {
    const sql = `SELECT 1 FROM ${this.#sql.table(table)} WHERE ${where} LIMIT 1 OFFSET ${rows}`;
    return (await this.#query(sql)).length > 0;
  }

  /** Whether the condition, which calls it `value`, is true of any of the column's values. */
  async hasValue(table: QualifiedName, column: string, condition: string): Promise<boolean> {
    const values = `SELECT ${this.#sql.identifier(column)} AS value FROM ${this.#sql.table(table)}`;
    const sql = `SELECT 1 FROM (${values}) AS trueup_values WHERE value IS NOT NULL AND (${condition}) LIMIT 1`;
    return (await this.#query(sql)).length > 0;
  }

  /** Streams the rows. */
  async *read(valueSet: KeyedColumns & Pick<ValueSet, 'kind'>): AsyncIterable<SavedRow[]> {
    const { kind, table, key, columns } = valueSet;
    const from = (kind === 'table' ? this.storage.ownRows?.(table) : undefined) ?? this.#sql.table(table);
    const where = kind === 'nulls' ? ` WHERE ${this.#sql.identifier(columns[0]?.name ?? '')} IS NULL` : '';
    const options = { signal: this.signal, stream: true, batchSize: 250 } as const;
    const model = await this.database.session.select(
      `${this.#select(valueSet)} FROM ${from}${where}`,
      undefined,
      options,
    );
    for await (const batch of model.batches()) {
      const rows = batch.map((row) => this.#savedRow(valueSet, row));
      if (rows.some((row) => row.slice(0, key.length).includes(null))) {
        const message = `A row of ${nameLabel(table)} has NULL in its key, so it could not be found again.`;
        throw new RefusalError('cannot-undo', message, { hint: 'Give it a key, or apply without --undo-dir.' });
      }
      yield rows;
    }
  }

  async tally(valueSet: KeyedColumns & Pick<ValueSet, 'kind'>): Promise<Tally> {
    const digest = new RowDigest();
    for await (const rows of this.read(valueSet)) for (const row of rows) digest.add(row);
    return digest.tally;
  }

  /** `where` is all that follows WHERE. */
  async rowsWhere(source: KeyedColumns, where: string): Promise<SavedRow[]> {
    const rows = await this.#query(`${this.#select(source)} FROM ${this.#sql.table(source.table)} WHERE ${where}`);
    return rows.map((row) => this.#savedRow(source, Object.values(row)));
  }

  /** The rows that have the keys of these and meet the condition, as they are now, by `keyOf`. */
  async lookUp(source: KeyedColumns, rows: readonly SavedRow[], where = '1 = 1'): Promise<Map<string, SavedRow>> {
    const [only] = source.key.length === 1 ? source.key : [];
    const terms = rows.map((row) => (only ? this.#literal(row[0], only) : `(${this.match(source.key, row)})`));
    const found = new Map<string, SavedRow>();
    for (const some of this.#packed(terms)) {
      const keys = only ? `${this.#sql.identifier(only.name)} IN (${some.join(', ')})` : some.join(' OR ');
      for (const row of await this.rowsWhere(source, `(${keys}) AND (${where})`)) found.set(keyOf(source, row), row);
    }
    return found;
  }

  /** SQL that is true where the columns have the first values of the row. */
  match(columns: readonly SavedColumn[], row: RowPatch): string {
    return columns
      .map((column, at) => `${this.#sql.identifier(column.name)} = ${this.#literal(row[at], column)}`)
      .join(' AND ');
  }

  /** `table` is the definition that the rows are written into. */
  async insert(table: Table, columns: readonly SavedColumn[], rows: readonly SavedRow[]): Promise<void> {
    const first: string[] = [];
    const tuples = rows.map((row) => `(${this.#literals(columns, row, first).join(', ')})`);
    const names = namesOf(columns).map((name) => this.#sql.identifier(name));
    const start = this.#sql.insertInto(table, `(${names.join(', ')})`);
    await this.#run([...first, ...this.#packed(tuples).map((some) => `${start} VALUES ${some.join(', ')}`)]);
  }

  /** `autoUpdated` are the columns that the server would change by itself, which keep their values. */
  async update(target: KeyedColumns, rows: readonly RowPatch[], autoUpdated: readonly string[] = []): Promise<void> {
    const { table, key, columns } = target;
    const first: string[] = [];
    const statements = rows.flatMap((row) => {
      const literals = this.#literals(columns, row.slice(key.length), first);
      const given = columns.flatMap(({ name }, at) => (row[key.length + at] === undefined ? [] : { name, at }));
      const assignments = new Map([
        ...autoUpdated.map((name) => [name, this.#sql.identifier(name)] as const),
        ...given.map(({ name, at }) => [name, literals[at]] as const),
      ]);
      const list = [...assignments].map(([name, sql]) => `${this.#sql.identifier(name)} = ${sql}`).join(', ');
      return given.length === 0 ? [] : `${this.#sql.update(table)} SET ${list} WHERE ${this.match(key, row)}`;
    });
    await this.#run([...first, ...this.#packed(statements).map(joinStatements)]);
  }

  delete({ table, key }: KeyedColumns, row: SavedRow): Promise<void> {
    return this.#run([`DELETE FROM ${this.#sql.table(table)} WHERE ${this.match(key, row)}`]);
  }

  /** Refuses rows that the server's present limit would not let through. */
  refuseOversized({ table, key, columns }: KeyedColumns, rows: readonly SavedRow[]): void {
    const { packet } = this.storage;
    if (!packet) return;
    for (const [at, column] of [...key, ...columns].entries()) {
      const bytes = Math.max(...rows.map((row) => packet.bytesOf(row[at] ?? '', column)));
      if (bytes <= this.#packet) continue;
      const message = `A saved value of ${nameLabel(table)}.${column.name} has ${bytes} bytes, and the server takes ${this.#packet}.`;
      throw new RefusalError('cannot-undo', message, { hint: `Raise ${packet.setting}, and run the undo again.` });
    }
  }

  get #sql(): Database['provider']['rows'] {
    return this.database.provider.rows;
  }

  /** Leaves room for escapes, for characters of several bytes, and for the rest of the statement. */
  get #statementLength(): number {
    return Math.min(longestStatement, Math.floor(this.#packet / 4));
  }

  /** Where the server has a limit, the last column names the first value that is over it. */
  #select({ key, columns }: KeyedColumns): string {
    const { packet } = this.storage;
    const all = [...key, ...columns];
    const selected = all.map((column) => this.storage.read(column));
    if (packet)
      selected.push(`CASE ${all.map((one, at) => `WHEN ${packet.exceededBy(one)} THEN ${at}`).join(' ')} END`);
    return `SELECT ${selected.map((sql, at) => `${sql} AS value_${at}`).join(', ')}`;
  }

  #savedRow({ table, key, columns }: KeyedColumns, row: readonly unknown[]): SavedRow {
    const all = [...key, ...columns];
    const oversized = all[Number(row[all.length] ?? -1)];
    if (oversized) {
      const setting = this.storage.packet?.setting;
      const message = `A value of ${nameLabel(table)}.${oversized.name} is longer than the server's ${setting}, so an undo could not write it back.`;
      throw new RefusalError('cannot-undo', message, { hint: `Raise ${setting}, and run the command again.` });
    }
    return row
      .slice(0, all.length)
      .map((value) => (value instanceof Uint8Array ? Buffer.from(value).toString('hex') : (value as string | null)));
  }

  #literal(text: string | null | undefined, column: SavedColumn): string {
    return text === null || text === undefined ? 'NULL' : this.storage.literal(text, column);
  }

  /** The long values of a row that is too long for a statement are sent beforehand, by statements added to `first`. */
  #literals(columns: readonly SavedColumn[], row: RowPatch, first: string[]): string[] {
    const { packet } = this.storage;
    const limit = this.#statementLength;
    const fits = row.reduce((sum, text) => sum + (text?.length ?? 0), 0) <= limit;
    return columns.map((column, at) => {
      const text = row[at];
      if (!packet || fits || !text || text.length <= Math.max(100, limit / columns.length))
        return this.#literal(text, column);
      const pieces = packet.inPieces(text, column, first.length, limit);
      first.push(...pieces.first);
      return pieces.sql;
    });
  }

  /** In runs that each fit a statement. */
  #packed(texts: readonly string[]): string[][] {
    let length = texts[0]?.length ?? 0;
    return runsOf(texts, (text) => {
      const fits = length + text.length <= this.#statementLength;
      length = fits ? length + text.length : text.length;
      return fits;
    });
  }

  #query(sql: string): Promise<Record<string, unknown>[]> {
    return this.database.session.query(sql, { signal: this.signal });
  }

  async #run(statements: readonly string[]): Promise<void> {
    for (const sql of statements) await this.database.session.run(sql, { signal: this.signal });
  }
}
