import { applyRenames } from '../../core/schema/apply-renames.ts';
import { uniqueNameOf, type Identity } from '../../core/schema/identity.ts';
import { Renames } from '../../core/schema/renames.ts';
import type { Schema } from '../../core/schema/schema.ts';
import type { Column } from '../../core/schema/table.ts';
import { dialectOf } from '../../core/sql/dialect.ts';
import { findTable } from '../../planner/future-rows.ts';
import { unfinishedMarks } from '../../planner/hints/marks.ts';
import { convertedColumns, type PlannedChange } from '../../planner/plan.ts';
import { planGoalOf, renamesDone, type PlanGoal } from './reverse-renames.ts';
import type { Attempt } from './rollback.ts';

/** What a rollback leads back to. */
export interface StartingPoint {
  readonly start: Schema;
  readonly planGoal: PlanGoal;
  /** Those to take back. */
  readonly renames: Renames;
  /** The `uniqueNameOf` of each column, under its new name, that has been converted. */
  readonly converted: ReadonlySet<string>;
}

/**
 * The schema from before the apply, unless a renamed column has been converted. Under its old name it would be converted
 * again, and old clients would misread it. Names may have been traded, so all the renames then stay.
 */
export function startingPoint(
  { database, before, desired, scope, plan, respelled }: Attempt,
  now: Schema,
): StartingPoint {
  const planGoal = planGoalOf(database, desired, before, scope);
  const renames = renamesDone(planGoal.renames, now);
  const retyped = plan.changes
    .flatMap(({ parts }) => parts)
    .filter(({ identity }) => respelled.has(uniqueNameOf(identity)));
  const columns = conversionsDone([...convertedColumns(plan), ...retyped], before.schema, now, renames);
  const converted = new Set(columns.map(uniqueNameOf));
  const isRenamed = ({ schema, table = '', name }: Identity): boolean =>
    renames.oldPartName('column', { schema, name: table }, name) !== name;
  if (!columns.some(isRenamed)) return { start: before.schema, planGoal, renames, converted };
  const renamed = applyRenames(before.schema, renames, dialectOf(before.server.provider));
  const none = new Renames();
  // The old views use the old names.
  return {
    start: { ...renamed, views: now.views },
    planGoal: { ...planGoal, renames: none },
    renames: none,
    converted,
  };
}

/** `done` are the renames that took effect. */
function conversionsDone(changes: readonly PlannedChange[], before: Schema, now: Schema, done: Renames): Identity[] {
  const columnOf = (schema: Schema, table: Identity, name: string): Column | undefined =>
    findTable(schema, table)?.columns.find((column) => column.name === name);
  return changes.flatMap((change) => {
    const { identity } = change;
    const table = { ...identity, name: identity.table ?? '' };
    const oldName = done.oldPartName('column', table, identity.name);
    const old = columnOf(before, { ...table, name: done.oldName(table) }, oldName);
    const column = columnOf(now, table, identity.name);
    if (!old || !column || column.comment === unfinishedMarks.using) return [];
    // Where the type stays, the mark was there from the rename until the conversion.
    const hadMark = oldName !== identity.name || old.comment === unfinishedMarks.using;
    return (keepsType(change) ? hadMark : column.type !== old.type || column.collation !== old.collation)
      ? identity
      : [];
  });
}

function keepsType({ attributes }: PlannedChange): boolean {
  return !attributes.some(({ name }) => name === 'type' || name === 'charset' || name === 'collation');
}
