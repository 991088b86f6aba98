import type { Step } from '../../../planner/step.ts';
import { emptyTable, type Table } from '../../../core/schema/table.ts';
import { can } from '../capabilities.ts';
import { alterable, changedAttributes } from '../decompose/facts.ts';
import { risksOf, dropHazards } from '../hazards.ts';
import { ids, marks } from '../model/ids.ts';
import { inheritedChecks } from '../model/inheritance.ts';
import type { NodeOf, PostgresNode, WithOrigins } from '../nodes.ts';
import {
  amended,
  hasIndexWith,
  isPartition,
  isPartitioned,
  nameOf,
  withIndexedParts,
  withOptions,
} from '../model/parts.ts';
import { isMisordered } from './column-order.ts';
import { columnAtCreation, isInline, refilledUnder } from './inline.ts';
import { disturbedByMoves, moveBetweenPartitions, noLateRowsToMove, restoreRows, setRowsAside } from './move-rows.ts';
import { finishPrivileges } from './privileges.ts';
import { PlanFacts } from './plan-facts.ts';
import { altering, withoutHints, creating } from './operations.ts';
import {
  createLinks,
  dependencyLinks,
  dropStep,
  orEmptyStep,
  ownerRisk,
  risk,
  step,
  stepIfAny,
  type Context,
  type DifferenceOf,
  type Links,
  type RuleOf,
} from './steps.ts';

const storageFacts = ['unlogged', 'tablespace', 'access method'];

/** A partition is made on its own and then attached, which takes a weaker lock on the parent and lets it name its indexes. */
function create(node: NodeOf<'table'>, context: Context): Step[] {
  const table = node.definition.object;
  const facts = PlanFacts.of(context);
  const parts = context.desired.children(node.id);
  const columns = parts.filter((part) => part.kind === 'column');
  const keys = parts.filter((part): part is NodeOf<'index'> => part.kind === 'index' && isInline(part, context));
  const checks = parts.filter((part): part is NodeOf<'check'> => part.kind === 'check' && isInline(part, context));
  const ancestors = facts.desired.ancestors(table);
  const withEarlyChecks = (above: Table): Table => ({
    ...above,
    checks: above.checks.filter(
      (object) => refilledUnder({ kind: 'check', table: above, object }, context).length === 0,
    ),
  });
  const copied = isPartition(table)
    ? inheritedChecks(ancestors.map(withEarlyChecks)).map((check) => ({ ...check, comment: undefined }))
    : [];
  const object: Table = {
    ...withIndexedParts(
      emptyTable(table),
      keys.map(({ definition }) => amended(definition, {}, { attachedTo: undefined })),
    ),
    comment: table.comment,
    dependsOn: table.dependsOn,
    columns: columns
      .flatMap((column) => columnAtCreation(column, context) ?? [])
      .map((column) => withoutHints(column, context)),
    checks: [...checks.map(({ definition }) => definition.object), ...copied],
    postgres: table.postgres,
  };
  const stripped = withOptions(object, { partitionOf: undefined, partitionBound: undefined, ofType: undefined });
  const directory = facts.directory();
  const columnNeeds = columns.map((column) => {
    const { object: one } = column.definition;
    if (!facts.usesTablesViaRoutine(column, 'desired') || one.generated) return dependencyLinks(column, context);
    return { requires: directory.storing(one) };
  });
  const creation = step(
    creating({ kind: 'table', object: stripped }, context),
    createLinks(node, context),
    ...[...keys, ...checks].map((part) => createLinks(part, context)),
    ...columnNeeds,
    {
      group: node.id,
      produces: [
        marks.columns(table),
        marks.shape(table),
        ...columns.flatMap(({ id, definition, occupies = [] }) => [
          id,
          marks.stored(table, definition.object.name),
          ...occupies,
        ]),
      ],
      requires: isPartition(table)
        ? copied.flatMap(({ sql }) => directory.needs(sql).certain)
        : ancestors.map(marks.shape),
    },
  );
  const own = new Set(creation.produces);
  // A key is attached to the parent's later, so it does not wait for that.
  const isAwaited = (id: string): boolean => !own.has(id) && context.desired.get(id)?.kind !== 'index';
  return [
    { ...creation, requires: creation.requires?.filter(isAwaited) },
    ...finishPrivileges(node, { on: 'table', ...nameOf(table) }, context),
  ];
}

function drop(node: NodeOf<'table'>, context: Context, isLost: boolean): Step {
  const table = node.definition.object;
  const facts = PlanFacts.of(context);
  const parts = context.live.children(node.id);
  return dropStep(node, context, {
    destroys: [marks.held(node.id), ...parts.flatMap(({ id, occupies = [] }) => [id, ...occupies])],
    releases: [
      ...table.columns.flatMap((column) => facts.liveTypes(column)).map(marks.held),
      ...facts.neededByParts(node.id),
    ],
    hazards: isLost ? dropHazards(node.identity, 'drops the table and its rows') : [],
    checks: isLost ? noLateRowsToMove(table, context) : [],
  });
}

/** Whether the table's rows are carried over with those of a partitioned table above it, which is rebuilt. */
function goesWithParent(table: Table, context: Context): boolean {
  const facts = PlanFacts.of(context);
  const [parent] = facts.live.parents(table);
  const wanted = facts.desired.get(table);
  const stays = !wanted || (isPartition(wanted) && facts.keptParents(table).length > 0);
  if (!parent || !isPartition(table) || !stays) return false;
  return facts.isReplaced(ids.table(parent)) || (facts.isDropped(ids.table(parent)) && goesWithParent(parent, context));
}

