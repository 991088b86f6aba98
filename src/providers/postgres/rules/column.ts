import { isUnfinished, unfinishedMarks } from '../../../planner/hints/marks.ts';
import type { Step } from '../../../planner/step.ts';
import type { Column } from '../../../core/schema/table.ts';
import { can } from '../capabilities.ts';
import { baseOf } from '../checks/conversion.ts';
import { risksOf, dropHazards } from '../hazards.ts';
import { ids, marks } from '../model/ids.ts';
import { inheritedColumns, isOwn } from '../model/inheritance.ts';
import { sqlOfDefault } from '../model/defaults.ts';
import type { NodeOf } from '../nodes.ts';
import { isPartition, isPartitioned } from '../model/parts.ts';
import { referencesIn, type Reference } from '../syntax/references.ts';
import { isVolatile } from '../syntax/routines.ts';
import { changeColumn, identityPrivileges } from './column-change.ts';
import { isMisordered } from './column-order.ts';
import { disturbedByRetyping, isRetyped } from './column-type.ts';
import { isFilledLater, nullsRefused } from './column-values.ts';
import { getsImplicitValue, isTestable } from './constraints.ts';
import { carryIdentity } from './counters.ts';
import { storedValuesKept } from './generated-checks.ts';
import { briefColumn, columnAtCreation } from './inline.ts';
import { keysOnto } from './move-rows.ts';
import { PlanFacts } from './plan-facts.ts';
import { creating, dropping } from './operations.ts';
import { createLinks, orEmptyStep, step, type Context, type DifferenceOf, type RuleOf } from './steps.ts';
import { changedRowTypes, fieldsLost, rowHolders } from './row-types.ts';

type Node = NodeOf<'column'>;

const volatileBuiltins =
  /^(nextval|random\w*|clock_timestamp|timeofday|gen_random_\w+|uuid_generate_v[14]\w*|uuidv[47])$/;

/** Whether each row gets a value of its own, which the server must then write. */
function fillsEachRow(node: Node, context: Context): boolean {
  const column = node.definition.object;
  if (column.autoIncrement || column.generated?.stored || baseOf(column.type, context.schemas.desired).constrained)
    return true;
  const callsVolatile = ({ as, parts }: Reference): boolean =>
    as === 'call' && volatileBuiltins.test(parts.at(-1) ?? '');
  if (referencesIn(sqlOfDefault(column) ?? '').some(callsVolatile)) return true;
  return context.desired.dependencies(node).some((id) => {
    const other = context.desired.get(id);
    return other?.kind === 'sqlObject' && other.identity.kind === 'function' && isVolatile(other.definition.object);
  });
}

/** The node with another definition of its column. */
function withColumn(node: Node, object: Column): Node {
  return { ...node, definition: { ...node.definition, object } };
}

/** What is left to do for a column that CREATE TABLE made. */
function finishInNewTable(node: Node, context: Context): Step[] {
  const { table, object: column } = node.definition;
  const { desired } = PlanFacts.of(context);
  const given = isPartition(desired.get(table)) ? undefined : inheritedColumns(desired.parents(table)).get(column.name);
  const made = columnAtCreation(node, context);
  const start = made
    ? { ...column, default: made.default ?? given?.default }
    : { ...(given ?? column), backfill: undefined };
  const { before, after } = carryIdentity(node, context);
  const live = context.live.get(node.id);
  const isTightened =
    column.notNull &&
    !column.postgres?.notNullNotValid &&
    !column.autoIncrement &&
    !live?.facts['not null'] &&
    context.live.has(node.parent ?? '');
  const checks = isTightened ? nullsRefused(node, context) : [];
  const changes = start.default === column.default && made ? [] : changeColumn(node, start, context, { isEmpty: true });
  return [
    ...before,
    ...(checks.length > 0 ? [step([], { checks })] : []),
    ...changes,
    ...identityPrivileges(node, context),
    ...after,
  ];
}

