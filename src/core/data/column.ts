import { checkValueType, type Value, type ValueInput, type ValueType } from '../values/value-type.ts';

export interface ColumnOptions {
  readonly name: string;
  /** Default: `any`. */
  readonly type?: ValueType;
  /** Default: true. */
  readonly nullable?: boolean;
  /** The heading that people see. Default: the name. */
  readonly title?: string;
  readonly id?: string;
  readonly description?: string;
  /** The type as the database spells it. */
  readonly dbType?: string;
  /** The greatest length, where there is one. It is not enforced. */
  readonly size?: number;
  /** What a new row gets when it is given no value. */
  readonly default?: Value;
  readonly autoIncrement?: boolean;
  readonly readOnly?: boolean;
}

export interface Column extends ColumnOptions {
  readonly type: ValueType;
  readonly nullable: boolean;
  readonly title: string;
}

/** A column's position from 0, or its name. */
export type ColumnKey = number | string;

/** One value a column, in order. */
export type Row = readonly Value[];

/** A row by column name. Of two columns with one name, the first counts. */
export type RowRecord = Record<string, Value>;

/** Values by position or by name. One that is absent or `undefined` is left as it is, or gets its default. */
export type RowInput = readonly (ValueInput | undefined)[] | Readonly<Record<string, ValueInput | undefined>>;

export function toColumn(given: ColumnOptions | string): Column {
  const options: ColumnOptions = typeof given === 'string' ? { name: given } : given;
  const { name, type = 'any', nullable = true, title = name } = options;
  return Object.freeze({ ...options, type: checkValueType(type), nullable, title });
}
