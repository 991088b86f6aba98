import { noDuplicates, type UniqueKey } from '../../../planner/data-checks.ts';
import type { DataCheck } from '../../../planner/step.ts';
import type { Index } from '../../../core/schema/table.ts';
import { checkFuture } from '../checks/rows.ts';
import type { NodeOf } from '../nodes.ts';
import { indexOptions, isPartitioned, type Indexed } from '../model/parts.ts';
import { collate } from '../render/pieces.ts';
import { qualified, words } from '../syntax.ts';
import { isTestable } from './constraints.ts';
import { PlanFacts } from './plan-facts.ts';
import type { Context } from './steps.ts';
import { noOverlaps } from './temp-table-checks.ts';

type Node = NodeOf<'index'>;

export function isUnique(part: Indexed): boolean {
  return part.kind === 'index' ? part.object.unique === true : part.kind !== 'exclusion';
}

/** Whether rows conflict in other ways than by being equal. */
export function excludes(part: Indexed): boolean {
  return part.kind === 'exclusion' || (part.kind !== 'index' && part.object.postgres?.withoutOverlaps === true);
}

function keyOf(node: Node): UniqueKey | undefined {
  const part = node.definition;
  if (part.kind === 'exclusion' || excludes(part) || !isUnique(part) || indexOptions(part).attachedTo) return undefined;
  return {
    title: `${part.kind === 'index' ? 'unique ' : ''}${node.noun} ${part.object.name}`,
    columns: part.object.columns,
    where: part.kind === 'index' ? part.object.where : undefined,
    nullsEqual: indexOptions(part).nullsNotDistinct,
    compared: (value: string, { collation }: Index['columns'][number]) => words(value, collate(collation)),
  };
}

export function duplicates(node: Node, context: Context): DataCheck[] {
  const [part, key] = [node.definition, keyOf(node)];
  if (indexOptions(part).attachedTo || !(key ?? excludes(part)) || !isTestable(node, context)) return [];
  return key
    ? checkFuture(part.table, context, (rows) => noDuplicates(rows, key), { reach: 'own' })
    : noOverlaps(node, context);
}

/** For the keys that the server rebuilds by itself when the column's values come to be compared in another way. */
export function duplicatesUnder(column: NodeOf<'column'>, context: Context): DataCheck[] {
  const { desired, changes } = context;
  const { table, object: to } = column.definition;
  const change = changes.get(column.id);
  const isRecollated = change?.action === 'alter' && !change.changed.includes('type') && to.collation !== undefined;
  return desired.dependants(column.id).flatMap((node) => {
    if (node.kind !== 'index' || PlanFacts.of(context).isNew(node.id)) return [];
    if (isTestable(node, context)) return duplicates(node, context);
    // A collation that the plan creates can be tried only once it is there.
    const key = keyOf(node);
    if (
      !key ||
      !isRecollated ||
      desired.dependencies(node).some((id) => id !== column.id && desired.get(id)?.kind === 'column' && changes.has(id))
    )
      return [];
    const columns = key.columns.map((part) =>
      part.name === to.name ? { ...part, collation: part.collation ?? to.collation } : part,
    );
    const from = words(!isPartitioned(PlanFacts.of(context).live.get(table)) && 'ONLY', qualified(table));
    return checkFuture(table, context, (rows) => ({
      ...noDuplicates({ ...rows, from }, { ...key, columns }),
      at: 'step',
    }));
  });
}