function add(node: Node, context: Context): Step[] {
  const { table, object: column } = node.definition;
  const facts = PlanFacts.of(context);
  const family = [table, ...facts.live.descendants(table)];
  const links = {
    ...facts.inTable(table),
    produces: [
      node.id,
      marks.shape(table),
      ...family.flatMap((one) => [marks.stored(one, column.name), marks.columns(one)]),
    ],
  };
  // The server adds no column with a default to a table whose rows another stores.
  const lateDefault = column.default && rowHolders(family, context).length > 0 ? sqlOfDefault(column) : undefined;
  // A virtual column that turns plain has no stored values to keep, so it is filled with what it gave.
  const live = context.live.get(node.id);
  const fill = column.generated
    ? undefined
    : live?.kind === 'column'
      ? live.definition.object.generated?.sql
      : (column.backfill ?? lateDefault);
  if (fill !== undefined) {
    const comment = isFilledLater(node, fill, context) ? unfinishedMarks.backfill : undefined;
    const start: Column = { name: column.name, type: column.type, collation: column.collation, comment };
    return [
      step(
        creating({ ...node.definition, object: start }, context),
        links,
        { requires: facts.directory().storing(column) },
        // Its expression goes with the old column, so no later plan could finish this.
        live && context.online && risksOf('rewrite', node.identity, 'writes a value into every row', true),
      ),
      ...changeColumn(withColumn(node, { ...column, backfill: fill }), start, context, { isAdded: true }),
    ];
  }
  const checks =
    column.notNull &&
    !column.postgres?.notNullNotValid &&
    !getsImplicitValue(column, context) &&
    isTestable(node, context)
      ? nullsRefused(node, context)
      : [];
  const rewrites =
    fillsEachRow(node, context) && risksOf('rewrite', node.identity, 'writes a value into every row', context.online);
  return [
    step(
      creating({ ...node.definition, object: briefColumn(node.definition) }, context),
      createLinks(node, context),
      links,
      { checks, requires: facts.directory().storing(column).map(marks.preset) },
      rewrites,
    ),
    ...identityPrivileges(node, context),
  ];
}

function drop(node: Node, context: Context): Step[] {
  const { table, object: column } = node.definition;
  const facts = PlanFacts.of(context);
  const isReplaced = context.desired.has(node.id);
  const hazards = isReplaced ? [] : dropHazards(node.identity, 'drops the column and its values');
  if (facts.isDropped(node.parent)) {
    // A default whose routine uses a table is dropped first, since that routine may have to go before this table.
    const untangle =
      column.default && facts.usesTablesViaRoutine(node, 'live')
        ? changeColumn(withColumn(node, { ...column, default: undefined }), column, context, { isTableDropped: true })
        : [];
    const isShown = !isReplaced && facts.isReplaced(node.parent) && isOwn(column);
    return [...untangle, ...(isShown ? [step([], { hazards })] : [])];
  }
  const above = facts.parentColumns(table, column.name).filter(({ from }) => from);
  if (above.length > 0 && (isReplaced || isPartition(facts.live.get(table)))) return [];
  // A child of plain inheritance keeps the column, and drops it itself unless the spec still lists it there.
  const below = facts.live.descendants(table);
  const only = below.length > 0 && !isReplaced && !isPartitioned(facts.live.get(table));
  const family = [table, ...(only ? [] : below)];
  const types = facts.liveTypes(column);
  const parents = above.map(({ parent }) => ids.column(parent, column.name));
  const checks = storedValuesKept(node.id, context);
  const wanted = context.desired.get(node.id);
  // A stored column's rewrite takes as long, and is told of already.
  const scan =
    checks.length > 0 &&
    wanted?.facts.virtual === true &&
    risksOf('exclusiveScan', node.identity, 'compares every value with its expression', context.online);
  return [
    step(dropping(node.definition, context, { only }), facts.inTable(table), scan, {
      checks,
      hazards: [...hazards, ...fieldsLost(node, family, context)],
      requires: parents.map(marks.dropped),
      produces: [marks.dropped(node.id), marks.shape(table), ...family.map(marks.columns)],
      destroys: [...family.map((one) => ids.column(one, column.name)), ...(node.occupies ?? [])],
      releases: context.live
        .dependencies(node)
        .flatMap((id) => (parents.includes(id) ? [] : types.includes(id) ? marks.held(id) : id)),
    }),
  ];
}

