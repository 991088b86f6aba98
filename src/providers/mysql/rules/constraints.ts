import type { DataCheck, Obstacle, Step } from '../../../planner/step.ts';
import type { Edit, Subject } from '../../../core/schema/edit.ts';
import { memoized } from '../../../support/collections.ts';
import { passesCheck, staysUnique } from '../checks/constraints.ts';
import { keyAsIndex } from '../model/indexes.ts';
import { type CheckNode, type Context, type IndexNode, type PrimaryKeyNode, type RuleOf, ids } from '../nodes.ts';
import { clauseStep, isTableKept, unmanagedObstacles, operation } from './steps.ts';
import { capabilitiesOf } from '../capabilities.ts';
import type { Schema } from '../../../core/schema/schema.ts';

type KeyNode = PrimaryKeyNode | IndexNode | CheckNode;

function subjectOf({ kind, definition: { table, part } }: KeyNode): Subject {
  return { kind, table: { name: table.name }, object: { ...part, renamedFrom: undefined } } as Subject;
}

function checksOf(node: KeyNode, context: Context): DataCheck[] {
  const { name } = node.definition.table;
  if (node.kind === 'check') return passesCheck(name, node.definition.part, context);
  const index = node.kind === 'index' ? node.definition.part : keyAsIndex({ ...node.definition.part, name: 'PRIMARY' });
  return staysUnique(name, index, context);
}

function steps(
  node: KeyNode,
  actions: readonly ('drop' | 'create')[],
  context: Context,
  obstacles?: Obstacle[],
): Step[] {
  const { table } = node.definition;
  if (!isTableKept(table, context)) return [];
  const edits = actions.map((action): Edit => ({ action, subject: subjectOf(node) }));
  const checks = actions.includes('create') ? checksOf(node, context) : [];
  return [clauseStep(table.name, node.identity, context, { edits, checks, obstacles })];
}

const checkNames = memoized(
  ({ tables }: Schema) => new Set(tables.flatMap(({ checks }) => checks.map(({ name }) => name))),
);

/** Whether another table is to have a check of this name, where that must be unique in the database. */
function isWantedElsewhere({ kind, definition }: KeyNode, { schemas: { desired }, target }: Context): boolean {
  if (kind !== 'check' || !capabilitiesOf(target.server).checksNamedByTable) return false;
  return checkNames(desired).has(definition.part.name);
}

/** A statement of its own, since two tables may each want a name of the other's. */
function freeName(node: KeyNode, context: Context): Step {
  const { table } = node.definition;
  return {
    operations: [operation({ action: 'drop', subject: subjectOf(node) }, context)],
    destroys: [node.id],
    releases: [ids.table(table.name), ids.oldShape(table.name)],
    phase: 'first',
  };
}

/** Nothing of a key or a check can be altered, so any change drops and adds it in the one statement. */
export const keyRule: RuleOf<KeyNode> = {
  create: (node, context) => steps(node, ['create'], context),
  drop: (node, context) =>
    isWantedElsewhere(node, context) ? [freeName(node, context)] : steps(node, ['drop'], context),
  replace({ to }, context) {
    const { table, part } = to.definition;
    const obstacles =
      to.kind === 'check' ? [] : unmanagedObstacles('index', table.name, part.name ?? 'PRIMARY', context);
    return steps(to, ['drop', 'create'], context, obstacles);
  },
};

export const indexRule: RuleOf<IndexNode> = {
  ...keyRule,
  replaces: ({ changed, causes }) => causes.length > 0 || changed.join() !== 'invisible',
  alter: ({ to }, context) => [
    clauseStep(to.definition.table.name, to.identity, context, {
      edits: [{ action: 'alter', subject: subjectOf(to), attributes: ['mysql.invisible'] }],
    }),
  ],
};
