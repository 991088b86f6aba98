import { hazard } from '../../../planner/hazard.ts';
import type { Step } from '../../../planner/step.ts';
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { alterable, changedAttributes, changedOptions } from '../decompose/facts.ts';
import { partnersOf } from '../decompose/operators.ts';
import { marks } from '../model/ids.ts';
import type { NodeOf } from '../nodes.ts';
import { nameOf } from '../model/parts.ts';
import { replaceableInPlace } from '../syntax/routines.ts';
import { isOverloadable, isRoutine } from '../syntax/statements.ts';
import { readType, writeType } from '../types.ts';
import { afterExtensions } from './extension.ts';
import { finishPrivileges } from './privileges.ts';
import { canRepublish, republish } from './publication.ts';
import { PlanFacts } from './plan-facts.ts';
import { resultsDiscarded, usersOf } from './stale.ts';
import { altering, dropping } from './operations.ts';
import {
  alterStep,
  createStep,
  dropLinks,
  orEmptyStep,
  ownerRisk,
  step,
  stepIfAny,
  type Context,
  type RuleOf,
} from './steps.ts';
import { replaceType } from './replace-type.ts';

function create(node: NodeOf<'sqlObject'>, context: Context): Step[] {
  const { object } = node.definition;
  const { kind, schema, table } = object;
  const target = { on: kind === 'procedure' ? kind : 'function', ...nameOf(object), arguments: object.arguments };
  const discarded =
    isRoutine(kind) && !context.live.has(node.id) ? resultsDiscarded(marks.overloads(object.name), context) : [];
  return [
    createStep(node, context, afterExtensions(node, context), {
      // An old partner would be linked to it in return.
      requires: kind === 'operator' ? partnersOf(object, context.catalog.defaultSchema).map(marks.dropped) : [],
      // A trigger or a rule must not see the plan's own writes, nor an event trigger its statements.
      mayRequire: table === undefined ? discarded : [marks.rows({ schema, name: table })],
      phase: kind === 'eventTrigger' || kind === 'publication' ? 'last' : undefined,
    }),
    ...(isRoutine(kind) ? finishPrivileges(node, target, context) : []),
  ];
}

/** The routine as it is called once the extensions that give it its argument types have moved, and their ids. */
function afterMoves(node: NodeOf<'sqlObject'>, context: Context): { object: SqlObject; requires: string[] } {
  const { live, desired, catalog } = context;
  const { object } = node.definition;
  const homeOf = (graph: Context['live'], id: string): string | undefined => {
    const extension = graph.get(id);
    return extension?.kind === 'extension' ? extension.definition.object.schema : undefined;
  };
  const requires = live
    .dependencies(node)
    .filter((id) => homeOf(desired, id) && homeOf(desired, id) !== homeOf(live, id));
  if (requires.length === 0 || !object.arguments) return { object, requires: [] };
  const types = object.arguments.split(', ').map((type) => {
    const { custom, ...rest } = readType(type);
    const id = requires.find((one) => homeOf(live, one) === (custom?.schema ?? catalog.defaultSchema));
    if (!custom || id === undefined || PlanFacts.of(context).liveTypes({ type }).length > 0) return type;
    return type === 'NONE' ? type : writeType({ ...rest, custom: { ...custom, schema: homeOf(desired, id) } });
  });
  return { object: { ...object, arguments: types.join(', ') }, requires };
}

function drop(node: NodeOf<'sqlObject'>, context: Context): Step[] {
  const { kind, schema, table } = node.definition.object;
  const isMissed = isRoutine(kind) && !context.desired.has(node.id);
  const harm =
    kind === 'publication' ? 'its subscribers stop when they find it missing' : isMissed && 'queries that call it fail';
  const { object, requires } = afterMoves(node, context);
  const { releases = [], ...links } = dropLinks(node, context);
  // Operators that name each other can go in any order.
  const isPartner = (id: string): boolean => kind === 'operator' && context.live.get(id)?.identity.kind === 'operator';
  return [
    step(dropping({ kind: 'sqlObject', object }, context), links, {
      requires,
      releases: releases.filter((id) => !isPartner(id)),
      mayRequire: [node.id, marks.overloads(object.name)].flatMap((id) => resultsDiscarded(id, context)),
      destroys: [marks.held(node.id)],
      produces: [
        ...(table === undefined ? [] : [marks.ready({ schema, name: table })]),
        ...(isOverloadable(kind) && !context.desired.has(node.id) ? [marks.overloads(object.name)] : []),
      ],
      hazards: harm ? [hazard('breaks-clients', node.identity, harm)] : [],
      phase: kind === 'eventTrigger' ? 'first' : undefined,
    }),
  ];
}

export const sqlObjectRule: RuleOf<'sqlObject'> = {
  guarded: true,
  create,
  drop,
  replaces({ from, to, changed, causes }) {
    const [old, wanted] = [from.definition.object, to.definition.object];
    const { kind } = wanted;
    if (kind === 'publication') return !canRepublish(old, wanted);
    if (causes.length > 0 || changed.includes('one-way partner') || changed.includes('partner of')) return true;
    // Setting a trigger's firing mode sets that of its copies too.
    const hasExceptions = old.postgres?.partitionFiring ?? wanted.postgres?.partitionFiring;
    if (hasExceptions && changedOptions(old, wanted, ['firing', 'partitionFiring']).length > 0) return true;
    if (!changed.includes('definition')) return false;
    return (kind !== 'function' && kind !== 'procedure') || !replaceableInPlace(old, wanted);
  },
  replace: (difference, context) =>
    difference.to.definition.object.kind === 'collation'
      ? replaceType(difference, create(difference.to, context), context)
      : [...drop(difference.from, context), ...create(difference.to, context)],
  outdates: ({ from, changed }, context) => (changed.includes('definition') ? usersOf(from.id, context) : []),
  alter(difference, context) {
    const { from, to, changed } = difference;
    const isRedefined = changed.includes('definition');
    const attributes = changedAttributes(from.definition.object, to.definition.object, alterable.sqlObject);
    if (to.definition.object.kind === 'publication') {
      return orEmptyStep([
        ...(isRedefined || difference.causes.length > 0 ? republish(difference, context) : []),
        ...stepIfAny(altering(to.definition, attributes, context), ownerRisk(difference)),
      ]);
    }
    const mayRequire = isRedefined ? resultsDiscarded(to.id, context) : [];
    return [alterStep(difference, [isRedefined && 'sql', ...attributes], context, { mayRequire })];
  },
};
