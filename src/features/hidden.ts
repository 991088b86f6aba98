// What a server hides from the account is not absent.
import type { Catalog, Hidden } from '../core/schema/catalog.ts';
import type { Filter } from '../core/schema/filter.ts';
import { readUpdate } from '../core/schema/operations/statements.ts';
import { subjectsOf } from '../core/schema/schema.ts';
import type { Plan, PlannedChange } from '../planner/plan.ts';
import type { Obstacle } from '../planner/step.ts';
import { groupBy } from '../support/collections.ts';
import { RefusalError } from '../support/errors.ts';
import { listed, plural, shortened } from '../support/words.ts';

/** A spec made from this catalog would lack those objects, and an account that sees them would drop them by it. */
export function refuseIncomplete({ hidden = [], schema }: Catalog, filter: Filter): void {
  if (hidden.length === 0) return;
  const seen = subjectsOf(schema).flatMap(({ object }) => object.name ?? []);
  const missing = hidden.filter((one) => isManaged(one, filter, seen));
  if (missing.length === 0) return;
  const what = [
    ...new Set(missing.map(({ kind, name }) => (name === undefined ? plural(kind) : `the ${kind} ${name}`))),
  ];
  const privileges = [...new Set(missing.map(({ privilege }) => privilege))];
  const flags = [...new Set(missing.map(({ kind }) => kind))].map((kind) =>
    kind === 'table' ? '--include for each table' : `--exclude '${kind}:*'`,
  );
  const message = `This account may not read ${shortened(listed(what), 300)}. A schema without them would drop them when another account applies it.`;
  throw new RefusalError('hidden-objects', message, {
    hint: `Grant it ${listed(privileges)}. Or leave them out, here and wherever the spec is applied: ${flags.join(' ')}`,
  });
}

/** Stops the changes that would drop, break or fire a trigger which the account cannot read. */
export function hiddenTriggerObstacles(
  { changes, steps, server }: Plan,
  { hidden }: Catalog,
  filter: Filter,
): Obstacle[] {
  if (!hidden) return [];
  const updates = steps.flatMap(({ operations }) => operations).filter(({ type }) => type === 'UPDATE_ROWS');
  const filled = new Set(updates.map((operation) => readUpdate(operation, server.provider).table.name));
  const byTable = groupBy(hidden, ({ table }) => table);
  return changes.flatMap((change): Obstacle | [] => {
    const triggers = change.identity.kind === 'table' ? byTable.get(change.renamedFrom ?? change.identity.name) : [];
    const columns = change.parts.filter(({ identity }) => identity.kind === 'column');
    const fills = filled.has(change.identity.name);
    const trigger = triggers?.find((one) => isManaged(one, filter, []) || (fills && one.name !== undefined));
    const harm = fills ? 'fire' : change.action === 'drop' ? 'drop' : columns.some(losesName) ? 'break' : undefined;
    if (!trigger || !harm) return [];
    const what = trigger.name === undefined ? 'its triggers, if it has any' : `its trigger ${trigger.name}`;
    const otherwise = trigger.name === undefined ? " If the table has none, pass --exclude 'trigger:*'." : '';
    return {
      code: 'hidden-objects',
      message: `The change to ${change.name} could ${harm} ${what}, which this account may not read.`,
      hint: `Grant it ${trigger.privilege} on the table.${otherwise}`,
    };
  });
}

function losesName({ action, renamedFrom }: PlannedChange): boolean {
  return action === 'drop' || renamedFrom !== undefined;
}

function isManaged({ kind, name, table }: Hidden, filter: Filter, seen: readonly string[]): boolean {
  if (name === undefined && table === undefined) return filter.mayAcceptOther(kind, seen);
  return filter.accepts(kind, { name: name ?? '' }, table === undefined ? undefined : { name: table });
}
