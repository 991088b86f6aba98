import { TrueupError } from '../../support/errors.ts';
import { convertValue } from '../values/value-text.ts';
import type { Value } from '../values/value-type.ts';
import type { ColumnKey, Row } from './column.ts';
import type { DataModel } from './data-model.ts';

export interface CopyOptions {
  /**
   * How columns pair up. Default: by name. A map goes from a target column's name to the source column that fills it, or
   * to `null` for NULL. A target column with no source gets its default.
   */
  readonly columns?: 'name' | 'position' | Readonly<Record<string, ColumnKey | null>>;
  /** Remove the target's rows first. Nothing is removed until every source row has been read and converted. */
  readonly overwrite?: boolean;
}

type Pair = readonly [target: number, source: number | null];

/** Appends `source`'s rows to `target`, converting values without loss. Stops at the first error. Returns the count. */
export async function copyRows(source: DataModel, target: DataModel, options: CopyOptions = {}): Promise<number> {
  const { columns = 'name', overwrite = false } = options;
  const { insert, delete: remove } = target.access;
  if (!insert || (overwrite && (!remove || target.rowCount === undefined))) {
    throw new TrueupError('unsupported-access', `the target model cannot be ${insert ? 'emptied' : 'added to'}`);
  }
  const pairs = pairUp(source, target, columns);
  let read = 0;
  const convert = (row: Row): Value[] => convertRow(row, read++, pairs, target);
  const held = overwrite || source === target ? (await source.toRows()).map(convert) : undefined;

  await target.sendHint('batch-start');
  try {
    for (let row = overwrite ? (target.rowCount ?? 0) : 0; row > 0; row--) await target.removeRow(row - 1);
    if (held) for (const values of held) await target.appendRow(values);
    else for await (const rows of source.batches()) for (const row of rows) await target.appendRow(convert(row));
  } finally {
    await target.sendHint('batch-end');
  }
  return read;
}

function pairUp(source: DataModel, target: DataModel, columns: NonNullable<CopyOptions['columns']>): Pair[] {
  const pairs: Pair[] =
    typeof columns === 'string'
      ? source.columns.map(({ name }, index) => [target.columnIndex(columns === 'name' ? name : index), index])
      : Object.entries(columns).map(([to, from]) => [
          target.columnIndex(to),
          from === null ? null : source.columnIndex(from),
        ]);
  const filled = new Set<number>();
  for (const [index] of pairs) {
    const { name, readOnly } = target.column(index);
    if (readOnly)
      throw new TrueupError('unsupported-access', `column "${name}" is read-only`, {
        hint: 'Leave it out of `columns`.',
      });
    if (filled.has(index)) {
      throw new TrueupError('ambiguous-column', `the source has two columns "${name}"`, {
        hint: 'Give `columns` a map.',
      });
    }
    filled.add(index);
  }
  return pairs;
}

function convertRow(row: Row, number: number, pairs: readonly Pair[], target: DataModel): Value[] {
  const values: Value[] = [];
  try {
    for (const [to, from] of pairs) {
      const { name, type } = target.column(to);
      const value = from === null ? null : (row[from] ?? null);
      values[to] = target.columnList.check(to, convertValue(value, type, `column "${name}"`));
    }
  } catch (cause) {
    if (!(cause instanceof TrueupError)) throw cause;
    throw new TrueupError(cause.code, `row ${number}: ${cause.message}`, { hint: cause.hint, cause });
  }
  return values;
}
