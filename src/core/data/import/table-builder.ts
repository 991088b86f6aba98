import { type Position, TrueupError } from '../../../support/errors.ts';
import { counted } from '../../../support/words.ts';
import type { ObjectInfo } from '../../values/core-object.ts';
import { tryValueFromText } from '../../values/value-text.ts';
import type { Value, ValueType } from '../../values/value-type.ts';
import { invalidValue, nullNotAllowed } from '../../values/value.ts';
import { type Column, type ColumnOptions, type Row, toColumn } from '../column.ts';
import type { ImportOptions } from './import-options.ts';
import { spellingHint, standardText } from './local-text.ts';

/** A wholly wrong file must not cost an error object a cell. */
const MAX_ERRORS = 1000;

/** A value as a file has it. */
export interface Cell {
  readonly text: string | null;
  /** The cell's own type, which outranks the column's. */
  readonly type?: ValueType;
  /** Written by a program, so `decimalMark` and `dateOrder` do not apply. */
  readonly exact?: boolean;
}

/** The type that the caller asked for. */
export function requestedType({ types }: ImportOptions, name: string, index: number): ValueType | undefined {
  const key = Array.isArray(types) ? index : name;
  return types && Object.hasOwn(types, key)
    ? (types as Readonly<Record<string, ValueType | undefined>>)[key]
    : undefined;
}

/** Turns the cells of any format into typed rows. */
export class TableBuilder {
  readonly info: ObjectInfo;
  readonly columns: readonly Column[];
  readonly rows: Row[] = [];
  /** The line on which each row starts. */
  readonly lines: number[] = [];
  readonly errors: TrueupError[] = [];
  readonly #options: ImportOptions;

  constructor(columns: readonly ColumnOptions[], options: ImportOptions, info: ObjectInfo = {}) {
    this.info = info;
    this.#options = options;
    this.columns = columns.map((column, index) =>
      toColumn({ ...column, type: requestedType(options, column.name, index) ?? column.type }),
    );
  }

  add(cells: readonly Cell[], position: Position, hint = 'Give each row one value a column.'): void {
    if (cells.length !== this.columns.length) {
      const counts = `${counted(cells.length, 'value')}, not ${this.columns.length}`;
      this.#fault(() => new TrueupError('wrong-row-length', `the row has ${counts}`, { hint }), position);
    }
    this.rows.push(this.columns.map((column, index) => this.#value(cells[index], column, position)));
    this.lines.push(position.line);
  }

  #value(cell: Cell | undefined, column: Column, position: Position): Value {
    if (!cell) return null;
    const { text, type = column.type, exact } = cell;
    if (text === null) return column.nullable ? null : this.#fault(() => nullNotAllowed(subject(column)), position);
    const standard = exact ? text : standardText(text, type, this.#options);
    const value = standard === undefined ? undefined : tryValueFromText(standard, type);
    if (value !== undefined) return value;
    const hint = exact ? undefined : spellingHint(text, type, this.#options);
    return this.#fault(() => invalidValue(text, type, subject(column)), position, hint);
  }

  #fault(describe: () => TrueupError, position: Position, betterHint?: string): null {
    if (this.errors.length === MAX_ERRORS) return null;
    const { code, message, hint } = describe();
    const error = errorAt(position, code, message, betterHint ?? hint);
    if (!this.#options.lenient) throw error;
    this.errors.push(error);
    return null;
  }
}

function subject({ name }: Column): string {
  return `column "${name}"`;
}

export function errorAt(position: Position, code: string, message: string, hint?: string): TrueupError {
  return new TrueupError(code, `${position.file}, line ${position.line}: ${message}`, { position, hint });
}
