import { createHash } from 'node:crypto';
import type { UndoFolder } from './folder.ts';
import { keyOf, namesOf } from './manifest.ts';
import type { KeyedColumns, SavedFile, SavedRow, SavedValueSet } from './manifest.ts';
import type { SavedValues } from './values.ts';

/** How one overwritten column has been written since the apply. */
export interface ColumnWrites {
  /** The keys of the saved rows in which it has another value. */
  readonly changed: Set<string>;
  /** How many rows that came after the apply have a value in it. */
  added: number;
}

/** What has been written to a value set's table since the apply. */
export interface Writes {
  readonly newRows: number;
  /** By the column's place in `overwritten`. */
  readonly columns: ReadonlyMap<number, ColumnWrites>;
  /** False where there is no baseline, so that `changed` also has the rows that only the apply changed. */
  readonly certain: boolean;
}

/** No value has this for its hash. */
const written = '';

function hashOf(value: string | null | undefined): string | null {
  return value === null
    ? null
    : createHash('sha256')
        .update(value ?? '')
        .digest('base64')
        .slice(0, 16);
}

/** The key and the named columns, in the forms that they have now. */
async function formsNow(values: SavedValues, { table, key }: KeyedColumns, names: string[]): Promise<KeyedColumns> {
  return { table, key, columns: await values.columnsNow(table, names) };
}

/**
 * Writes down what the overwritten columns of the saved rows hold now. The set has its present names, and writers must
 * have been kept out since its values were destroyed, or since `known` was found.
 */
export function writeBaseline(
  values: SavedValues,
  folder: UndoFolder,
  valueSet: SavedValueSet,
  known?: Writes,
): Promise<SavedFile> {
  const { table, key, overwritten } = valueSet;
  async function* batches(): AsyncIterable<SavedRow[]> {
    const source = await formsNow(values, valueSet, [...overwritten]);
    for await (const saved of folder.readRows(valueSet)) {
      const found = await values.lookUp(source, saved);
      yield saved.map((row) => {
        const id = keyOf(valueSet, row);
        const now = found.get(id);
        const hashes = overwritten.map((_, at) =>
          !now || known?.columns.get(at)?.changed.has(id) ? written : hashOf(now[key.length + at]),
        );
        return [...row.slice(0, key.length), ...hashes];
      });
    }
  }
  return values.reading(table, () => folder.writeRows('after', batches()));
}

/**
 * Compares the table with the baseline, a batch of rows at a time. The set has its present names. `places` picks from
 * its overwritten columns, and `where` from the table's rows.
 */
export function findWrites(
  values: SavedValues,
  folder: UndoFolder,
  valueSet: SavedValueSet,
  places: readonly number[] = [...valueSet.overwritten.keys()],
  where?: string,
): Promise<Writes> {
  const { table, key, overwritten, baseline } = valueSet;
  const names = places.map((at) => overwritten[at] ?? '');
  return values.reading(table, async () => {
    if (await matchesFirstDigest(values, valueSet)) return { newRows: 0, columns: new Map(), certain: true };
    const source = await formsNow(values, valueSet, names);
    const [total = 0, ...filled] = await values.count(table, where, names);
    let newRows = total;
    const columns = places.map((_, at): ColumnWrites => ({ changed: new Set(), added: filled[at] ?? 0 }));
    // With no baseline, only a row that has its old value is known to need nothing.
    const expectedAt = baseline ? places : names.map((name) => namesOf(valueSet.columns).indexOf(name));
    for await (const rows of folder.readRows(baseline ?? valueSet)) {
      const found = await values.lookUp(source, rows, where);
      newRows -= found.size;
      for (const row of rows) {
        const id = keyOf(valueSet, row);
        const now = found.get(id);
        for (const [at, column] of columns.entries()) {
          const [value, expected] = [now?.[key.length + at], row[key.length + (expectedAt[at] ?? 0)]];
          if (value !== undefined && value !== null) column.added--;
          if (value !== undefined && (baseline ? hashOf(value) : value) !== expected) column.changed.add(id);
        }
      }
    }
    const byPlace = new Map(columns.map((column, at) => [places[at] ?? 0, column]));
    return { newRows, columns: byPlace, certain: baseline !== undefined };
  });
}

/** Version 1 can tell only whether the whole table is as the apply left it. */
async function matchesFirstDigest(values: SavedValues, valueSet: SavedValueSet): Promise<boolean> {
  const { table, key, overwritten, digestAfter } = valueSet;
  if (digestAfter === undefined) return false;
  const names = [...namesOf(key), ...overwritten];
  const columns = (await values.storageOf(table)).columns.filter(({ name }) => names.includes(name));
  return (await values.tally({ kind: 'columns', table, key: [], columns })).digest === digestAfter;
}
