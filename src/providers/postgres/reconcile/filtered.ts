import { isDeepStrictEqual } from 'node:util';
import type { Filter } from '../../../core/schema/filter.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import type { Sides } from '../../../planner/rule.ts';
import { inheritedColumns, isOwn } from '../model/inheritance.ts';
import { Families, mapParentsFirst } from '../model/parts.ts';

const followed = ['type', 'collation', 'notNull', 'default', 'generated'] as const;

/** The column of a table that is left alone, after what the plan does to the parent's has reached it. */
function following(column: Column, had: Column, given: Column): Column {
  const shared = followed.filter((key) => isDeepStrictEqual(column[key], had[key]));
  const { using, usingFrom, backfill } = given;
  return { ...column, ...Object.fromEntries(shared.map((key) => [key, given[key]])), using, usingFrom, backfill };
}

/**
 * A filter may leave alone a part of a family: a child, a parent, or a parent's column. The server keeps a family's
 * columns and constraints alike, so the spec's side must have them alike too.
 */
export function withFilteredFamilies({ live, desired }: Sides, filter: Filter): Schema {
  if (!filter.isSet) return desired;
  const found = Families.of(live);
  const isLeftAlone = (table: Table): boolean => !filter.accepts('table', table);
  const listed = desired.tables.map((table) => (isLeftAlone(table) ? (found.get(table) ?? table) : table));
  const families = Families.of({ tables: listed });
  const tables = mapParentsFirst(listed, (table, parents) => {
    if (parents.length === 0) return table;
    const [had, given] = [inheritedColumns(found.parents(table)), inheritedColumns(parents)];
    const isExcluded = (name: string): boolean =>
      families.ancestors(table).some((above) => !filter.acceptsPart('column', above, name));
    const present = (name: string): Column | undefined => found.get(table)?.columns.find((one) => one.name === name);
    const inherited = [...given].map(([name, column]) => {
      if (isExcluded(name)) return present(name) ?? column;
      const [own, old] = [table.columns.find((one) => one.name === name), had.get(name)];
      return own && old && isLeftAlone(table) ? following(own, old, column) : (own ?? column);
    });
    const columns = [...inherited, ...table.columns.filter((column) => isOwn(column) && !given.has(column.name))];
    return { ...table, columns, checks: table.checks.filter(isOwn), foreignKeys: table.foreignKeys.filter(isOwn) };
  });
  return { ...desired, tables };
}
