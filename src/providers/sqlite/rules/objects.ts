import { identify } from '../../../core/schema/identity.ts';
import { findTable } from '../../../planner/future-rows.ts';
import { hazard } from '../../../planner/hazard.ts';
import type { Step } from '../../../planner/step.ts';
import type { Subject } from '../../../core/schema/edit.ts';
import { toOperation } from '../../../core/schema/operations/to-operation.ts';
import { indexChecks } from '../checks/tables.ts';
import { risksOf } from '../hazards.ts';
import { idOf, nameId, oldNamesId } from '../nodes.ts';
import type { Context, IndexNode, RuleOf, TriggerNode, ViewNode } from '../nodes.ts';

/** SQLite can alter none of these three kinds, so any change replaces the object. */
export const indexRule: RuleOf<IndexNode> = {
  create: ({ definition: { table, object } }, context) => {
    const operations = [toOperation({ action: 'create', subject: { kind: 'index', table, object } }, context.target)];
    if (!findTable(context.schemas.live, table)) return [{ operations }];
    const cost = risksOf('scans-table', table.name, `reads every row to build ${object.name}`, context);
    return [{ operations, checks: indexChecks(object, table, context), ...cost }];
  },
  drop: (node, context) => {
    const { table, object } = node.definition;
    const nameIsWanted = (['table', 'view', 'virtualTable'] as const).some((kind) =>
      context.desired.has(idOf(kind, object.name)),
    );
    if (goesWithParent(node, context) && !nameIsWanted) return [];
    const name = object.droppedAs ?? object.name;
    return [dropStep(node, { kind: 'index', table, object: { ...object, name } }, context)];
  },
};

export const viewRule: RuleOf<ViewNode> = {
  create: ({ definition: object }, { target }) => [
    { operations: [toOperation({ action: 'create', subject: { kind: 'view', object } }, target)] },
  ],
  drop: (node, context) => {
    const object = { ...node.definition, name: node.definition.droppedAs ?? node.identity.name };
    const gone = !context.desired.has(node.id) || object.name !== node.identity.name;
    const hazards = gone ? [hazard('breaks-clients', identify('view', object), 'drops the view')] : [];
    return [{ ...dropStep(node, { kind: 'view', object }, context), hazards }];
  },
  guarded: true,
};

export const triggerRule: RuleOf<TriggerNode> = {
  create: ({ definition: object }, { target }) => [
    { operations: [toOperation({ action: 'create', subject: { kind: 'sqlObject', object } }, target)] },
  ],
  drop: (node, context) =>
    goesWithParent(node, context) && node.definition.droppedAs === undefined
      ? []
      : [dropStep(node, { kind: 'sqlObject', object: node.definition }, context)],
  guarded: true,
};

function goesWithParent({ id, parent = '' }: IndexNode | TriggerNode, { changes }: Context): boolean {
  return changes.get(parent)?.action === 'drop' && changes.get(id)?.action === 'drop';
}

/** An object that a rename affects is dropped before the rename, under its old name. */
function dropStep(node: IndexNode | ViewNode | TriggerNode, subject: Subject, { target }: Context): Step {
  const operations = [toOperation({ action: 'drop', subject }, target)];
  const { droppedAs } = node.kind === 'index' ? node.definition.object : node.definition;
  if (droppedAs === undefined) return { operations };
  const freed = node.kind === 'trigger' ? [] : [nameId(droppedAs)];
  return { operations, destroys: [node.id, ...freed], releases: [oldNamesId, node.parent ?? ''] };
}
