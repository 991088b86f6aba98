import { labelOf } from '../../../core/schema/identity.ts';
import { hazard, type Hazard } from '../../../planner/hazard.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import { ids } from '../model/ids.ts';
import type { NodeOf } from '../nodes.ts';
import { PlanFacts } from './plan-facts.ts';
import type { Context } from './steps.ts';

/** The live columns that store values of this type, directly or within another. */
function holdersOf(type: string, context: Context): NodeOf<'column'>[] {
  const facts = PlanFacts.of(context);
  return context.live.dependants(type).flatMap((node) => {
    if (node.kind === 'domain' || node.kind === 'type') return holdersOf(node.id, context);
    if (node.kind !== 'column' || !facts.liveTypes(node.definition.object).includes(type)) return [];
    return [node, ...holdersOf(node.parent ?? '', context)];
  });
}

/** The columns that store whole rows of these tables. */
export function rowHolders(tables: readonly QualifiedName[], context: Context): NodeOf<'column'>[] {
  return tables.flatMap((table) => holdersOf(ids.table(table), context));
}

/** A column is also a field of the row type of each table in `family`, which other tables may store. */
export function fieldsLost(node: NodeOf<'column'>, family: readonly QualifiedName[], context: Context): Hazard[] {
  return rowHolders(family, context)
    .filter(({ id }) => context.desired.has(id))
    .map(({ identity }) =>
      hazard('data-loss', node.identity, `also drops this field from the rows that ${labelOf(identity)} stores`),
    );
}
