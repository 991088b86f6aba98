import { identify, identifyPart } from '../../core/schema/identity.ts';
import type { Rules } from '../../planner/rule.ts';
import type { Step } from '../../planner/step.ts';
import type { Rename } from '../../core/schema/renames.ts';
import type { Details } from './catalog.ts';
import { partOfEach } from './kinds.ts';
import { marks } from './model/ids.ts';
import type { PostgresNode } from './nodes.ts';
import { misorderedTables } from './rules/column-order.ts';
import { columnRule } from './rules/column.ts';
import { conversionMarks } from './rules/column-values.ts';
import { checkRule, foreignKeyRule } from './rules/constraints.ts';
import { domainCheckRule, domainRule } from './rules/domain.ts';
import { enumRule } from './rules/enum.ts';
import { extensionRule } from './rules/extension.ts';
import { grantRule } from './rules/grant.ts';
import { indexRule } from './rules/index.ts';
import { linkRule } from './rules/parent-link.ts';
import { movedNames, outbidCalls, reboundBodies, type Disturbance } from './rules/rebinding.ts';
import { schemaRule } from './rules/schema.ts';
import { sequenceRule } from './rules/sequence.ts';
import { PlanFacts } from './rules/plan-facts.ts';
import { sqlObjectRule } from './rules/sql-object.ts';
import { renaming } from './rules/operations.ts';
import { risk, type Context } from './rules/steps.ts';
import { tableRule } from './rules/table.ts';
import { typeRule } from './rules/type.ts';
import { keepingUnmodelled } from './rules/unmodelled.ts';
import { viewRule } from './rules/view.ts';

export const rules: Rules<PostgresNode, Details> = {
  schema: schemaRule,
  extension: extensionRule,
  enum: keepingUnmodelled<'enum'>(enumRule),
  domain: keepingUnmodelled<'domain'>(domainRule),
  domainCheck: domainCheckRule,
  type: keepingUnmodelled<'type'>(typeRule),
  sequence: sequenceRule,
  table: keepingUnmodelled<'table'>(tableRule),
  link: linkRule,
  column: columnRule,
  index: keepingUnmodelled<'index'>(indexRule),
  check: checkRule,
  foreignKey: foreignKeyRule,
  view: keepingUnmodelled<'view'>(viewRule),
  sqlObject: keepingUnmodelled<'sqlObject'>(sqlObjectRule),
  ...partOfEach('rule'),
  grant: grantRule,
};

export function disturbances(context: Context, isForeign: (id: string) => boolean): Disturbance[] {
  // The text of an object that a filter leaves alone is the server's own, and so means what it did.
  const rebound = [...outbidCalls(context), ...movedNames(context)].filter(([id]) => !isForeign(id));
  return [...rebound, ...reboundBodies(context), ...misorderedTables(context)];
}

export function rename({ subject, newName }: Rename, context: Context): Step[] {
  const operations = [renaming(subject, newName, context)];
  if (subject.kind === 'index')
    return [{ operations, produces: [marks.name({ schema: subject.table.schema, name: newName })] }];
  const harm = `renames the ${subject.kind}, so queries that use the old name fail`;
  if (subject.kind !== 'column') {
    const renamed = identify(subject.kind, { schema: subject.object.schema, name: newName });
    return [{ operations, ...risk('breaks-clients', renamed, harm), produces: [marks.name(renamed)] }];
  }
  // The rename of a parent's column reaches its children.
  const parents = PlanFacts.of(context).live.parents(subject.table);
  if (parents.some(({ columns }) => columns.some(({ name }) => name === newName))) return [];
  operations.push(...conversionMarks(subject.table, newName, 'set', context));
  return [
    { operations, ...risk('breaks-clients', identifyPart('column', subject.table, newName), harm), produces: [] },
  ];
}
