import { nameLabel } from '../../../core/schema/common.ts';
import type { Grant } from '../../../core/schema/objects.ts';
import { compareText, groupBy } from '../../../support/collections.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { ids } from '../model/ids.ts';
import { allPrivileges, isBuiltIn, type GrantTarget } from '../model/privileges.ts';
import type { AclRow, ObjectRows } from './object-queries.ts';
import { addressKey, type Reading } from './reading.ts';

const defaultKinds: Readonly<Record<string, string>> = {
  r: 'tables',
  S: 'sequences',
  f: 'functions',
  T: 'types',
  n: 'schemas',
  L: 'large objects',
};

/** Where a role's privileges are not those that the server gives by itself. */
export function readGrants({ acls }: ObjectRows, reading: Reading): Grant[] {
  return byId(acls.flatMap((row) => grantsOf(row, reading)));
}

export function byId(grants: readonly Grant[]): Grant[] {
  const keyed = grants.map((grant) => [ids.grant(grant), grant] as const);
  return keyed.sort(([a], [b]) => compareText(a, b)).map(([, grant]) => grant);
}

/** All that the entries give one role. */
export function grantTo(
  to: string,
  target: GrantTarget,
  entries: NonNullable<AclRow['entries']>,
  server: ServerInfo,
): Grant {
  const all = allPrivileges(target, server);
  const held = new Map(
    entries.flatMap(([role, privilege, mayPassOn]) => (role === to ? [[privilege, mayPassOn]] : [])),
  );
  const grantable = all.filter((privilege) => held.get(privilege));
  return {
    ...target,
    to,
    privileges: all.filter((privilege) => held.has(privilege)),
    ...(grantable.length > 0 && { grantable }),
  };
}

function grantsOf(row: AclRow, reading: Reading): Grant[] {
  const found = reading.found.get(addressKey(row.catalog, row.oid, row.number));
  const target = row.defaultOn === null ? found?.target : defaultTarget(row, reading);
  if (!target) return [];
  const entries = row.entries ?? [];
  const passedOn = entries.filter(([, , , grantor]) => grantor !== row.owner);
  for (const to of new Set(passedOn.map(([role]) => role))) {
    reading.unmanaged.push({
      kind: 'grant',
      label: `to ${to} on ${nameLabel({ schema: target.schema, name: target.name ?? target.on })}`,
      owner: { schema: target.schema, name: target.name ?? target.on },
      reason: 'a role other than the owner made it',
      dependsOn: found && [found.id],
    });
  }
  const byRole = groupBy(
    entries.filter((entry) => !passedOn.includes(entry)),
    ([role]) => role,
  );
  return [...new Set([...byRole.keys(), row.owner, 'public'])].flatMap((to) => {
    const grant = grantTo(to, target, byRole.get(to) ?? [], reading.server);
    return isBuiltIn(grant, row.owner, reading.server) ? [] : grant;
  });
}

/** Its `schema` is always stated, since leaving it out means every schema. */
function defaultTarget({ defaultOn, oid, owner }: AclRow, reading: Reading): GrantTarget {
  const schema = reading.namespace(oid);
  return { on: defaultKinds[defaultOn ?? ''] ?? '', ...(schema !== undefined && { schema }), defaultFor: owner };
}
