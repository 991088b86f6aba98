// The order of columns and of triggers is not compared, but a change must not leave one that acts unlike a fresh build.
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import type { Table } from '../../../core/schema/table.ts';
import { sameTokens } from '../../../core/sql/compare.ts';
import { usedByPosition } from '../../../planner/positional-use.ts';
import type { Sides } from '../../../planner/rule.ts';
import { groupBy } from '../../../support/collections.ts';
import type { Recreated, Reordered } from '../nodes.ts';
import { byName, dialect, fold } from '../syntax.ts';
import { eventOf } from '../syntax/triggers.ts';

const isTrigger = ({ kind }: SqlObject): boolean => kind === 'trigger';

export function markOrder(sides: Sides): Sides {
  const { live, desired } = sides;
  const [triggers, tables] = [lateTriggers(sides), misorderedTables(sides)];
  if (triggers.size + tables.size === 0) return sides;
  const marked = <T extends object>(object: T, isMarked: boolean): Reordered<T> =>
    isMarked ? { ...object, isOutOfOrder: true } : object;
  const mark = (table: Table): Table => marked(table, tables.has(fold(table.name)));
  return {
    live: {
      ...live,
      tables: live.tables.map(mark),
      sqlObjects: live.sqlObjects.map((object) => marked(object, triggers.has(object))),
    },
    desired: { ...desired, tables: desired.tables.map(mark) },
  };
}

function isUntouched(old: Recreated<{ readonly sql: string }> | undefined, { sql }: { readonly sql: string }): boolean {
  return old !== undefined && old.droppedAs === undefined && sameTokens(old.sql, sql, dialect);
}

/**
 * Triggers fire in an order that their creation sets. Where the plan creates one, those that the spec has after it
 * are created again. One that the filter leaves out is the same object on both sides, and stays.
 */
function lateTriggers({ live, desired }: Sides): Set<SqlObject> {
  const present = live.sqlObjects.filter(isTrigger);
  const found = byName(present);
  const oldOf = (trigger: SqlObject): SqlObject | undefined => found.get(fold(trigger.name));
  const wanted = desired.sqlObjects.filter((one) => isTrigger(one) && oldOf(one) !== one);
  const touched = new Set(wanted.filter((trigger) => !isUntouched(oldOf(trigger), trigger)));
  if (touched.size === 0 || present.length === 0) return new Set();
  const late = [...groupBy(wanted, eventOf).values()].flatMap((group) => {
    if (!group.some((trigger) => touched.has(trigger))) return [];
    const places = group.map((trigger) => present.indexOf(oldOf(trigger) ?? trigger));
    const first = group.findIndex((trigger, at) => touched.has(trigger) || (places[at] ?? 0) < (places[at - 1] ?? 0));
    return group.slice(first).flatMap((trigger) => (touched.has(trigger) ? [] : (oldOf(trigger) ?? [])));
  });
  return new Set(late);
}

/**
 * A new column goes at the end. That will not do for a table that a trigger or a view uses by position, if that one or
 * the columns change. Gives the folded names of the tables to rebuild in the spec's order.
 */
function misorderedTables({ live, desired }: Sides): Set<string> {
  const before = byName(live.tables);
  const namesOf = (table: Table | undefined): string[] => table?.columns.map(({ name }) => fold(name)) ?? [];
  const reshaped = new Set<string>();
  const misordered = new Set<string>();
  for (const table of desired.tables) {
    const [old, wanted] = [namesOf(before.get(fold(table.name))), namesOf(table)];
    if (old.length === 0 || old.join('\0') === wanted.join('\0')) continue;
    const inPlace = [...old.filter((name) => wanted.includes(name)), ...wanted.filter((name) => !old.includes(name))];
    if (inPlace.join('\0') !== old.join('\0')) reshaped.add(fold(table.name));
    if (inPlace.join('\0') !== wanted.join('\0')) misordered.add(fold(table.name));
  }
  if (misordered.size === 0) return misordered;

  const [oldViews, oldTriggers] = [byName(live.views), byName(live.sqlObjects.filter(isTrigger))];
  const users = [
    ...desired.views.map((view) => ({ object: view, old: oldViews.get(fold(view.name)) })),
    ...desired.sqlObjects.filter(isTrigger).map((object) => ({ object, old: oldTriggers.get(fold(object.name)) })),
  ].map(({ object, old }) => ({
    tables: usedByPosition(object, dialect).map(fold),
    isRewritten: !isUntouched(old, object),
  }));
  const chosen = new Set<string>();
  // A table that is reordered may feed another by position, which must then follow.
  for (let count = -1; count < chosen.size;) {
    count = chosen.size;
    for (const { tables, isRewritten } of users) {
      if (!isRewritten && !tables.some((name) => reshaped.has(name) || chosen.has(name))) continue;
      for (const name of tables) if (misordered.has(name)) chosen.add(name);
    }
  }
  return chosen;
}
