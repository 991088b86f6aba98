import { hazard, type Hazard } from '../../planner/hazard.ts';
import type { Change, ClientRules } from '../../planner/rule.ts';
import { baseOf } from './checks/conversion.ts';
import { subscriberHazards } from './clients/subscribers.ts';
import type { PostgresNode } from './nodes.ts';
import { PlanFacts } from './rules/plan-facts.ts';
import type { Context } from './rules/steps.ts';
import { replaceableInPlace } from './syntax/routines.ts';
import { isRoutine } from './syntax/statements.ts';

export const clients: ClientRules<Context> = {
  fillsItself: ({ type }, _table, schema) => Boolean(baseOf(type, schema).preset),
  hazards: (context) => [
    ...[...context.changes.values()].flatMap((change) => {
      const harm = harmOf(change);
      const breaks = harm ? [hazard('breaks-clients', (change.to ?? change.from).identity, harm)] : [];
      return [...breaks, ...regranted(change, context)];
    }),
    ...subscriberHazards(context),
  ],
};

function harmOf(change: Change<PostgresNode>): string | false {
  const { action, from, to } = change;
  if (action === 'drop')
    return ['enum', 'domain', 'type', 'sequence'].includes(from.kind) && 'queries that name it fail';
  if (from?.kind === 'column' && to?.kind === 'column')
    return to.facts.identity === 'always' && from.facts.identity !== 'always' && 'inserts that give it a value fail';
  if (from?.kind === 'index' && from.definition.kind !== 'index')
    return from.facts.name !== to?.facts.name && 'upserts that name the constraint fail once it is renamed';
  if (from?.kind !== 'sqlObject' || to?.kind !== 'sqlObject' || !isRoutine(from.definition.object.kind)) return false;
  const isRedefined = 'changed' in change && change.changed.includes('definition');
  const isReshaped = isRedefined && !replaceableInPlace(from.definition.object, to.definition.object);
  return isReshaped && 'calls that rely on its old signature fail';
}

/** An object that is made anew gets its grants afresh, so their own steps cannot tell that they differ. */
function regranted(change: Change<PostgresNode>, context: Context): Hazard[] {
  const node = change.to ?? change.from;
  if (node.kind !== 'grant' || ('changed' in change && change.changed.length === 0)) return [];
  const holder = context.desired.get(node.parent ?? '');
  if (!holder || !PlanFacts.of(context).isReplaced(holder.id)) return [];
  return [hazard('changes-privileges', holder.identity, `changes the privileges of ${node.definition.object.to}`)];
}
