import { findTable, presentRows } from '../future-rows.ts';
import { isBackfilled } from '../hints/marks.ts';
import type { RowRules } from '../row-rules.ts';
import type { PlanContext } from '../rule.ts';
import type { Table } from '../../core/schema/table.ts';

/** A table's rows in a query. */
export interface StoredRows {
  /** For a FROM clause. */
  readonly from: string;
  /** SQL for a column as the plan's DDL will leave it. Undefined where that cannot be told. */
  readonly sqlFor: (column: string) => string | undefined;
}

/** The rows before the plan's first step. Undefined for a table that is not there yet. */
export function rowsBeforePlan(table: Table, context: PlanContext, rules: RowRules): StoredRows | undefined {
  const live = findTable(context.schemas.live, table);
  const present = presentRows(table, context, { ...rules, stored: (value) => value });
  if (!live || !present) return undefined;
  const values = new Map<string, string | undefined>();
  for (const column of table.columns) {
    const old = live.columns.find(({ name }) => name === column.name);
    const value = rules.identifier(column.name);
    if (!old || isBackfilled(old, column) || column.using !== undefined) continue;
    if (old.type === column.type) values.set(column.name, value);
    else values.set(column.name, rules.column(column, table, context.schemas.desired).converted(value, old));
  }
  return { from: present.from, sqlFor: (column) => values.get(column) };
}

/** The rows once the plan's DDL has run. */
export function rowsAfterPlan(table: Table, rules: RowRules): StoredRows {
  return { from: rules.table(table), sqlFor: (column) => rules.identifier(column) };
}

export function knowsAll({ sqlFor }: StoredRows, columns: readonly string[]): boolean {
  return columns.every((column) => sqlFor(column) !== undefined);
}

/** For columns that `knowsAll` has vouched for. */
export function knownValues({ sqlFor }: StoredRows): (column: string) => string {
  return sqlFor as (column: string) => string;
}
