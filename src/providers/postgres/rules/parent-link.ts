import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import { identify } from '../../../core/schema/identity.ts';
import { nameKey, nameLabel } from '../../../core/schema/common.ts';
import { emptyTable } from '../../../core/schema/table.ts';
import { isDefaultPartition, withinBound } from '../checks/partition-bounds.ts';
import { fitPartitions, checkFuture } from '../checks/rows.ts';
import { risksOf } from '../hazards.ts';
import { ids, marks } from '../model/ids.ts';
import { inheritedChecks } from '../model/inheritance.ts';
import type { Link, NodeOf } from '../nodes.ts';
import { ownOperation } from '../model/own-operations.ts';
import { qualified } from '../syntax.ts';
import { PlanFacts } from './plan-facts.ts';
import { altering, creating } from './operations.ts';
import { risk, step, type Context, type Links, type MaybeLinks, type RuleOf } from './steps.ts';

function attach({ relation, table, parent, bound }: Link, context: Context): ServerOperation[] {
  if (relation === 'inheritance') return [ownOperation('ADD_PARENT', table, { parent }, context.target)];
  const postgres =
    relation === 'type' ? { ofType: qualified(parent) } : { partitionOf: qualified(parent), partitionBound: bound };
  return altering(
    { kind: 'table', object: { ...emptyTable(table), postgres } },
    Object.keys(postgres).map((key) => `postgres.${key}`),
    context,
  );
}

function detach({ relation, table, parent }: Link, context: Context): ServerOperation[] {
  if (relation === 'type') return altering({ kind: 'table', object: emptyTable(table) }, ['postgres.ofType'], context);
  return [
    ownOperation(relation === 'partition' ? 'DETACH_PARTITION' : 'DROP_PARENT', table, { parent }, context.target),
  ];
}

/** Both tables must have their final shape, and the child its indexes, or the server would make its own. */
function prerequisites({ table, parent }: Link): string[] {
  return [
    ids.table(table),
    ids.table(parent),
    ids.type(parent),
    marks.shape(table),
    marks.shape(parent),
    marks.ready(table),
  ];
}

function attachLinks(node: NodeOf<'link'>, context: Context): Links {
  const { table, parent, relation } = node.definition;
  const { desired } = PlanFacts.of(context);
  const above = relation === 'type' ? [] : [parent, ...desired.ancestors(parent)];
  return {
    requires: prerequisites(node.definition),
    produces: [node.id, marks.partitions(parent), ...above.map(marks.rows)],
    mayRequire: [marks.partitions(table)],
  };
}

/** ATTACH reads a table that has rows, and any default partition, to prove that each row is where it belongs. */
function attachScans(link: Link, context: Context, joins: boolean): MaybeLinks[] {
  const facts = PlanFacts.of(context);
  const { live, desired } = facts;
  const [table, parent] = [desired.get(link.table), desired.get(link.parent)];
  if (link.relation !== 'partition' || !table || !parent) return [];
  const fits = joins ? withinBound(table, parent, desired) : undefined;
  const fallback = facts.isNew(ids.table(parent)) ? undefined : live.children(parent).find(isDefaultPartition);
  const isLarge = context.catalog.sizes.some((size) => fallback && nameKey(size) === nameKey(fallback));
  const reason = 'checks that the default partition has no row of the new bound';
  return [
    !facts.isNew(ids.table(table)) && {
      ...risksOf('exclusiveScan', identify('table', table), 'checks every row against the bound', context.online),
      checks:
        fits === undefined ? [] : checkFuture(table, context, (rows) => fitPartitions(rows, parent, `NOT (${fits})`)),
    },
    fallback && risksOf('exclusiveScan', identify('table', fallback), reason, context.online && isLarge),
  ];
}

export const linkRule: RuleOf<'link'> = {
  create(node, context) {
    const { table, parent, relation } = node.definition;
    const facts = PlanFacts.of(context);
    const { desired } = facts;
    const isNew = facts.isNew(node.parent);
    // CREATE TABLE names its parents itself.
    if (isNew && relation === 'inheritance') return [step([], { produces: [node.id] })];
    const has = new Set(
      [desired.get(table), ...facts.keptParents(table)].flatMap((one) => one?.checks ?? []).map(({ name }) => name),
    );
    const lacking =
      isNew || relation === 'type'
        ? []
        : inheritedChecks([desired.get(parent) ?? [], desired.ancestors(parent)].flat()).filter(
            ({ name }) => !has.has(name),
          );
    const additions = lacking.map((check) =>
      creating({ kind: 'check', table, object: { ...check, comment: undefined } }, context),
    );
    const reason = "checks every row against the parent's checks";
    const scan = risksOf('exclusiveScan', identify('table', table), reason, context.online);
    const scans = [lacking.length > 0 && scan, ...attachScans(node.definition, context, !isNew)];
    return [step([additions, attach(node.definition, context)], attachLinks(node, context), ...scans)];
  },

  drop(node, context) {
    const { table, parent, relation } = node.definition;
    const facts = PlanFacts.of(context);
    const goes = facts.isDropped(node.parent);
    // A partition is detached before it is dropped, since foreign keys to the parent would otherwise block the drop.
    if (goes && (relation !== 'partition' || facts.isDropped(ids.table(parent)))) return [];
    const links = {
      produces: [marks.detached(table), marks.detached(parent)],
      destroys: [node.id, marks.shape(table), marks.shape(parent), marks.partitions(parent)],
      releases: [ids.table(table), ids.table(parent), ids.type(parent)],
    };
    const harm = `its rows are no longer among those of ${nameLabel(parent)}`;
    const breaks = !goes && relation !== 'type' && risk('breaks-clients', identify('table', table), harm);
    return [step(detach(node.definition, context), links, breaks)];
  },

  replaces: ({ from, to, causes }) => causes.length > 0 || from.definition.relation !== to.definition.relation,

  disturbs: ({ from }, { live }) => live.dependants(from.id).map(({ id }) => id),

  // While it is detached, changes to the parent would not reach it, so those come first.
  alter: ({ from, to }, context) => [
    step(detach(from.definition, context), {
      requires: prerequisites(to.definition),
      destroys: [from.id, marks.partitions(to.definition.parent)],
    }),
    step(attach(to.definition, context), attachLinks(to, context), ...attachScans(to.definition, context, false)),
  ],
};
