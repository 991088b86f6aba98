import { withChanges } from '../../data/column-list.ts';
import type { Column, ColumnOptions, Row, RowRecord } from '../../data/column.ts';
import type { Column as TableColumn } from '../../schema/table.ts';
import { TrueupError } from '../../../support/errors.ts';
import { tryValueFromText, valueToText } from '../../values/value-text.ts';
import type { Value } from '../../values/value-type.ts';
import { tryValue, valuesEqual } from '../../values/value.ts';
import type { HostConnection } from './host.ts';
import type { Assignments, TableRows } from './table-rows.ts';

/** The table that a query's changes go to. */
export interface WriteTarget {
  readonly name: string;
  readonly rows: TableRows;
  /** For each column of the query, the table's column that it shows, if any. */
  readonly origins: readonly (TableColumn | undefined)[];
  /** Whether the query's column at a position is expected to have this name. */
  isNamed(index: number, name: string): boolean;
  /** The positions of the query's columns that make a key of the table. */
  readonly key: readonly number[];
  /** Whether one of the table's rows may be in the result several times. */
  readonly joined: boolean;
  /** Runs the query for one key. Absent if it has no computed or joined column, or uses a window function. */
  readonly requery?: (key: Assignments) => Promise<readonly Row[]>;
}

/** Turns changes to a query's rows into INSERT, UPDATE and DELETE, and reads back what was stored. */
export class RowWriter {
  readonly #connection: HostConnection;
  readonly #target: WriteTarget;

  constructor(connection: HostConnection, target: WriteTarget) {
    this.#connection = connection;
    this.#target = target;
  }

  /** Adds what the table's definition says of the columns. */
  describe(columns: readonly ColumnOptions[]): ColumnOptions[] {
    const { origins, name } = this.#target;
    // Columns are matched by position, so a stale MetaStore would send values to the wrong ones.
    if (
      columns.length !== origins.length ||
      origins.some((origin, index) => origin && !this.#target.isNamed(index, columns[index]?.name ?? ''))
    ) {
      throw new TrueupError('not-writable', `The query's columns are not those that the MetaStore has for ${name}.`, {
        hint: "If another connection has changed the schema, call this one's metaStore.update().",
      });
    }
    return columns.map((column, index) => {
      const origin = origins[index];
      if (!origin || origin.generated) return { ...column, readOnly: true };
      return {
        ...column,
        dbType: origin.type,
        nullable: !origin.notNull,
        autoIncrement: origin.autoIncrement,
        description: origin.comment,
      };
    });
  }

  insert(values: ReadonlyMap<number, Value>, columns: readonly Column[]): Promise<Row> {
    return this.#connection.transaction(async () => {
      const stored = await this.#target.rows.insert(this.#assignments(values, columns));
      return this.#readBack(
        columns.map((_, index) => values.get(index) ?? null),
        stored,
        columns,
      );
    });
  }

  update(old: Row, changes: ReadonlyMap<number, Value>, columns: readonly Column[]): Promise<Row> {
    const { rows } = this.#target;
    return this.#connection.transaction(async () => {
      this.#expectOne(await rows.update(this.#assignments(changes, columns), this.#keyOf(old, columns)));
      const changed = withChanges(old, changes);
      return this.#readBack(changed, await rows.find(this.#keyOf(changed, columns)), columns);
    });
  }

  delete(old: Row, columns: readonly Column[]): Promise<void> {
    return this.#connection.transaction(async () =>
      this.#expectOne(await this.#target.rows.delete(this.#keyOf(old, columns))),
    );
  }

  isSameRow(a: Row, b: Row): boolean {
    return this.#target.key.every((index) => valuesEqual(a[index], b[index]));
  }

  /** The numbers of the rows that show the same row of the table. */
  occurrencesOf(row: Row, all: readonly Row[]): number[] {
    return this.#target.joined ? all.flatMap((other, number) => (this.isSameRow(other, row) ? number : [])) : [];
  }

  /** Gives `row` with the values of the written table's columns taken from `source`. */
  withTableValues(row: Row, source: Row): Row {
    return row.map((value, index) => (this.#target.origins[index] ? (source[index] ?? null) : value));
  }

  /** Reads the row back, since the server may round a value or fill in a default, and computed columns change too. */
  async #readBack(written: Row, stored: RowRecord | undefined, columns: readonly Column[]): Promise<Row> {
    const { origins, requery, key } = this.#target;
    if (!stored) return written;
    const own = written.map((value, index) => {
      const name = origins[index]?.name;
      return name !== undefined && Object.hasOwn(stored, name) ? (stored[name] ?? null) : value;
    });
    const found = key.every((index) => own[index] !== null) ? await requery?.(this.#keyOf(own, columns)) : undefined;
    const row = (found?.length === 1 && found[0]) || own;
    return row.map((value, index) => asType(value, columns[index] as Column));
  }

  #assignments(values: ReadonlyMap<number, Value>, columns: readonly Column[]): Assignments {
    const entries = [...values].map(([index, value]) => {
      return [this.#target.origins[index]?.name ?? '', { value, type: columns[index]?.type ?? 'any' }] as const;
    });
    return [...new Map(entries)];
  }

  #keyOf(row: Row, columns: readonly Column[]): Assignments {
    const values = new Map(this.#target.key.map((index) => [index, row[index] ?? null]));
    if (![...values.values()].includes(null)) return this.#assignments(values, columns);
    throw new TrueupError('row-not-found', `This row stands for no row of ${this.#target.name}: its key is NULL.`);
  }

  #expectOne(count: number): void {
    if (count === 1) return;
    const { name } = this.#target;
    if (count > 1)
      throw new TrueupError('not-writable', `The key of ${name} matched ${count} rows. Nothing was changed.`);
    throw new TrueupError('row-not-found', `The row is no longer in ${name}.`, {
      hint: 'Call refresh() to see the present rows.',
    });
  }
}

/** Converts a value that was read from the table, since the caller may have chosen another type for its column. */
function asType(value: Value, { type }: Column): Value {
  return value === null ? null : (tryValue(value, type) ?? tryValueFromText(valueToText(value), type) ?? value);
}
