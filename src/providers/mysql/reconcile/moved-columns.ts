import type { Table } from '../../../core/schema/table.ts';
import { findTable } from '../../../planner/future-rows.ts';
import type { Sides } from '../../../planner/rule.ts';
import type { Renames } from '../../../core/schema/renames.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import { mentionedNames } from '../../../core/sql/names.ts';
import { indexBy } from '../../../support/collections.ts';
import { dialect, sameSql } from '../syntax.ts';
import { tablesIn } from '../syntax/tables-in.ts';

/** A table or a view that a query reads, or one of its columns. */
interface Use {
  readonly relation: string;
  readonly column?: string;
}

/**
 * The server stores a view with every column qualified, as `before` has it. So one whose column moves to another of its
 * tables must be made again, though the spec's text for it stays the same.
 */
export function followMovedColumns({ desired, live }: Sides, before: Schema, renames: Renames): Sides {
  const gone = new Set(before.views.length > 0 ? goneFrom(before, desired).map(keyOf) : []);
  if (gone.size === 0) return { desired, live };
  const [wanted, found] = [indexBy(desired.views, ({ name }) => name), indexBy(live.views, ({ name }) => name)];
  const outdated = new Map<string, string>();
  for (const view of before.views) {
    const name = renames.newName(view);
    const sql = wanted.get(name)?.sql ?? '';
    const missing = sameSql(sql, found.get(name)?.sql) && usesOf(view.sql).find((use) => gone.has(keyOf(use)));
    if (missing && !usesOf(sql).map(keyOf).includes(keyOf(missing)) && hasMoved(missing, sql, desired))
      outdated.set(name, view.sql);
  }
  const views = live.views.map((view) => ({ ...view, sql: outdated.get(view.name) ?? view.sql }));
  return { desired, live: { ...live, views } };
}

/** Whether another table that the query reads will have the column, so that the same text will mean that one. */
function hasMoved({ column }: Use, sql: string, desired: Schema): boolean {
  return column !== undefined && tablesIn(sql).some((table) => hasColumn(findTable(desired, table), column));
}

function hasColumn(table: Table | undefined, column: string): boolean {
  return table?.columns.some(({ name }) => name.toLowerCase() === column.toLowerCase()) ?? false;
}

function keyOf({ relation, column }: Use): string {
  return JSON.stringify([relation, column]);
}

/** The tables, views and columns that the plan drops. */
function goneFrom(before: Schema, desired: Schema): Use[] {
  const kept = new Set([...desired.tables, ...desired.views].map(({ name }) => name));
  const relations = [...before.tables, ...before.views].flatMap(({ name }) =>
    kept.has(name) ? [] : { relation: name },
  );
  const columns = before.tables.flatMap((table) => {
    const wanted = findTable(desired, table);
    return table.columns.flatMap(({ name }) =>
      wanted && !hasColumn(wanted, name) ? { relation: table.name, column: name } : [],
    );
  });
  return [...relations, ...columns];
}

function usesOf(sql: string): Use[] {
  const tables = tablesIn(sql).filter(({ schema }) => schema === undefined);
  const columns = mentionedNames(sql, dialect).flatMap(({ parts: [qualifier, column, more] }) => {
    const [relation, other] = new Set(
      tables.filter(({ name, alias = name }) => alias === qualifier).map(({ name }) => name),
    );
    return relation && !other && column !== undefined && more === undefined ? { relation, column } : [];
  });
  return [...tables.map(({ name }) => ({ relation: name })), ...columns];
}
