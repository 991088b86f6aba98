import { hazard, type Hazard } from '../../../planner/hazard.ts';
import type { Change } from '../../../planner/rule.ts';
import type { Step } from '../../../planner/step.ts';
import { toOperation } from '../../../core/schema/operations/to-operation.ts';
import { losesColumn } from '../hazards.ts';
import { idOf, newBodyId, oldBodyId } from '../nodes.ts';
import type { BodyNode, ColumnNode, Context, RuleOf, TableNode } from '../nodes.ts';
import { fold, namesIn } from '../syntax.ts';
import { impliesNotNull, rejectsNull } from '../types.ts';
import { tableChangesOf } from './table-changes.ts';
import { indexesReading } from './virtual-table.ts';

/** All that CREATE TABLE holds is changed together, by `merge`. */
export const bodyRule: RuleOf<BodyNode> = {
  create: (node, context) => placeholderStep(undefined, node, context),
  drop: (node, context) => placeholderStep(node, undefined, context),
  alter({ from, to }, context) {
    const changes = tableChangesOf(context).bodies.get(fold(to.definition.table.name)) ?? [];
    return changes.every(dropsImpliedNotNull) ? [] : placeholderStep(from, to, context);
  },
  replaces: () => false,
};

export const tableRule: RuleOf<TableNode> = {
  ...bodyRule,
  create: ({ definition: { table } }, { target }) => {
    const object = { ...table, indexes: [] };
    return [{ operations: [toOperation({ action: 'create', subject: { kind: 'table', object } }, target)] }];
  },
  drop: ({ identity, definition: { table } }, { target }) => [
    {
      operations: [toOperation({ action: 'drop', subject: { kind: 'table', object: table } }, target)],
      hazards: [
        hazard('data-loss', identity, 'drops the table and its rows'),
        hazard('breaks-clients', identity, 'drops the table'),
      ],
    },
  ],
};

export const columnRule: RuleOf<ColumnNode> = {
  ...bodyRule,
  drop: (node, context) =>
    placeholderStep(node, undefined, context, [
      losesColumn(node.identity),
      hazard('breaks-clients', node.identity, 'drops the column'),
    ]),
  disturbs: ({ to }, context) => indexesReading(to, context),
};

/** Such as on the rowid's alias, which is never NULL. That alone is no reason for a rebuild. */
function dropsImpliedNotNull(change: Change<BodyNode>): boolean {
  if (change.action !== 'alter' || change.to.kind !== 'column' || change.changed.join() !== 'not null') return false;
  const { table, object } = change.to.definition;
  return impliesNotNull(object, table) && rejectsNull(object, table);
}

/**
 * Whether a change takes ALTER TABLE or a rebuild depends on all the others to that table. So the step only holds its
 * place, and `merge` supplies the operations.
 */
function placeholderStep(
  from: BodyNode | undefined,
  to: BodyNode | undefined,
  context: Context,
  hazards: Hazard[] = [],
): Step[] {
  const name = (to ?? from)?.definition.table.name ?? '';
  const table = idOf('table', name);
  if (!context.live.has(table) || !context.desired.has(table)) return [];
  return [
    {
      operations: [],
      hazards,
      group: table,
      destroys: [oldBodyId(name), ...(from ? [from.id] : [])],
      produces: [newBodyId(name), ...(to ? [to.id] : [])],
      releases: to?.kind === 'column' ? readElsewhere(to, context) : [],
    },
  ];
}

/** What a backfill or a conversion reads in other tables must not be dropped before it has run. */
function readElsewhere({ definition: { table, object } }: ColumnNode, { live, changes }: Context): string[] {
  const names = namesIn(`${object.backfill ?? ''}\n${object.using ?? ''}`);
  return [...names]
    .filter((name) => name !== fold(table.name))
    .flatMap((name) => {
      const columns = live.children(idOf('table', name)).filter((part) => part.kind === 'column');
      const read = columns.filter(({ definition }) => names.has(fold(definition.object.name)));
      return [idOf('table', name), idOf('view', name), idOf('virtualTable', name), ...read.map(({ id }) => id)];
    })
    .filter((id) => changes.get(id)?.action === 'drop');
}
