import type { Check, Column, Table } from '../../../core/schema/table.ts';
import { present } from './parts.ts';

/** The column that a child table gets from this one of its parent. */
function inheritedColumn({ autoIncrement: _identity, comment: _comment, postgres, ...column }: Column): Column {
  return {
    ...present({ ...column, notNull: column.notNull && !postgres?.notNullNoInherit }),
    name: column.name,
    type: column.type,
    postgres: {
      inherited: true,
      ...present({
        notNullNotValid: postgres?.notNullNotValid,
        storage: postgres?.storage,
        compression: postgres?.compression,
      }),
    },
  };
}

/** By name, in the order in which a child has them. */
export function inheritedColumns(parents: readonly Table[]): Map<string, Column> {
  const columns = new Map<string, Column>();
  for (const column of parents.flatMap((parent) => parent.columns)) {
    const [earlier, own] = [columns.get(column.name), inheritedColumn(column)];
    columns.set(column.name, earlier ? { ...own, ...earlier } : own);
  }
  return columns;
}

export function inheritedChecks(ancestors: readonly Table[]): Check[] {
  const checks = ancestors.flatMap((table) => table.checks).filter(({ postgres }) => !postgres?.noInherit);
  return [...new Map(checks.map((check) => [check.name, check])).values()];
}

export function isOwn({ postgres }: { readonly postgres?: { readonly inherited?: boolean } }): boolean {
  return !postgres?.inherited;
}
