import type { Sides } from '../../../planner/rule.ts';
import type { Renames } from '../../../schema/renames.ts';
import type { Schema } from '../../../schema/schema.ts';
import { mentionedNames } from '../../../sql/names.ts';
import { indexBy } from '../../../support/collections.ts';
import { TrueupError } from '../../../support/errors.ts';
import { dialect, sameSql } from '../sql.ts';
import { tablesIn } from '../syntax/tables-in.ts';

/**
 * The server lets a table or a column go from under a view, which then fails at every use. `before` has the views as
 * the server prints them, with every column qualified.
 */
export function refuseBrokenViews({ desired, live }: Sides, before: Schema, renames: Renames): void {
  if (before.views.length === 0) return;
  const gone = goneFrom(before, desired);
  if (gone.size === 0) return;
  const [wanted, found] = [indexBy(desired.views, ({ name }) => name), indexBy(live.views, ({ name }) => name)];
  for (const view of before.views) {
    const name = renames.newName(view);
    const missing =
      sameSql(wanted.get(name)?.sql, found.get(name)?.sql) && usesOf(view.sql).find((use) => gone.has(use));
    if (!missing) continue;
    throw new TrueupError(
      'broken-view',
      `The view ${name} reads ${missing.replace('\0', '.')}, which the spec no longer has.`,
      {
        hint: 'Change the view as well, or remove it.',
      },
    );
  }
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
