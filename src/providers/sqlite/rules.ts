import { identifySubject } from '../../core/schema/identity.ts';
import type { Rename } from '../../core/schema/renames.ts';
import { hazard } from '../../planner/hazard.ts';
import type { Rules } from '../../planner/rule.ts';
import type { Step } from '../../planner/step.ts';
import { toOperation } from '../../core/schema/operations/to-operation.ts';
import type { Details } from './catalog.ts';
import { oldNamesId, type Context, type SqliteNode } from './nodes.ts';
import { indexRule, triggerRule, viewRule } from './rules/objects.ts';
import { bodyRule, columnRule, tableRule } from './rules/table.ts';
import { virtualTableRule } from './rules/virtual-table.ts';

export const rules: Rules<SqliteNode, Details> = {
  table: tableRule,
  column: columnRule,
  constraint: bodyRule,
  index: indexRule,
  view: viewRule,
  trigger: triggerRule,
  virtualTable: virtualTableRule,
};

/** A view or an index gets its new name by being replaced, which `reconcile` has seen to. */
export function rename({ subject, newName }: Rename, { target }: Context): Step[] {
  if (subject.kind !== 'table' && subject.kind !== 'column') return [];
  return [
    {
      operations: [toOperation({ action: 'rename', subject, newName }, target)],
      hazards: [hazard('breaks-clients', identifySubject(subject), `renames the ${subject.kind}`)],
      destroys: [oldNamesId],
    },
  ];
}
