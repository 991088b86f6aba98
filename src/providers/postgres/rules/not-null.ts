import type { Step } from '../../../planner/step.ts';
import { validateConstraint } from '../../../core/schema/operations/statements.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import { risksOf } from '../hazards.ts';
import { marks } from '../model/ids.ts';
import { standInName } from '../model/names.ts';
import type { NodeOf } from '../nodes.ts';
import { nullsRefused } from './column-values.ts';
import { PlanFacts } from './plan-facts.ts';
import { renaming } from './operations.ts';
import { step, type Context } from './steps.ts';

type Node = NodeOf<'column'>;

function nameIn(table: Table, column: string): string | undefined {
  return table.columns.find(({ name }) => name === column)?.postgres?.notNullName;
}

/** Whether a NOT NULL constraint that stays must be dropped and added again. */
export function redefinesNotNull({ definition: { table, object: to } }: Node, from: Column, context: Context): boolean {
  if (!from.notNull || !to.notNull) return false;
  const [old = {}, wanted = {}] = [from.postgres, to.postgres];
  if (!old.notNullNoInherit !== !wanted.notNullNoInherit || (wanted.notNullNotValid && !old.notNullNotValid))
    return true;
  if (!old.notNullName || !wanted.notNullName || old.notNullName === wanted.notNullName || old.notNullNoInherit)
    return false;
  // A rename looks for the old name in every table below.
  return PlanFacts.of(context)
    .live.descendants(table)
    .some((child) => nameIn(child, to.name) !== old.notNullName);
}

/** Renames and validates the constraint, which PostgreSQL 18 has for each NOT NULL column. */
export function keepNotNull(node: Node, from: Column, context: Context): Step[] {
  const { table, object: to } = node.definition;
  const [name, wanted] = [from.postgres?.notNullName, to.postgres?.notNullName];
  if (name === undefined || wanted === undefined) return [];
  const renames = name === wanted ? [] : rename(node, name, wanted, context);
  if (!from.postgres?.notNullNotValid || to.postgres?.notNullNotValid) return renames;
  const validation = step(
    validateConstraint(table, wanted, context.target),
    risksOf('nonBlockingScan', node.identity, 'checks that no row holds NULL', context.online),
    { checks: nullsRefused(node, context), produces: [node.id], transaction: context.online ? 'none' : undefined },
  );
  return [...renames, validation];
}

/** Where another column has the new name, the two may be swapping, so it takes a temporary name first. */
function rename({ id, definition: { table } }: Node, old: string, wanted: string, context: Context): Step[] {
  const isHeld = PlanFacts.of(context)
    .live.get(table)
    ?.columns.some(({ postgres }) => postgres?.notNullName === wanted);
  const names = isHeld ? [old, standInName('not_null', id), wanted] : [old, wanted];
  return names.slice(1).map((next, index) => {
    const name = names[index];
    return step(renaming({ kind: 'check', table, object: { name, sql: '' } }, next, context), {
      requires: [marks.detached(table)],
      destroys: [marks.constraintName(table, name)],
      produces: [marks.constraintName(table, next)],
    });
  });
}
