import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Step } from '../../../planner/step.ts';
import { emptyTable, type Index, type Table } from '../../../core/schema/table.ts';
import { alterable, changedAttributes, changedOptions } from '../decompose/facts.ts';
import { risksOf, notOnline } from '../hazards.ts';
import { ids, marks } from '../model/ids.ts';
import { standInName } from '../model/names.ts';
import type { NodeOf } from '../nodes.ts';
import { amended, hasIndexWith, indexOptions, isPartitioned, type Indexed } from '../model/parts.ts';
import { duplicates, excludes, isUnique } from './unique-checks.ts';
import { isInline } from './inline.ts';
import { PlanFacts } from './plan-facts.ts';
import { altering, creating, dropping, renaming } from './operations.ts';
import {
  createLinks,
  dropLinks,
  orEmptyStep,
  renameIfChanged,
  step,
  stepIfAny,
  type Context,
  type DifferenceOf,
  type Links,
  type RuleOf,
} from './steps.ts';

type Node = NodeOf<'index'>;

const outsideTransaction: Links = { transaction: 'none', phase: 'last' };

/** The id of the parent's index that this one belongs to. */
function parentIndexId(node: Node, side: 'live' | 'desired', context: Context): string | undefined {
  return context[side].dependencies(node).find((id) => context[side].get(id)?.kind === 'index');
}

/** Attaching the partition to its parent does this too, if the parent's index is there by then. */
function attach(node: Node, context: Context): Step[] {
  const [parent] = PlanFacts.of(context).desired.parents(node.definition.table);
  const index = parentIndexId(node, 'desired', context);
  if (!parent || index === undefined) return [];
  const requires = [index, node.id, ids.link(node.definition.table, parent), marks.ready(node.definition.table)];
  return [
    step(altering(node.definition, ['postgres.attachedTo'], context), { requires, produces: [marks.ready(parent)] }),
  ];
}

/** The links of the step that builds it. A partition's index does not wait for the parent's, nor the other way round. */
function buildLinks(node: Node, context: Context): Links {
  const { table } = node.definition;
  const { requires = [], ...links } = createLinks(node, context);
  const parent = parentIndexId(node, 'desired', context);
  return {
    ...links,
    requires: [...requires.filter((id) => id !== parent), marks.partitions(table)],
    produces: [...(links.produces ?? []), marks.ready(table)],
  };
}

const detached = (part: Indexed): Indexed => amended(part, {}, { attachedTo: undefined });

/** Builds, without blocking writers, an index of this name that the part can take over. */
function prebuild(node: Node, name: string, context: Context): Step {
  const part = node.definition as Exclude<Indexed, { kind: 'exclusion' }>;
  const { nullsNotDistinct, tablespace, with: settings } = indexOptions(part);
  const { columns, include, method, where } = part.object as Index;
  const postgres = { nullsNotDistinct, tablespace, with: settings };
  const object = { name, columns, include, method, where, unique: isUnique(part), postgres };
  const { requires, mayRequire } = buildLinks(node, context);
  const produces = [marks.name({ schema: part.table.schema, name })];
  return step(
    creating({ kind: 'index', table: part.table, object }, context, { concurrently: true }),
    outsideTransaction,
    risksOf('nonBlockingScan', node.identity, 'builds the index concurrently', true),
    { requires, mayRequire, produces, checks: duplicates(node, context) },
  );
}

/** Makes the part out of the index that `prebuild` made. */
function adopt(node: Node, name: string, context: Context): Step {
  const part = detached(node.definition);
  const finishing = changedAttributes({}, part.object, ['statistics', 'cluster', 'replicaIdentity']);
  const operations =
    part.kind === 'index'
      ? [
          name !== part.object.name && renaming(amended(part, { name }), part.object.name, context),
          altering(part, finishing, context),
        ]
      : creating(part, context, { usingIndex: name });
  return step(operations, buildLinks(node, context));
}

function canBuildOnline(node: Node, context: Context): boolean {
  const facts = PlanFacts.of(context);
  const part = node.definition;
  return (
    context.online && !facts.isNew(node.parent) && !isPartitioned(facts.desired.get(part.table)) && !excludes(part)
  );
}

