import { labelOf } from '../core/schema/identity.ts';
import { groupBy } from '../support/collections.ts';
import { nearest } from '../support/suggest.ts';
import type { Graph } from './graph.ts';
import { nounOf, titleOf, type SchemaNode } from './node.ts';
import type { PlanContext } from './rule.ts';

const renamable = new Set(['table', 'column', 'sequence']);

/** A drop and an add of the same shape in the same place earn a hint, never a guess. */
export function renameHints({ changes, live, desired }: PlanContext): string[] {
  const all = [...changes.values()];
  const stays = ({ parent }: SchemaNode): boolean => parent === undefined || (live.has(parent) && desired.has(parent));
  const eligible = (node: SchemaNode): boolean => renamable.has(nounOf(node)) && stays(node);
  const dropped = all.flatMap((change) => (change.action === 'drop' && eligible(change.from) ? [change.from] : []));
  if (dropped.length === 0) return [];
  const added = all.flatMap((change) => (change.action === 'create' && eligible(change.to) ? [change.to] : []));
  const addedByShape = groupBy(added, (node) => shapeOf(node, desired));
  return dropped.flatMap((old) => {
    const labels = (addedByShape.get(shapeOf(old, live)) ?? []).map(({ identity }) => labelOf(identity));
    const match = labels.length === 1 ? labels[0] : nearest(labelOf(old.identity), labels);
    if (match === undefined) return [];
    const advice = `If that is a rename, give it \`renamedFrom: ${old.identity.name}\` to keep the data.`;
    return [`The ${titleOf(old)} is dropped, and ${match} is added. ${advice}`];
  });
}

function shapeOf(node: SchemaNode, graph: Graph): string {
  const parts = graph.children(node.id).filter((part) => renamable.has(nounOf(part)));
  return JSON.stringify([node.kind, node.parent, node.facts.type, parts.map(({ identity }) => identity.name).sort()]);
}
