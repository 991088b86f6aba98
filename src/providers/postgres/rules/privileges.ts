import type { Subject } from '../../../core/schema/edit.ts';
import type { Step } from '../../../planner/step.ts';
import type { Grant } from '../../../core/schema/objects.ts';
import { memoized } from '../../../support/collections.ts';
import { ids, marks } from '../model/ids.ts';
import type { PostgresNode } from '../nodes.ts';
import { allPrivileges, builtInPrivileges, kindOfTarget, type GrantTarget } from '../model/privileges.ts';
import type { CompletedSchema } from '../reconcile/unstated.ts';
import { PlanFacts } from './plan-facts.ts';
import { creating, dropping } from './operations.ts';
import { risk, step, type Context } from './steps.ts';

/** The default privileges that apply to what this plan creates. Those that it sets itself wait until all is created. */
const defaultsInForce = memoized(({ schemas, catalog }: Context): readonly Grant[] =>
  (schemas.live.grants ?? []).filter(
    ({ name, defaultFor }) => name === undefined && defaultFor === catalog.details?.role,
  ),
);

/**
 * Follows the creation of an object. Default privileges are taken back off it where the spec, or the object that it
 * replaces, says who has what; the grants themselves then start from the server's built-in ones.
 */
export function finishPrivileges(node: PostgresNode, target: GrantTarget, context: Context): Step[] {
  const { catalog, schemas, desired } = context;
  const facts = PlanFacts.of(context);
  const home = target.on === 'schema' ? undefined : (target.schema ?? catalog.defaultSchema);
  const applying = defaultsInForce(context).filter(
    (grant) =>
      kindOfTarget(grant) === (target.on === 'procedure' ? 'function' : target.on) &&
      (grant.schema === undefined || grant.schema === home),
  );
  const isDictated = !(schemas.desired as CompletedSchema).keepsGrants || facts.isReplaced(node.id);
  const withheld: string[] = [];
  const operations = (isDictated ? [...new Set(applying.map(({ to }) => to))] : []).flatMap((role) => {
    const owner = facts.directory().holder({ ...target, to: role, privileges: [] })?.owner ?? catalog.details?.role;
    const to = role === catalog.details?.role ? (owner ?? role) : role;
    const builtIn = builtInPrivileges(target, to, owner, catalog.server);
    const wanted =
      (desired.get(ids.grant({ ...target, to }))?.definition as { object: Grant } | undefined)?.object.privileges ??
      builtIn;
    const given = applying.filter((grant) => grant.to === role);
    const isAllWanted = given.every(({ privileges }) => privileges.every((one) => wanted.includes(one)));
    if (!isAllWanted) withheld.push(role);
    if (builtIn.length === 0 && isAllWanted && given.every(({ grantable }) => !grantable)) return [];
    const grantOf = (privileges: readonly string[]): Subject => ({
      kind: 'grant',
      object: { ...target, to, privileges },
    });
    const revocation = dropping(grantOf(allPrivileges(target, catalog.server)), context);
    return builtIn.length > 0 ? [revocation, creating(grantOf(builtIn), context)] : [revocation];
  });
  const awaited = schemas.desired.grants?.length ? [marks.objects] : [];
  if (operations.length + awaited.length === 0) return [];
  const holder = (node.kind === 'column' && node.parent) || node.id;
  const isWithheld = withheld.length > 0 && !context.live.has(node.id);
  const reason = `takes back what default privileges give to ${withheld.join(', ')}, as the spec does not grant it`;
  return [
    step(
      operations,
      { produces: [marks.privileges(node.id), ...awaited], requires: [holder] },
      isWithheld && risk('changes-privileges', node.identity, reason),
    ),
  ];
}