/** A generated column that must be computed afresh is dropped and added, which loses nothing. */
function replaces({ from: node, to: wanted, changed, causes }: DifferenceOf<'column'>, context: Context): boolean {
  const { table, object: from } = node.definition;
  const to = wanted.definition.object;
  const facts = PlanFacts.of(context);
  const above = facts.parentColumns(table, from.name).filter((one) => one.from && one.to);
  if (above.length > 0) return above.some(({ parent }) => facts.isReplaced(ids.column(parent, from.name)));
  if (!to.generated) return from.generated?.stored === false;
  if (!from.generated || changed.includes('virtual') || causes.length > 0 || isRetyped(from, to, context)) return true;
  const canSet =
    can(context.catalog.server, 'setExpression') &&
    to.generated.stored === true &&
    facts.live.children(table).length === 0;
  return changed.includes('generated') && !canSet;
}

export const columnRule: RuleOf<'column'> = {
  create(node, context) {
    const { table, object: column } = node.definition;
    const facts = PlanFacts.of(context);
    if (facts.isNew(node.parent)) return finishInNewTable(node, context);
    const parents = facts
      .parentColumns(table, column.name)
      .filter(({ parent }) => facts.isNew(ids.column(parent, column.name)));
    if (parents.length === 0) return add(node, context);
    const given = inheritedColumns(parents.map(({ parent }) => parent)).get(column.name) ?? column;
    const requires = parents.map(({ parent }) => ids.column(parent, column.name));
    return [step([], { requires, produces: [node.id] }), ...changeColumn(node, given, context)];
  },
  drop,
  replaces,
  // A column that is dropped and added comes last in its table.
  outdates: ({ to: { id, parent = '' } }, context) =>
    PlanFacts.of(context).isReplaced(id) && isMisordered(parent, context) ? [parent] : [],
  disturbs({ from: node, to: wanted, causes }, context) {
    const [from, to] = [node.definition.object, wanted.definition.object];
    const dependants = context.live.dependants(node.id);
    const isHeldAsText = changedRowTypes(node, causes, context).length > 0;
    const next = isRetyped(from, to, context) ? to : isHeldAsText && { ...to, type: 'text' };
    const retyped = next ? disturbedByRetyping(node, next, context) : [];
    const holder = PlanFacts.of(context).live.get(node.definition.table);
    // Children lose NOT NULL with the parent, and the identity's sequence takes its grants and its users along.
    const children = dependants.filter((other) => other.kind === 'column' && other.parent !== node.parent);
    const grants = dependants.filter((other) => other.kind === 'grant' && other.definition.object.on === 'sequence');
    const drawers = (node.occupies ?? []).flatMap((sequence) => context.live.dependants(sequence));
    return [
      ...retyped,
      ...(holder && retyped.includes(ids.table(holder)) ? keysOnto([holder], context) : []),
      ...(from.notNull && !to.notNull ? children.map(({ id }) => id) : []),
      ...(from.autoIncrement && !to.autoIncrement ? [...grants, ...drawers].map(({ id }) => id) : []),
    ];
  },
  alter({ from, to, causes }, context) {
    const [old, column] = [from.definition.object, to.definition.object];
    // A default that could not come with its column is filled in as a backfill is.
    const node = isUnfinished('backfill', old, column)
      ? withColumn(to, { ...column, backfill: column.backfill ?? sqlOfDefault(column) })
      : to;
    return orEmptyStep(changeColumn(node, old, context, { causes }));
  },
};
