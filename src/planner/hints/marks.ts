import type { Column } from '../../core/schema/table.ts';

/**
 * Some work leaves no trace in the schema: a backfill of a column that may hold NULL, and a conversion that goes with a
 * rename. Where a commit can come before such work is done, the column has one of these as its comment meanwhile, so
 * that the next plan knows. A comment goes wherever its column does, and any later plan puts the spec's own back.
 */
export const unfinishedMarks = {
  backfill: 'trueup: the backfill of this column is unfinished',
  using: 'trueup: the values of this column are not converted yet',
} as const;

/** Whether an interrupted apply left that work undone. A spec that was inspected meanwhile has the mark too. */
export function isUnfinished(hint: keyof typeof unfinishedMarks, old: Column, column: Column): boolean {
  return old.comment === unfinishedMarks[hint] && column.comment !== old.comment;
}

/** What `reconcile` adds to a column that will refuse NULL because of its key, with no NOT NULL of its own. */
export type KeyColumn = Column & { readonly becomesRequired?: true };

/** Whether the column's `backfill` acts. `old` is undefined for a new column. */
export function isBackfilled(old: Column | undefined, column: KeyColumn): boolean {
  if (column.backfill === undefined) return false;
  return (
    !old || Boolean(column.becomesRequired ?? (column.notNull && !old.notNull)) || isUnfinished('backfill', old, column)
  );
}
