import type { Edit } from '../../../core/schema/edit.ts';
import { hasParents } from '../checks/constraints.ts';
import { foreignKeyObstacles } from '../checks/foreign-keys.ts';
import { costOf } from './costs.ts';
import { risksOf } from '../hazards.ts';
import { ids, type ForeignKeyNode, type RuleOf } from '../nodes.ts';
import { editStep, isTableKept, operation } from './steps.ts';

function edit(action: 'create' | 'drop', { definition: { table, part } }: ForeignKeyNode): Edit {
  return { action, subject: { kind: 'foreignKey', table: { name: table.name }, object: part } };
}

/** A foreign key goes before either of its tables is altered, and comes after both are. */
export const foreignKeyRule: RuleOf<ForeignKeyNode> = {
  create(node, context) {
    const { table, part } = node.definition;
    const create = edit('create', node);
    const { hazards, obstacles = [] } = isTableKept(table, context)
      ? risksOf(costOf(create, table.name, context), node.identity, context.online)
      : {};
    return [
      {
        operations: [operation(create, context)],
        hazards,
        obstacles: [...obstacles, ...foreignKeyObstacles(table, part, context)],
        checks: hasParents(table.name, part, context),
        group: ids.table(table.name),
      },
    ];
  },

  drop(node, context) {
    const { table, part } = node.definition;
    const tables = [table.name, part.references.table];
    const releases = [...tables.map(ids.table), ...tables.map(ids.oldShape)];
    return [editStep(edit('drop', node), context, { releases, group: ids.table(table.name) })];
  },
};
