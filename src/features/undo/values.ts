import { joinStatements } from '../../core/connection/driver.ts';
import type { UndoStorage, SavedColumn, StoredColumns } from '../../providers/undo-storage.ts';
import { nameLabel, type QualifiedName } from '../../core/schema/common.ts';
import type { Renames } from '../../core/schema/renames.ts';
import type { Table } from '../../core/schema/table.ts';
import { RefusalError } from '../../support/errors.ts';
import type { Database } from '../../providers/database.ts';
import { RowDigest, type ValueSet, type SavedValueSet, type SavedRow, type Tally, type UndoFolder } from './folder.ts';

/** The same values, under the names that `renames` give. */
export function renamedValueSet<T extends ValueSet>(valueSet: T, renames: Renames): T {
  const table = { schema: valueSet.table.schema, name: renames.newName(valueSet.table) };
  const newName = (name: string): string => renames.newPartName('column', table, name);
  const renamed = (column: SavedColumn): SavedColumn => ({ ...column, name: newName(column.name) });
  const { key, columns, overwritten } = valueSet;
  return {
    ...valueSet,
    table,
    key: key.map(renamed),
    columns: columns.map(renamed),
    overwritten: overwritten.map(newName),
  };
}

/** Reads and writes a database's values in the form in which they are saved. Use it inside `withSettings`. */
export class SavedValues {
  readonly undoStorage: UndoStorage;
  readonly #database: Database;
  readonly #options: { readonly signal?: AbortSignal };

  constructor(database: Database, undoStorage: UndoStorage, signal?: AbortSignal) {
    this.#database = database;
    this.undoStorage = undoStorage;
    this.#options = { signal };
  }

  withSettings<T>(work: () => Promise<T>): Promise<T> {
    return this.undoStorage.withSettings(this.#database.session, work);
  }

  storageOf(table: QualifiedName): Promise<StoredColumns> {
    return this.undoStorage.storageOf(this.#database.session, table);
  }

  async rowHolders(table: QualifiedName): Promise<string[]> {
    return (await this.undoStorage.rowHolders?.(this.#database.session, table)) ?? [];
  }

  async hasRows(table: QualifiedName): Promise<boolean> {
    return (await this.#database.session.query(`SELECT 1 FROM ${this.#sql.table(table)} LIMIT 1`)).length > 0;
  }

  async *read(valueSet: ValueSet): AsyncIterable<SavedRow[]> {
    const { kind, table, key, columns } = valueSet;
    const selected = [...key, ...columns].map((column, at) => `${this.undoStorage.read(column)} AS value_${at}`);
    const where = kind === 'nulls' ? ` WHERE ${this.#sql.identifier(columns[0]?.name ?? '')} IS NULL` : '';
    const sql = `SELECT ${selected.join(', ')} FROM ${this.#from(valueSet)}${where}`;
    const model = await this.#database.session.select(sql, undefined, {
      ...this.#options,
      stream: true,
      batchSize: 250,
    });
    for await (const batch of model.batches()) {
      const rows = batch.map((row) => row.map(savedValue));
      if (rows.some((row) => row.slice(0, key.length).includes(null))) {
        throw new RefusalError(
          'cannot-undo',
          `A row of ${nameLabel(table)} has NULL in its key, so it could not be found again.`,
          {
            hint: 'Give it a key, or apply without --undo-dir.',
          },
        );
      }
      yield rows;
    }
  }

  /** Writes the values to a file of the folder. */
  async save(valueSet: ValueSet, folder: UndoFolder, file: string): Promise<Omit<SavedValueSet, keyof ValueSet>> {
    const tally = await folder.writeRows(file, this.read(valueSet));
    const names = valueSet.kind === 'nulls' ? [] : valueSet.columns.map(({ name }) => name);
    return { file, ...tally, counters: await this.undoStorage.counters(this.#database.session, valueSet.table, names) };
  }

  async tally(valueSet: ValueSet): Promise<Tally> {
    const tallier = new RowDigest();
    for await (const rows of this.read(valueSet)) for (const row of rows) tallier.add(row);
    return tallier.tally;
  }

  /** Of the keys and the overwritten columns, in whatever types they have now. */
  async digestOfOverwritten(valueSet: ValueSet): Promise<string> {
    const names = [...valueSet.key.map(({ name }) => name), ...valueSet.overwritten];
    const columns = (await this.storageOf(valueSet.table)).columns.filter(({ name }) => names.includes(name));
    return (await this.tally({ ...valueSet, kind: 'columns', key: [], columns })).digest;
  }

  /** How many rows of the table were not saved, since they are newer. */
  async countOthers(valueSet: ValueSet, saved: AsyncIterable<SavedRow[]>): Promise<number> {
    const count = async (where: string): Promise<number> => {
      const [row] = await this.#database.session.query(
        `SELECT COUNT(*) AS found FROM ${this.#from(valueSet)}${where}`,
        this.#options,
      );
      return Number(row?.found);
    };
    let others = await count('');
    for await (const rows of saved)
      others -= await count(` WHERE ${rows.map((row) => `(${this.#match(valueSet, row)})`).join(' OR ')}`);
    return others;
  }

  /** `table` is the definition that the values are written into. */
  async write(valueSet: ValueSet, table: Table, rows: readonly SavedRow[]): Promise<void> {
    const first: string[] = [];
    const { key, columns } = valueSet;
    const literals = (row: SavedRow): string[] =>
      columns.map((column, at) => this.#literal(row[key.length + at], column, first));
    const names = columns.map(({ name }) => this.#sql.identifier(name));
    let statements: string[];
    if (valueSet.kind === 'table') {
      const tuples = rows.map((row) => `(${literals(row).join(', ')})`);
      statements = [`${this.#sql.insertInto(table, `(${names.join(', ')})`)} VALUES ${tuples.join(', ')}`];
    } else {
      const stamps = (this.undoStorage.stamps?.(table) ?? [])
        .map((name) => this.#sql.identifier(name))
        .filter((name) => !names.includes(name));
      statements = rows.map((row) => {
        const assignments = [
          ...literals(row).map((value, at) => `${names[at]} = ${value}`),
          ...stamps.map((name) => `${name} = ${name}`),
        ];
        return `UPDATE ${this.#from(valueSet)} SET ${assignments.join(', ')} WHERE ${this.#match(valueSet, row)}`;
      });
    }
    for (const sql of [...first, joinStatements(statements)]) await this.#database.session.run(sql, this.#options);
  }

  get #sql(): Database['provider']['rows'] {
    return this.#database.provider.rows;
  }

  #from({ kind, table }: ValueSet): string {
    return (kind === 'table' ? this.undoStorage.ownRows?.(table) : undefined) ?? this.#sql.table(table);
  }

  #match({ key }: ValueSet, row: SavedRow): string {
    return key
      .map((column, at) => `${this.#sql.identifier(column.name)} = ${this.#literal(row[at], column, [])}`)
      .join(' AND ');
  }

  #literal(text: string | null | undefined, column: SavedColumn, first: string[]): string {
    return text === null || text === undefined ? 'NULL' : this.undoStorage.literal(text, column, first);
  }
}

function savedValue(value: unknown): string | null {
  return value instanceof Uint8Array ? Buffer.from(value).toString('hex') : (value as string | null);
}