/** Whether the new table has a kept column in another place than altering the old one would. */
function shiftsColumns(table: Table, context: Context): boolean {
  const wanted = (PlanFacts.of(context).desired.get(table) ?? table).columns.map(({ name }) => name);
  return table.columns.filter(({ name }) => wanted.includes(name)).some(({ name }, at) => name !== wanted[at]);
}

/** A logged table cannot refer to an unlogged one, so keys between tables that both change are dropped meanwhile. */
function keysBlockingUnlogged({ id }: NodeOf<'table'>, { live, desired }: Context): string[] {
  const isSwitched = (table: string): boolean =>
    !live.get(table)?.facts.unlogged !== !desired.get(table)?.facts.unlogged;
  return live
    .dependants(id)
    .flatMap((node) =>
      node.kind === 'foreignKey' && node.parent !== id && isSwitched(node.parent ?? '') ? node.id : [],
    );
}

/** Foreign keys to the table are dropped first, and it leaves its publications, which cannot hold an unlogged table. */
function persistenceLinks({ from, to }: DifferenceOf<'table'>): Links {
  return { destroys: [marks.rows(from.definition.object), ...(to.facts.unlogged ? [from.id] : [])] };
}

export const tableRule: RuleOf<'table'> = {
  create(node, context) {
    const steps = create(node, context);
    const isRebuilt = context.live.has(node.id) && !goesWithParent(node.definition.object, context);
    return isRebuilt ? [...steps, restoreRows(node.definition.object, context)] : steps;
  },

  drop(node, context) {
    const table = node.definition.object;
    if (goesWithParent(table, context)) return [drop(node, context, false)];
    if (!context.desired.has(node.id)) return [drop(node, context, true)];
    const reason = "puts the columns in the spec's order, which changes SELECT * and INSERT with no list of columns";
    const reorders = shiftsColumns(table, context) && risk('breaks-clients', node.identity, reason);
    return [setRowsAside(table, context, reorders), drop(node, context, false)];
  },

  // Nothing about a partition key can be altered, nor the type of a column in it.
  replaces({ from, to, changed, causes }, context) {
    const [old, wanted] = [from.definition.object, to.definition.object];
    const facts = PlanFacts.of(context);
    const parents = isPartition(old) === isPartition(wanted) ? facts.keptParents(wanted).map(ids.table) : [];
    const isOfParent = ({ kind, parent }: PostgresNode): boolean => kind === 'column' && parent !== from.id;
    const changesMethod = changed.includes('access method') && !can(context.catalog.server, 'setAccessMethod');
    return (
      changed.includes('partition by') ||
      changed.some((fact) => Object.hasOwn((wanted as WithOrigins).origins ?? {}, fact)) ||
      (!isPartition(old) && causes.some(isOfParent)) ||
      changesMethod ||
      (causes.length > 0 && isMisordered(to.id, context)) ||
      causes.some(({ id, kind }) => (kind === 'table' ? parents.includes(id) : isPartitioned(old) && kind !== 'type'))
    );
  },

  outdates({ from }, context) {
    const facts = PlanFacts.of(context);
    const table = from.definition.object;
    if (!facts.isReplaced(from.id)) return [];
    // A new table would inherit these as valid.
    const unvalidated = facts.live
      .ancestors(table)
      .flatMap((above) =>
        inheritedChecks([above]).flatMap((one) => (one.postgres?.notValid ? ids.check(above, one.name) : [])),
      );
    // A child that is given its parent back would hold all its columns as its own.
    return [...unvalidated, ...facts.live.children(table).map(ids.table)];
  },

  disturbs: ({ to, changed }, context) => [
    ...(changed.includes('partitions') ? disturbedByMoves(to.definition.object, context) : []),
    ...(changed.includes('unlogged') ? keysBlockingUnlogged(to, context) : []),
  ],

  alter(difference, context) {
    const { from, to, changed } = difference;
    const table = to.definition.object;
    // Where an index is the replica identity, its own step says so.
    const options = alterable.table.filter((one) => one !== 'replicaIdentity' || !hasIndexWith(table, one));
    const attributes = changedAttributes(from.definition.object, table, options);
    const copies = !isPartitioned(table) && changed.some((fact) => storageFacts.includes(fact));
    const secures = changed.includes('row security') || changed.includes('force row security');
    const subject = {
      kind: 'table',
      object: { ...emptyTable(table), comment: table.comment, postgres: table.postgres },
    } as const;
    const toast = attributes.filter((one) => one.startsWith('postgres.with.toast.'));
    const others = attributes.filter((one) => !toast.includes(one));
    return orEmptyStep([
      ...stepIfAny(
        altering(subject, others, context),
        { produces: [to.id] },
        ownerRisk(difference),
        changed.includes('unlogged') && persistenceLinks(difference),
        copies && risksOf('rewrite', to.identity, 'copies the table to its new storage', context.online),
        secures && risk('changes-privileges', to.identity, 'changes whether row-level security applies'),
      ),
      // The server ignores these until a column gives the table a TOAST table.
      ...stepIfAny(altering(subject, toast, context), { mayRequire: [marks.columns(table)] }),
      ...(changed.includes('partitions') ? moveBetweenPartitions(table, context) : []),
    ]);
  },
};
