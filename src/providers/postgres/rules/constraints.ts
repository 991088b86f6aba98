import { allPass, noOrphans } from '../../../planner/data-checks.ts';
import type { DataCheck, Step } from '../../../planner/step.ts';
import { validateConstraint } from '../../../core/schema/operations/statements.ts';
import { referencedTable, type Column } from '../../../core/schema/table.ts';
import { can } from '../capabilities.ts';
import { checkFuture, futureKeys } from '../checks/rows.ts';
import { baseOf } from '../checks/conversion.ts';
import { risksOf } from '../hazards.ts';
import { ids, marks } from '../model/ids.ts';
import type { NodeOf, PostgresNode } from '../nodes.ts';
import { isPartitioned } from '../model/parts.ts';
import { qualified, words } from '../syntax.ts';
import { isInline, refilledUnder } from './inline.ts';
import { PlanFacts } from './plan-facts.ts';
import { computes } from './stale.ts';
import { altering, creating } from './operations.ts';
import {
  createLinks,
  dependencyLinks,
  dropStep,
  isKind,
  renameIfChanged,
  step,
  stepIfAny,
  type Context,
  type DifferenceOf,
  type Links,
  type RuleOf,
} from './steps.ts';

type Node = NodeOf<'check' | 'foreignKey'>;

/** Whether the node's expressions mean today what they will once the plan has run, so that a preflight can use them. */
export function isTestable(node: PostgresNode, context: Context): boolean {
  const { live, desired, changes } = context;
  return desired.dependencies(node).every((id) => {
    const other = desired.get(id);
    if (other?.kind !== 'column') return isKind(other, 'table', 'index') || !changes.has(id);
    const column = other.definition.object;
    if (!live.has(id) && getsImplicitValue(column, context)) return false;
    const types = PlanFacts.of(context).directory().storing(column);
    return types.every((type) => !changes.has(type));
  });
}

/** Whether the server gives a new column values that its own definition does not show. */
export function getsImplicitValue(column: Column, { schemas }: Context): boolean {
  return Boolean(column.autoIncrement ?? (!column.default && baseOf(column.type, schemas.desired).preset));
}

/** Whether the check is added again only because something that it computes with has changed. */
function isRechecked({ id, kind }: Node, { changes }: Context): boolean {
  const change = changes.get(id);
  return (
    kind === 'check' && change?.action === 'replace' && change.changed.length === 0 && change.causes.every(computes)
  );
}

function violations(node: Node, context: Context): DataCheck[] {
  const { table } = node.definition;
  if (node.kind === 'check') {
    const check = node.definition.object;
    const reach = check.postgres?.noInherit ? 'own' : 'family';
    const from = words(reach === 'own' && 'ONLY', qualified(table));
    if (isRechecked(node, context))
      return checkFuture(table, context, (rows) => ({ ...allPass(rows, check), from, at: 'step' }));
    return isTestable(node, context) ? checkFuture(table, context, (rows) => allPass(rows, check), { reach }) : [];
  }
  const key = node.definition.object;
  const other = referencedTable(key);
  const facts = PlanFacts.of(context);
  // Rows may come from tables that join it, or lie in a table that the plan does not see.
  const isUnknown =
    !facts.desired.get(other) ||
    facts.desired
      .descendants(other)
      .some((child) => context.live.has(ids.table(child)) && facts.keptParents(child).length === 0);
  if (isUnknown || !isTestable(node, context)) return [];
  return checkFuture(
    table,
    context,
    (rows) => noOrphans(rows, key, futureKeys(other, context), key.references.columns ?? [], key.postgres?.period),
    { reach: 'own', others: [other] },
  );
}

/** Blocks nobody, provided that no earlier step's lock is still held. */
function validation(node: Node, context: Context, ...links: Links[]): Step {
  const { table, object } = node.definition;
  return step(
    validateConstraint(table, object.name ?? '', context.target),
    risksOf('nonBlockingScan', node.identity, 'checks every row', context.online),
    { checks: violations(node, context) },
    context.online && { transaction: 'none', phase: 'last' },
    ...links,
  );
}

