import type { Column, Table } from '../../../core/schema/table.ts';
import { isBackfilled } from '../../../planner/hints/marks.ts';
import { defaultValue } from '../model/defaults.ts';
import { byName, fold, namesIn, quote } from '../syntax.ts';
import { rowidAlias, rowidName } from '../types.ts';

export interface RowCopy {
  /** What the rows are selected from, if not simply the old table. */
  readonly from?: string;
  readonly values: readonly { readonly column: string; readonly sql: string }[];
}

/** A column of the new table, with what it holds before any backfill. */
interface Source {
  readonly column: Column;
  readonly old: Column | undefined;
  readonly sql: string;
}

/** How the rows of `from` become those of `to`. Values are never cast: the new column's affinity is all that acts. */
export function copyOf(from: Table, to: Table): RowCopy {
  const before = byName(from.columns);
  const [oldRowid, alias] = [rowidName(from), rowidAlias(to)];
  const sources = to.columns.flatMap((column): Source[] => {
    if (column.generated) return [];
    const old = before.get(fold(column.name));
    if (old) return [{ column, old, sql: column.using === undefined ? quote(column.name) : `(${column.using})` }];
    if (column.backfill !== undefined) return [{ column, old, sql: 'NULL' }];
    return [{ column, old, sql: column === alias ? (oldRowid ?? 'NULL') : defaultValue(column) }];
  });
  const newRowid = alias ? undefined : rowidName(to);
  const rowid = newRowid && oldRowid ? [{ column: newRowid, sql: oldRowid }] : [];

  // A backfill sees the other columns as they will be, which takes a query of its own only if it reads a changed one.
  const changed = sources.filter(({ column, old, sql }) => !old || sql !== quote(column.name));
  const read = new Set(
    sources.flatMap(({ column, old }) => (isBackfilled(old, column) ? [...namesIn(column.backfill ?? '')] : [])),
  );
  if (!changed.some(({ column }) => read.has(fold(column.name)))) return { values: [...rowid, ...sources.map(filled)] };

  const replaced = byName(changed.map(({ column }) => column));
  const selected = [
    ...(oldRowid ? [`${oldRowid} AS ${oldRowid}`] : []),
    ...from.columns.flatMap(({ name }) => (replaced.has(fold(name)) ? [] : [quote(name)])),
    ...changed.map(({ column, sql }) => `${sql} AS ${quote(column.name)}`),
  ];
  return {
    from: `(SELECT ${selected.join(', ')} FROM ${quote(to.name)}) AS ${quote(to.name)}`,
    values: [...rowid, ...sources.map((source) => filled({ ...source, sql: quote(source.column.name) }))],
  };
}

function filled({ column, old, sql }: Source): RowCopy['values'][number] {
  if (!isBackfilled(old, column)) return { column: column.name, sql };
  return { column: column.name, sql: old ? `coalesce(${sql}, (${column.backfill}))` : `(${column.backfill})` };
}
