import { findTable } from '../../../planner/future-rows.ts';
import type { Sides } from '../../../planner/rule.ts';
import type { Renames } from '../../../core/schema/renames.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import { mentionedNames } from '../../../core/sql/names.ts';
import { indexBy } from '../../../support/collections.ts';
import { TrueupError } from '../../../support/errors.ts';
import { dialect, sameSql } from '../syntax.ts';
import { tablesIn } from '../syntax/tables-in.ts';

/**
 * The server lets a table or a column go from under a view, which then fails at every use. `before` has the views as
 * the server prints them, with every column qualified.
 */
export function guardViews({ desired, live }: Sides, before: Schema, renames: Renames): Sides {
  const gone = before.views.length > 0 ? goneFrom(before, desired) : new Set<string>();
  if (gone.size === 0) return { desired, live };
  const [wanted, found] = [indexBy(desired.views, ({ name }) => name), indexBy(live.views, ({ name }) => name)];
  const outdated = new Map<string, string>();
  for (const view of before.views) {
    const name = renames.newName(view);
    const sql = wanted.get(name)?.sql ?? '';
    const missing = sameSql(sql, found.get(name)?.sql) && usesOf(view.sql).find((use) => gone.has(use));
    if (!missing) continue;
    if (!usesOf(sql).includes(missing) && hasMoved(missing, sql, desired)) {
      outdated.set(name, view.sql);
      continue;
    }
    throw new TrueupError(
      'breaks-dependant',
      `The view ${name} reads ${missing.replace('\0', '.')}, which the spec no longer has.`,
      {
        hint: 'Change the view as well, or remove it.',
      },
    );
  }
  const views = live.views.map((view) => ({ ...view, sql: outdated.get(view.name) ?? view.sql }));
  return { desired, live: { ...live, views } };
}

/** Whether another table that the query reads will have the column, so that the same text will mean that one. */
function hasMoved(use: string, sql: string, desired: Schema): boolean {
  const column = use.split('\0')[1]?.toLowerCase();
  return tablesIn(sql).some((table) =>
    findTable(desired, table)?.columns.some(({ name }) => name.toLowerCase() === column),
  );
}

/** Names of tables and views, and of columns as table, NUL and column. */
function goneFrom(before: Schema, desired: Schema): Set<string> {
  const tables = indexBy(desired.tables, ({ name }) => name);
  const views = new Set(desired.views.map(({ name }) => name));
  const relations = [...before.tables, ...before.views].map(({ name }) => name);
  const columns = before.tables.flatMap(({ name, columns: had }) => {
    const kept = tables.get(name)?.columns.map((column) => column.name.toLowerCase());
    return had.flatMap((column) =>
      kept?.includes(column.name.toLowerCase()) === false ? `${name}\0${column.name}` : [],
    );
  });
  return new Set([...relations.filter((name) => !tables.has(name) && !views.has(name)), ...columns]);
}

function usesOf(sql: string): string[] {
  const tables = tablesIn(sql).filter(({ schema }) => schema === undefined);
  const columns = mentionedNames(sql, dialect).flatMap(({ parts: [qualifier, column, more] }) => {
    const sources = new Set(tables.filter(({ name, alias = name }) => alias === qualifier).map(({ name }) => name));
    return sources.size === 1 && column !== undefined && more === undefined ? `${[...sources].join()}\0${column}` : [];
  });
  return [...tables.map(({ name }) => name), ...columns];
}
