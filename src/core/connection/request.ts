import type { ColumnOptions, Row } from '../data/column.ts';
import type { Value, ValueType } from '../values/value-type.ts';
import { tryValue } from '../values/value.ts';

/** With the type `any`, the place where the value is used decides how the server reads it. */
export interface Binding {
  readonly value: Value;
  readonly type: ValueType;
}

/** One statement for a driver, in the engine's own placeholder syntax. */
export interface Request {
  readonly sql: string;
  readonly values: readonly Binding[];
  /** It will be run again, so is worth keeping prepared. */
  readonly reuse?: boolean;
  /** Read this many rows at a time, rather than all. */
  readonly batchSize?: number;
}

export interface Reply {
  /** Empty if the statement is of a kind that gives no rows. */
  readonly columns: readonly ColumnOptions[];
  readonly rows: Row[];
  readonly affectedRows?: number;
  readonly lastInsertId?: number | bigint;
  /** The rows after these. The driver takes no other call until it has been closed. */
  readonly rest?: Cursor;
}

export interface Cursor {
  /** No rows means the end. */
  read(): Promise<Row[]>;
  close(): Promise<void>;
}

/** For engines whose columns may hold values of another type than they declare: such a column becomes `any`. */
export function loosenMisfits(
  columns: readonly ColumnOptions[],
  rows: readonly Row[],
  only?: ValueType,
): ColumnOptions[] {
  return columns.map((column, index) => {
    const { type = 'any' } = column;
    if (type === 'any' || (only && type !== only)) return column;
    const fits = rows.every((row) => tryValue(row[index], type) === row[index]);
    return fits ? column : { ...column, type: 'any' };
  });
}

/** Turns a driver's row into values, in place. A column with no converter is right as it comes. */
export function rowConverter<Raw>(converters: readonly (((raw: Raw) => Value) | undefined)[]): (row: unknown[]) => Row {
  const needed = converters.flatMap((convert, index) => (convert ? [{ convert, index }] : []));
  return (row) => {
    for (const { convert, index } of needed) if (row[index] !== null) row[index] = convert(row[index] as Raw);
    return row as Value[];
  };
}

/** The zone at the end of a time or a timestamp, with any blank before it. */
export function zoneOf(text: string): string | undefined {
  return /:\d\d(?:\.\d+)?( ?(?:Z|UTC|[+-][\d:]+))(?: BC)?$/.exec(text)?.[1];
}
