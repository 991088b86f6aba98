import type { PlanContext } from '../../../planner/rule.ts';
import { memoized } from '../../../support/collections.ts';
import type { Details } from '../catalog/surroundings.ts';
import { marks } from '../model/ids.ts';
import type { PostgresNode } from '../nodes.ts';

type Context = PlanContext<PostgresNode, Details>;

/** By id, what the plan changes beneath an object that it does not create. */
const changesBeneath = memoized((context: Context) => {
  const { desired, changes } = context;
  const known = new Map<string, readonly string[]>();
  const dropped = [...changes.values()].flatMap(({ action, from }) => (action === 'drop' ? from : []));
  const vacated = new Set(dropped.map(({ identity }) => marks.overloads(identity.name)));
  const isPending = (id: string): boolean => changes.has(id) || vacated.has(id);

  function search(node: PostgresNode): string[] {
    if (node.kind === 'table') {
      const columns = [...desired.children(node.id), ...context.live.children(node.id)].filter(
        ({ kind }) => kind === 'column',
      );
      const own = columns.some(({ id }) => changes.has(id)) ? [marks.columns(node.definition.object)] : [];
      return [...own, ...columns.flatMap(({ id }) => beneath(id))];
    }
    const needs = needsOf(node, context).filter(
      (id) => node.kind !== 'column' || desired.get(id)?.kind !== 'sqlObject',
    );
    return [...needs.filter(isPending), ...needs.flatMap(beneath)];
  }

  function beneath(id: string): readonly string[] {
    const node = desired.get(id);
    const action = changes.get(id)?.action;
    if (!node || action === 'create' || action === 'replace') return [];
    // The empty list ends a cycle.
    if (!known.has(id)) known.set(id, []).set(id, [...new Set(search(node))]);
    return known.get(id) ?? [];
  }
  return beneath;
});

function needsOf(node: PostgresNode, { desired }: Context): string[] {
  return [...desired.dependencies(node), ...desired.mentions(node)].filter((id) => id !== node.parent);
}

/**
 * What an expression reaches through objects that have no step to wait for: the fields of a row that a view or a
 * routine gives it, and the routines that another calls.
 */
export function indirectNeeds(node: PostgresNode, context: Context): string[] {
  if (node.kind === 'foreignKey' || node.kind === 'table') return [];
  const needs = needsOf(node, context).flatMap(changesBeneath(context));
  if (node.kind !== 'column') return needs;
  // New columns keep their order.
  const own = marks.columns(node.definition.table);
  return needs.filter((id) => id !== own && context.desired.get(id)?.parent !== node.parent);
}
