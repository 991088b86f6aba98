import { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { Domain } from '../../../core/schema/objects.ts';
import type { Step } from '../../../planner/step.ts';
import type { Subject } from '../../../core/schema/edit.ts';
import { marks } from '../model/ids.ts';
import { standInName } from '../model/names.ts';
import { ownOperation } from '../model/own-operations.ts';
import type { NodeOf } from '../nodes.ts';
import { nameOf } from '../model/parts.ts';
import { afterExtensions, freeTypeName, isHandedOver } from './extension.ts';
import { finishPrivileges } from './privileges.ts';
import { altering, dropping, renaming } from './operations.ts';
import { createStep, dropStep, isKind, step, stepIfAny, type Context } from './steps.ts';

type TypeNode = NodeOf<'enum' | 'domain' | 'type'>;

export function createType(node: TypeNode, context: Context): Step[] {
  return [
    ...freeTypeName(node, context),
    createStep(node, context, afterExtensions(node, context)),
    ...finishPrivileges(node, { on: 'type', ...nameOf(node.definition.object) }, context),
  ];
}

export function dropType(node: TypeNode, context: Context): Step[] {
  if (isHandedOver(node.id, context)) return replaceType({ from: node }, [], context);
  return [dropStep(node, context, { destroys: [marks.held(node.id)] })];
}

export function dropDefault(domain: Domain, context: Context): ServerOperation[] {
  return altering({ kind: 'domain', object: { ...domain, default: undefined } }, ['default'], context);
}

/**
 * Replaces a type or a collation that stored values use. The old one is renamed, the columns are
 * converted to the new one, and only then is the old one dropped.
 */
export function replaceType(
  { from }: { readonly from: TypeNode | NodeOf<'sqlObject'> },
  creation: Step[],
  context: Context,
): Step[] {
  const subject = from.definition;
  const needs = context.live.dependencies(from);
  const isStored = context.live.dependants(from.id).some((node) => isKind(node, 'column', 'domain', 'type'));
  if (!isStored) return [dropStep(from, context), ...creation];
  const name = standInName('old', from.id);
  const renamed = { ...subject, object: { ...subject.object, name } } as Subject;
  const isRange = subject.kind === 'type' && subject.object.range !== undefined;
  const companions = isRange && ownOperation('RENAME_RANGE_COMPANIONS', subject.object, {}, context.target);
  const hasDefault = subject.kind === 'domain' && subject.object.default !== undefined;
  return [
    ...stepIfAny(hasDefault && dropDefault(subject.object, context), {
      releases: needs.filter((id) => isKind(context.live.get(id), 'sqlObject', 'sequence')),
    }),
    step([companions, renaming(subject, name, context)], {
      destroys: [from.id, ...(from.occupies ?? [])],
      produces: creation.length > 0 ? [] : [marks.dropped(from.id)],
    }),
    ...creation,
    step(dropping(renamed, context), { destroys: [marks.held(from.id)], releases: needs.map(marks.held) }),
  ];
}