function create(node: Node, context: Context): Step[] {
  const facts = PlanFacts.of(context);
  const part = node.definition;
  const name = part.object.name ?? '';
  if (isInline(node, context))
    return [step([], { checks: duplicates(node, context) }, facts.inTable(part.table)), ...attach(node, context)];
  if (canBuildOnline(node, context))
    return [prebuild(node, name, context), adopt(node, name, context), ...attach(node, context)];
  const only = isPartitioned(facts.desired.get(part.table));
  const scans =
    !only &&
    !facts.isNew(node.parent) &&
    risksOf(part.kind === 'index' ? 'sharedScan' : 'exclusiveScan', node.identity, 'builds the index', context.online);
  return [
    step(
      creating(detached(part), context, { only }),
      buildLinks(node, context),
      scans,
      { checks: duplicates(node, context) },
      facts.inTable(part.table),
    ),
    ...attach(node, context),
  ];
}

/** Whether the index is dropped with the parent's that it is attached to. */
function staysAttached(node: Node, context: Context): boolean {
  return (
    indexOptions(node.definition).attachedTo !== undefined &&
    PlanFacts.of(context).keptParents(node.definition.table).length > 0
  );
}

export function attachedBelow(node: Node, context: Context): Node[] {
  const attached = context.live
    .dependants(node.id)
    .filter((other): other is Node => other.kind === 'index' && staysAttached(other, context));
  return attached.flatMap((one) => [one, ...attachedBelow(one, context)]);
}

/** Whether the spec gives the table this, by an index or by an option of its own. Setting it unsets it elsewhere. */
function isStated(option: 'cluster' | 'replicaIdentity', table: Table): boolean {
  return hasIndexWith(table, option) || (option === 'replicaIdentity' && table.postgres?.replicaIdentity !== undefined);
}

function defaultIdentity(table: QualifiedName, context: Context): ServerOperation[] {
  return altering({ kind: 'table', object: emptyTable(table) }, ['postgres.replicaIdentity'], context);
}

/** The server keeps NOT NULL on the columns of a replica identity, so there the identity goes before any other is set. */
function releaseIdentity({ from, to }: DifferenceOf<'index'>, context: Context): Step[] {
  if (!indexOptions(from.definition).replicaIdentity) return [];
  const releases = context.desired
    .dependencies(to)
    .filter((id) => context.live.get(id)?.facts['not null'] && !context.desired.get(id)?.facts['not null']);
  return stepIfAny(releases.length > 0 && defaultIdentity(from.definition.table, context), {
    releases,
    phase: 'first',
  });
}

function drop(node: Node, context: Context): Step[] {
  const facts = PlanFacts.of(context);
  const part = node.definition;
  if (
    staysAttached(node, context) ||
    (facts.isDropped(node.parent) && (indexOptions(part).attachedTo || !facts.usesTablesViaRoutine(node, 'live')))
  )
    return [];
  const concurrently =
    context.online &&
    part.kind === 'index' &&
    !isPartitioned(facts.live.get(part.table)) &&
    !context.desired.has(node.id);
  const below = attachedBelow(node, context);
  // Without its index, a table would have no replica identity at all.
  const table = facts.desired.get(part.table);
  const losesIdentity = indexOptions(part).replicaIdentity && table && !isStated('replicaIdentity', table);
  return [
    step(
      [losesIdentity && defaultIdentity(part.table, context), dropping(part, context, { concurrently })],
      dropLinks(node, context),
      concurrently ? outsideTransaction : facts.inTable(part.table),
      {
        mayRequire: concurrently ? successorsOf(node, context) : [],
        produces: [marks.shape(part.table), ...below.map(({ id }) => marks.dropped(id))],
        destroys: below.flatMap(({ id, occupies = [] }) => [id, ...occupies]),
        releases: below.flatMap((one) =>
          context.live.dependencies(one).filter((id) => id !== parentIndexId(one, 'live', context)),
        ),
      },
    ),
  ];
}

/**
 * The old index is renamed before the routine that it calls changes. An apply that stops halfway so leaves an index
 * missing and another to drop, where a stale one under the right name would give an empty plan.
 */
