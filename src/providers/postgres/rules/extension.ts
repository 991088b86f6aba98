// Nothing tells which names an extension will take, so what may hold one gets out of its way, where it can.
import type { Schema } from '../../../core/schema/schema.ts';
import { hazard } from '../../../planner/hazard.ts';
import type { Step } from '../../../planner/step.ts';
import { memoized } from '../../../support/collections.ts';
import { ids, marks } from '../model/ids.ts';
import { standInName } from '../model/names.ts';
import { nameOf } from '../model/parts.ts';
import type { NodeOf, PostgresNode } from '../nodes.ts';
import { readType, type Typed } from '../types.ts';
import { renaming } from './operations.ts';
import { PlanFacts } from './plan-facts.ts';
import { computes } from './stale.ts';
import { alterStep, createStep, dropStep, isKind, step, type Context, type Links, type RuleOf } from './steps.ts';

function extensionsTo(action: 'create' | 'drop', { changes }: Context): NodeOf<'extension'>[] {
  return [...changes.values()].flatMap((change) => {
    const node = change.to ?? change.from;
    return change.action === action && node.kind === 'extension' ? node : [];
  });
}

const comings = memoized((context: Context) => extensionsTo('create', context));
const goings = memoized((context: Context) => extensionsTo('drop', context));

/** Whether the object would be among the extension's own, if it had the name of one. */
function sharesHome(node: PostgresNode, extension: NodeOf<'extension'>, { catalog }: Context): boolean {
  if (node.kind === 'extension' || node.identity.kind === 'cast') return true;
  const isNamesake = computes(node) ? node.parent === undefined : isKind(node, 'enum', 'domain', 'type');
  const { defaultSchema } = catalog;
  return (
    isNamesake && (node.identity.schema ?? defaultSchema) === (extension.definition.object.schema ?? defaultSchema)
  );
}

function typesHeld({ tables, domains, types }: Schema): Typed[] {
  return [
    ...tables.flatMap(({ columns }) => columns),
    ...domains,
    ...types.flatMap(({ attributes = [] }) => attributes),
  ];
}

/** Ids of the types that one side defines, and that the other stores under the same name from an extension. */
const handedOver = memoized((context: Context): ReadonlySet<string> => {
  const facts = PlanFacts.of(context);
  const { live, desired } = context;
  const defined = (side: 'live' | 'desired', holders: Schema): string[] =>
    typesHeld(holders).flatMap(({ type }) => facts.directory(side).storing({ type }));
  return new Set([
    ...(comings(context).length > 0 ? defined('live', context.schemas.desired).filter((id) => !desired.has(id)) : []),
    ...(goings(context).length > 0 ? defined('desired', context.schemas.live).filter((id) => !live.has(id)) : []),
  ]);
});

/** Whether a type of the user's takes the place of an extension's, or gives way to one. */
export function isHandedOver(id: string, context: Context): boolean {
  return handedOver(context).has(id);
}

export function hasHandedOverType({ type }: Typed, context: Context): boolean {
  const { custom } = handedOver(context).size > 0 ? readType(type) : {};
  return custom !== undefined && isHandedOver(ids.type(custom), context);
}

/** Whether it can be dropped before anything is made, since no stored value and no hint needs it. */
function canGoFirst(node: PostgresNode, context: Context, seen = new Set<string>()): boolean {
  const { live, desired, changes } = context;
  const facts = PlanFacts.of(context);
  if (seen.has(node.id)) return true;
  seen.add(node.id);
  const hints = [...changes.values()].flatMap(({ to }) =>
    to?.kind === 'column' ? [to.definition.object.using ?? [], to.definition.object.backfill ?? []].flat() : [],
  );
  if (hints.some((sql) => node.kind === 'extension' || sql.includes(node.identity.name))) return false;
  return live.dependants(node.id).every((user) => {
    if (user.kind === 'grant') return true;
    // A hint may read a table or a column that is dropped.
    const holder = user.kind === 'column' ? user : live.owner(user);
    if (isKind(holder, 'table', 'column') && !desired.has(holder.id)) return hints.length === 0;
    if (user.kind !== 'column') return !facts.isDropped(user.id) || canGoFirst(user, context, seen);
    return computes(node) || readType(user.definition.object.type).custom === undefined;
  });
}

/** Whether one of these still calls the routine's name in the spec. */
function isCalledBy(users: readonly PostgresNode[], { identity }: PostgresNode, { desired }: Context): boolean {
  return users.some(({ id }) => desired.get(id)?.mentions?.includes(marks.overloads(identity.name)));
}

/** The links of a step that makes a routine or a type, which an extension that goes may have had. */
export function afterExtensions(node: PostgresNode, context: Context): Links {
  const rivals = context.live.has(node.id) ? [] : goings(context).filter((one) => sharesHome(node, one, context));
  const awaited = rivals.filter(
    (one) => canGoFirst(one, context) || isCalledBy(context.live.dependants(one.id), node, context),
  );
  return { mayRequire: awaited.map(({ id }) => marks.dropped(id)) };
}

/** An extension's type stays under another name until its values have been converted to the user's. */
export function freeTypeName(node: NodeOf<'enum' | 'domain' | 'type'>, context: Context): Step[] {
  if (!isHandedOver(node.id, context)) return [];
  const subject = { kind: 'type', object: nameOf(node.definition.object) } as const;
  const destroys = goings(context).map(({ id }) => id);
  return [step(renaming(subject, standInName('old', node.id), context), { destroys })];
}

function inTheWay(extension: NodeOf<'extension'>, context: Context): string[] {
  const dropped = [...context.changes.values()].flatMap(({ action, from }) => (action === 'drop' ? from : []));
  const isReplacedByIt = (node: PostgresNode): boolean =>
    isHandedOver(node.id, context) || isCalledBy(context.live.dependants(node.id), node, context);
  return dropped
    .filter((node) => sharesHome(node, extension, context) && (isReplacedByIt(node) || canGoFirst(node, context)))
    .map(({ id }) => marks.dropped(id));
}

/** Nothing in a text says which extension it needs, so extensions come before all else. */
export const extensionRule: RuleOf<'extension'> = {
  guarded: true,
  create(node, context) {
    const leads = comings(context).some((one) => inTheWay(one, context).length > 0);
    return [createStep(node, context, { phase: 'first', leads, mayRequire: inTheWay(node, context) })];
  },
  drop: (node, context) => [
    dropStep(node, context, {
      phase: 'last',
      destroys: [marks.held(node.id)],
      hazards: [hazard('breaks-clients', node.identity, 'drops the extension, with all that it provides')],
    }),
  ],
  replaces: () => false,
  alter: (difference, context) => [alterStep(difference, difference.changed, context, { phase: 'first' })],
};
