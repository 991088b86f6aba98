import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import { hazard } from '../../../planner/hazard.ts';
import type { Step } from '../../../planner/step.ts';
import type { Grant } from '../../../core/schema/objects.ts';
import { marks } from '../model/ids.ts';
import type { NodeOf } from '../nodes.ts';
import { allPrivileges, builtInPrivileges, initialGrant } from '../model/privileges.ts';
import { PlanFacts } from './plan-facts.ts';
import { altering, creating, dropping } from './operations.ts';
import { orEmptyStep, stepIfAny, type Context, type RuleOf } from './steps.ts';

/** The entry that the role would have if nobody had granted or revoked anything. */
function builtIn({ grantable: _grantable, ...grant }: Grant, context: Context): Grant {
  if (grant.extension !== undefined) return initialGrant(grant, context.catalog);
  const owner = PlanFacts.of(context).directory().holder(grant)?.owner ?? context.catalog.details?.role;
  return { ...grant, privileges: builtInPrivileges(grant, grant.to, owner, context.catalog.server) };
}

function change(from: Grant, to: Grant, context: Context): { revokes: ServerOperation[]; grants: ServerOperation[] } {
  const lacking = (list: readonly string[] = [], others: readonly string[] = []): string[] =>
    list.filter((one) => !others.includes(one));
  const taken = lacking(from.privileges, to.privileges);
  const demoted = lacking(lacking(from.grantable, to.grantable), taken);
  const grantable = lacking(to.grantable, from.grantable);
  const given = [...new Set([...lacking(to.privileges, from.privileges), ...grantable])];
  const subject = (privileges: readonly string[], mayPassOn?: readonly string[]) =>
    ({ kind: 'grant', object: { ...to, privileges, grantable: mayPassOn } }) as const;
  return {
    revokes: [
      ...(taken.length > 0 ? [dropping(subject(taken), context)] : []),
      ...altering(subject(demoted), [demoted.length > 0 && 'grantable'], context),
    ],
    grants: given.length > 0 ? [creating(subject(given, grantable), context)] : [],
  };
}

/** Revoking a privilege on a table revokes it on each column too, so those are given again. */
function columnGrants({ definition, parent }: NodeOf<'grant'>, { desired }: Context): NodeOf<'grant'>[] {
  const { on, name, column, to } = definition.object;
  if (on !== 'table' || column !== undefined || parent === undefined) return [];
  return desired
    .children(parent)
    .flatMap((part) => (part.kind === 'grant' ? part : desired.children(part.id)))
    .filter((part) => part.kind === 'grant')
    .filter(({ definition: { object } }) => object.column !== undefined && object.name === name && object.to === to);
}

function steps(node: NodeOf<'grant'>, from: Grant, to: Grant, context: Context): Step[] {
  const { revokes, grants } = change(from, to, context);
  const facts = PlanFacts.of(context);
  const again = revokes.length > 0 ? columnGrants(node, context) : [];
  const owner = context.desired.get(node.parent ?? '');
  const holders = owner ? [owner.id, context.desired.owner(owner).id] : [];
  return stepIfAny([revokes, grants, again.map(({ definition }) => creating(definition, context))], {
    requires: [
      ...(to.name === undefined && context.desired.has(node.id)
        ? [marks.objects, ...context.desired.dependencies(node)]
        : []),
      ...holders,
      ...holders.map(marks.privileges),
      ...again.flatMap(({ parent }) => parent ?? []),
    ],
    releases: to.name === undefined && !context.desired.has(node.id) ? context.live.dependencies(node) : [],
    hazards: facts.isNew(node.parent)
      ? []
      : [hazard('changes-privileges', node.identity, revokes.length > 0 ? 'revokes privileges' : 'grants privileges')],
  });
}

/** A grant on an object that is made anew, or under a new name, starts again from the built-in privileges. */
export const grantRule: RuleOf<'grant'> = {
  create(node, context) {
    const to = node.definition.object;
    // What an extension's script is about to grant cannot be known.
    const isUnknown = to.extension !== undefined && context.changes.has(node.parent ?? '');
    const from = isUnknown
      ? { ...builtIn(to, context), privileges: allPrivileges(to, context.catalog.server) }
      : builtIn(to, context);
    // A list of operations that is read as a spec knows nothing of built-in privileges, so it must state all that stay.
    if (from.privileges.length === 0) return steps(node, from, to, context);
    const none = { ...from, privileges: [] };
    return [...steps(node, from, none, context), ...steps(node, none, to, context)];
  },
  drop(node, context) {
    const facts = PlanFacts.of(context);
    const from = node.definition.object;
    const isGone =
      from.name !== undefined &&
      (facts.isDropped(node.parent) || context.desired.has(node.id) || !facts.directory().holder(from));
    return orEmptyStep(isGone ? [] : steps(node, from, builtIn(from, context), context));
  },
  alter: ({ from, to }, context) => orEmptyStep(steps(to, from.definition.object, to.definition.object, context)),
};
