import { TrueupError } from '../../support/errors.ts';
import { didYouMean } from '../../support/suggest.ts';
import type { Value, ValueInput } from '../values/value-type.ts';
import { nullNotAllowed, toValue } from '../values/value.ts';
import {
  type Column,
  type ColumnKey,
  type ColumnOptions,
  type Row,
  type RowInput,
  type RowRecord,
  toColumn,
} from './column.ts';

/** A model's columns: finds them, and checks values against them. */
export class ColumnList {
  readonly all: readonly Column[];
  readonly #byName = new Map<string, number>();

  constructor(columns: readonly (ColumnOptions | string)[]) {
    this.all = Object.freeze(columns.map(toColumn));
    this.all.forEach(({ name }, index) => {
      if (!this.#byName.has(name)) this.#byName.set(name, index);
    });
  }

  indexOf(key: ColumnKey): number {
    const index = typeof key === 'number' ? key : this.#byName.get(key);
    if (index !== undefined && this.all[index]) return index;
    const names = this.all.map(({ name }) => name);
    throw new TrueupError('unknown-column', `there is no column ${JSON.stringify(key)}`, {
      hint:
        (typeof key === 'string' ? didYouMean(key, names) : undefined) ??
        (names.length > 0 ? `The columns, counted from 0, are: ${names.slice(0, 20).join(', ')}.` : undefined),
    });
  }

  get(key: ColumnKey): Column {
    return this.all[this.indexOf(key)] as Column;
  }

  /** The values that `input` gives, by position. */
  entries(input: RowInput): [index: number, value: ValueInput][] {
    const given: [ColumnKey, ValueInput | undefined][] = Array.isArray(input)
      ? [...(input as readonly (ValueInput | undefined)[]).entries()]
      : Object.entries(input);
    const entries: [number, ValueInput][] = [];
    for (const [key, value] of given) if (value !== undefined) entries.push([this.indexOf(key), value]);
    return entries;
  }

  check(index: number, input: ValueInput): Value {
    const { name, type, nullable } = this.get(index);
    if (input === null && !nullable) throw nullNotAllowed(`column "${name}"`);
    return toValue(input, type, `column "${name}"`);
  }

  checkAll(input: RowInput): Map<number, Value> {
    return new Map(this.entries(input).map(([index, value]) => [index, this.check(index, value)]));
  }

  toRecord(row: Row): RowRecord {
    const record: RowRecord = {};
    for (const [name, index] of this.#byName) {
      const value = row[index] ?? null;
      if (name !== '__proto__') record[name] = value;
      else Object.defineProperty(record, name, { value, enumerable: true, writable: true, configurable: true });
    }
    return record;
  }
}

/** A copy of `row` with some values replaced. */
export function withChanges(row: Row, changes: ReadonlyMap<number, Value>): Row {
  return row.map((value, index) => (changes.has(index) ? (changes.get(index) ?? null) : value));
}

/** Whether rows of the old columns still fit the new: only labels, and types that were not yet known, may differ. */
export function columnsCompatible(old: readonly Column[], current: readonly Column[]): boolean {
  return old.length === current.length && old.every(({ type }, at) => type === 'any' || type === current[at]?.type);
}

/** The columns' names. One that repeats an earlier name gets its position added. */
export function uniqueNames(columns: readonly Column[]): string[] {
  const ids = new Set<string>();
  columns.forEach(({ name }, index) => {
    let id = name;
    while (ids.has(id)) id += `:${index}`;
    ids.add(id);
  });
  return [...ids];
}

/** Values by position as a row with gaps. `indexes` moves each to another position. */
export function sparseRow(values: ReadonlyMap<number, Value>, indexes?: readonly number[]): (Value | undefined)[] {
  const row: (Value | undefined)[] = [];
  for (const [index, value] of values) row[indexes?.[index] ?? index] = value;
  return row;
}
