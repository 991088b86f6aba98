import { findOnBothSides } from '../../planner/future-rows.ts';
import type { PlacedStep } from '../../planner/rule.ts';
import type { Work } from '../../planner/step.ts';
import type { Table } from '../../core/schema/table.ts';
import { tableChecks } from './checks/tables.ts';
import { risksOf } from './hazards.ts';
import { alterInPlace } from './merge/in-place.ts';
import { idOf, type Context, type SqliteNode } from './nodes.ts';
import { planRebuild, rebuildOperation } from './merge/rebuild.ts';
import { tableChangesOf, isOfBody } from './rules/table-changes.ts';
import { fold } from './syntax.ts';

/** Makes all the changes to one table at once: with ALTER TABLE if that can make them all, and else with one rebuild. */
export function merge(steps: readonly PlacedStep<SqliteNode>[], context: Context): Work[] {
  const first = steps[0]?.change;
  if (!first || !isOfBody(first)) return [];
  const { name } = (first.to ?? first.from).definition.table;
  const changes = tableChangesOf(context).bodies.get(fold(name)) ?? [];
  const [from, wanted] = findOnBothSides(name, context);
  // Should the order split a table's steps, the work is still done only once.
  if (!from || !wanted || !steps.some(({ change }) => change === changes[0])) return [];

  const to = { ...wanted, indexes: wanted.indexes.filter((index) => !context.changes.has(idOf('index', index.name))) };
  const work = alterInPlace(changes, from, to, context) ?? rebuild(from, to, context);
  return [{ ...work, checks: tableChecks(from, to, context) }];
}

function rebuild(from: Table, to: Table, context: Context): Work {
  const triggers = tableChangesOf(context).triggers.get(fold(to.name)) ?? [];
  const { hazards, obstacles = [] } = risksOf('rewrites-table', to.name, 'rebuilds the table', context);
  const oldName = fold(context.renames.oldName(to));
  const unread = (context.catalog.details?.unread ?? []).filter(([table]) => table === oldName);
  const losses = unread.map(([, clause]) => ({
    code: 'unmanaged-attribute',
    message: `The table ${to.name} must be rebuilt, which would lose "${clause}".`,
    hint: 'trueup does not understand that clause, and so cannot keep it. Make this change by hand.',
  }));
  const operations = [rebuildOperation(planRebuild(from, to, triggers), context.target)];
  return { operations, hazards, obstacles: [...obstacles, ...losses] };
}