function add(node: Node, context: Context, links: Links): Step[] {
  const facts = PlanFacts.of(context);
  const { table, object } = node.definition;
  // A constraint that moves down from a parent waits for the drop there, which reaches this table too.
  const requires = facts.live.ancestors(table).map((above) => marks.dropped(ids[node.kind](above, object.name)));
  const adding = (notValid: boolean, ...more: Links[]): Step =>
    step(creating(node.definition, context, { notValid }), createLinks(node, context), { requires }, links, ...more);
  const isEmpty =
    facts.isNew(node.parent) &&
    !context.live.has(node.parent ?? '') &&
    facts.desired.children(table).every((child) => !facts.live.get(child));
  if (isEmpty || (object.postgres?.notValid ?? object.postgres?.notEnforced)) return [adding(false)];
  const canWait =
    node.kind === 'check' ||
    !isPartitioned(facts.desired.get(table)) ||
    can(context.catalog.server, 'notValidOnPartitioned');
  if (context.online && canWait) return [adding(true), validation(node, context, { produces: links.produces })];
  const cost = node.kind === 'check' ? 'exclusiveScan' : 'sharedScan';
  const scan = risksOf(cost, node.identity, 'checks every row', context.online);
  return [adding(false, scan, { checks: violations(node, context) })];
}

function alter(difference: DifferenceOf<'check' | 'foreignKey'>, context: Context, links: Links): Step[] {
  const { to, changed } = difference;
  const attributes = changed.filter((fact) => fact !== 'not valid' && fact !== 'name');
  return [
    ...renameIfChanged(difference, context),
    ...stepIfAny(altering(to.definition, attributes, context)),
    ...(changed.includes('not valid') ? [validation(to, context, dependencyLinks(to, context), links)] : []),
  ];
}

function replaces({ to, changed, causes }: DifferenceOf<'check' | 'foreignKey'>): boolean {
  const isAltered = (fact: string): boolean =>
    ['name', 'comment', 'deferrable'].includes(fact) || (fact === 'not valid' && !to.facts[fact]);
  return causes.length > 0 || !changed.every(isAltered);
}

export const checkRule: RuleOf<'check'> = {
  create(node, context) {
    const { table, object } = node.definition;
    const group = PlanFacts.of(context).inTable(table);
    if (isInline(node, context))
      return [step([], { checks: object.postgres?.notValid ? [] : violations(node, context) }, group)];
    const refilled = refilledUnder(node.definition, context);
    if (refilled.length > 0) return add(node, context, { requires: refilled.map(marks.rows) });
    // The rows are checked again just before the step, so no other may be merged into it.
    return add(node, context, { produces: [marks.shape(table)], ...(!isRechecked(node, context) && group) });
  },
  drop(node, context) {
    const facts = PlanFacts.of(context);
    const { table, object } = node.definition;
    if (facts.isDropped(node.parent) && !facts.usesTablesViaRoutine(node, 'live')) return [];
    // A child's check of the same name counts as inherited for as long as the parent has it.
    const requires = facts.live.parents(table).map((parent) => marks.dropped(ids.check(parent, object.name)));
    return [dropStep(node, context, facts.inTable(table), { produces: [marks.shape(table)], requires })];
  },
  replaces,
  alter: (difference, context) =>
    alter(difference, context, { produces: [marks.shape(difference.to.definition.table)] }),
};

/** Both tables have their rows, and a partitioned one the indexes of its partitions. */
function keyLinks({ definition: { table, object } }: NodeOf<'foreignKey'>, context: Context): Links {
  const other = referencedTable(object);
  const partitions = isPartitioned(PlanFacts.of(context).desired.get(other)) ? [marks.ready(other)] : [];
  return { requires: [marks.rows(table), marks.rows(other), ...partitions] };
}

export const foreignKeyRule: RuleOf<'foreignKey'> = {
  create: (node, context) => add(node, context, keyLinks(node, context)),
  drop(node, context) {
    const facts = PlanFacts.of(context);
    const { table, object } = node.definition;
    const other = referencedTable(object);
    const isAlone =
      ids.table(other) === node.parent || (!context.changes.has(ids.table(other)) && !context.desired.has(node.id));
    if (facts.isDropped(node.parent) && isAlone) return [];
    return [
      dropStep(node, context, {
        requires: leavesFamily(node, context) ? [marks.detached(table)] : [],
        releases: [marks.rows(other), marks.rows(table), ...facts.live.links(facts.live.descendants(other))],
        produces: [marks.ready(table)],
      }),
    ];
  },
  replaces,
  alter: (difference, context) => alter(difference, context, keyLinks(difference.to, context)),
};

/** Whether the table stops being a partition, or one of its partitions does, and takes a copy of the key along. */
function leavesFamily({ definition: { table } }: NodeOf<'foreignKey'>, context: Context): boolean {
  const facts = PlanFacts.of(context);
  const leaves = (child: typeof table): boolean =>
    facts.desired.get(child) !== undefined && facts.keptParents(child).length < facts.live.parents(child).length;
  return leaves(table) || facts.live.children(table).some(leaves);
}
