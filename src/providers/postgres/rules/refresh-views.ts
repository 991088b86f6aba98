import type { Step } from '../../../planner/step.ts';
import { ownOperation } from '../model/own-operations.ts';
import type { NodeOf, PostgresNode } from '../nodes.ts';
import { step, type Context } from './steps.ts';

/** The views and routines that running the node's query may reach, each after those that it uses. */
function reachableFrom(node: PostgresNode, context: Context, seen = new Set([node.id])): PostgresNode[] {
  const { desired } = context;
  return [...desired.dependencies(node), ...desired.mentions(node)].flatMap((id) => {
    const other = desired.get(id);
    if (seen.has(id) || (other?.kind !== 'view' && other?.kind !== 'sqlObject')) return [];
    return [...reachableFrom(other, context, seen.add(id)), other];
  });
}

/** Creating a materialized view runs its query, so all that the query reaches must exist and be filled first. */
export function refreshSources(node: NodeOf<'view'>, context: Context): Step[] {
  if (!node.definition.object.materialized) return [];
  const { desired, live } = context;
  const used = reachableFrom(node, context);
  // A database that was restored from a dump of its schema has its materialized views unfilled.
  const refreshes = used.flatMap((other) => {
    if (other.kind !== 'view' || !other.definition.object.materialized || !live.has(other.id)) return [];
    if (context.changes.get(other.id)?.action === 'replace') return [];
    return ownOperation('REFRESH_VIEW', other.definition.object, { ifUnpopulated: true }, context.target);
  });
  const mayRequire = used.flatMap((other) => [other.id, ...desired.dependencies(other), ...desired.mentions(other)]);
  return used.length > 0 ? [step(refreshes, { mayRequire })] : [];
}