function rebuildStale(from: Node, to: Node, context: Context): Step[] {
  const [stale, name] = [standInName('stale', to.id), to.definition.object.name ?? ''];
  const old = amended(from.definition, { name: stale });
  return [
    step(renaming(from.definition, stale, context), {
      destroys: from.occupies,
      produces: [marks.dropped(from.id), marks.name({ schema: old.table.schema, name: stale })],
    }),
    prebuild(to, name, context),
    adopt(to, name, context),
    ...attach(to, context),
    step(dropping(old, context, { concurrently: true }), outsideTransaction, {
      releases: context.live.dependencies(from),
    }),
  ];
}

/** The id of the index that is to take over from one which an earlier apply left behind as stale. */
function successorsOf({ parent, definition }: Node, { desired }: Context): string[] {
  const siblings = desired.children(parent ?? '').filter(({ kind }) => kind === 'index');
  return siblings.flatMap(({ id }) => (standInName('stale', id) === definition.object.name ? id : []));
}

/** Online, the new index is built beside the old one, which then gives up its name. */
function replace({ from, to, causes }: DifferenceOf<'index'>, context: Context): Step[] {
  const facts = PlanFacts.of(context);
  const steps = (): Step[] => [...orRelease(from, drop(from, context), context), ...create(to, context)];
  if (!context.online || facts.isNew(to.parent)) return steps();
  const needs = context.live.dependencies(from);
  const canStay = causes.every(({ id, kind }) => kind === 'sqlObject' && !(facts.isDropped(id) && needs.includes(id)));
  if (canStay && canBuildOnline(to, context) && !staysAttached(from, context)) {
    if (causes.length > 0) return rebuildStale(from, to, context);
    const name = standInName('new', to.id);
    return [prebuild(to, name, context), ...drop(from, context), adopt(to, name, context), ...attach(to, context)];
  }
  const isGuard = isUnique(from.definition) && isUnique(to.definition);
  const harm = 'would let duplicates in between dropping the old index and building the new one';
  return [step([], isGuard && { obstacles: [notOnline(to.identity, harm)] }), ...steps()];
}

/** An index that is dropped with its table, or with the parent's index, still needs a step that orders its dependants' drops. */
function orRelease(node: Node, steps: Step[], context: Context): Step[] {
  return steps.length > 0 ? steps : [step([], dropLinks(node, context))];
}

const builtInMethods = new Set(['btree', 'hash', 'gist', 'spgist', 'gin', 'brin']);

/** ALTER INDEX records such options, as those of hnsw or bloom, but only a build reads them. */
function isShapedByOptions(from: Indexed, to: Indexed): boolean {
  const method = to.kind === 'index' ? (to.object.method?.toLowerCase() ?? 'btree') : 'btree';
  const range = (part: Indexed): string => String(indexOptions(part).with?.pages_per_range);
  return !builtInMethods.has(method) || range(from) !== range(to);
}

export const indexRule: RuleOf<'index'> = {
  create,
  drop,
  replace,
  replaces({ from, to, changed, causes }, context) {
    // The storage parameters of a partitioned table's index cannot be altered.
    const isRetuned = changedOptions(from.definition.object, to.definition.object, ['with']).length > 0;
    const isFixed =
      isPartitioned(PlanFacts.of(context).desired.get(to.definition.table)) ||
      isShapedByOptions(from.definition, to.definition);
    return causes.length > 0 || changed.includes('definition') || changed.includes('invalid') || (isRetuned && isFixed);
  },
  alter(difference, context) {
    const { from, to, changed } = difference;
    const part = to.definition;
    const table = PlanFacts.of(context).desired.get(part.table);
    // A table has one of each of these at most, so setting one unsets another.
    const setElsewhere = (['cluster', 'replicaIdentity'] as const).filter(
      (option) => !indexOptions(part)[option] && table && isStated(option, table),
    );
    const options = alterable.index.filter((option) => !setElsewhere.some((other) => other === option));
    const attributes = changedAttributes(from.definition.object, part.object, options);
    const requires = context.desired.dependencies(to).filter((id) => context.desired.get(id)?.kind === 'column');
    return orEmptyStep([
      ...releaseIdentity(difference, context),
      ...renameIfChanged(difference, context),
      ...stepIfAny(
        altering(part, attributes, context),
        { requires },
        changed.includes('tablespace') &&
          risksOf('exclusiveScan', to.identity, 'copies the index to its new tablespace', context.online),
      ),
      ...(changed.includes('attached to') ? attach(to, context) : []),
    ]);
  },
};
