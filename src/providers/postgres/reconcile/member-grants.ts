// The privileges on an extension's objects are the user's to choose, though the objects are not.
import type { Sides } from '../../../planner/rule.ts';
import type { Grant } from '../../../core/schema/objects.ts';
import { indexBy } from '../../../support/collections.ts';
import type { PostgresCatalog } from '../catalog.ts';
import type { Members } from '../catalog/surroundings.ts';
import { Directory } from '../decompose/directory.ts';
import { ids } from '../model/ids.ts';
import { initialGrant, isSameObject, kindOfTarget } from '../model/privileges.ts';
import { readType, writeType } from '../types.ts';

/** The grant as it reads once its extension is in the schema that the spec gives it. */
function moved(grant: Grant, { live, desired }: Sides, members: readonly Members[], defaultSchema?: string): Grant {
  const [from, to] = [live, desired].map(({ extensions }) => extensions.find(({ name }) => name === grant.extension));
  if (from?.schema === to?.schema) return grant;
  const schema = to?.schema === defaultSchema ? undefined : to?.schema;
  const names = members.flatMap((group) => (group.extension === grant.extension ? group.names : []));
  const types = grant.arguments?.split(', ').map((type) => {
    const read = readType(type);
    return read.custom && names.includes(read.custom.name)
      ? writeType({ ...read, custom: { ...read.custom, schema } })
      : type;
  });
  return { ...grant, schema, arguments: types?.join(', ') };
}

/**
 * Both sides with the grants on extensions' objects that the spec manages, each marked with its extension. Those are
 * the grants on the objects that it names, or on all of them if it is complete.
 */
export function withMemberGrants(sides: Sides, catalog: PostgresCatalog, isComplete: boolean): Sides {
  const { live, desired } = sides;
  const { details, defaultSchema } = catalog;
  const members = details?.members ?? [];
  const wanted = indexBy(desired.extensions, ({ name }) => name);
  const isOnMember = ({ extension }: Grant): boolean => extension !== undefined;
  const plain = (live.grants ?? []).filter((grant) => !isOnMember(grant));
  if (!desired.grants || wanted.size === 0) return { desired, live: { ...live, grants: live.grants && plain } };

  const follow = (grant: Grant): Grant => moved(grant, sides, members, defaultSchema);
  const held = (live.grants ?? []).filter(({ extension }) => wanted.has(extension ?? '')).map(follow);
  const known = [...held, ...(details?.initialGrants ?? []).map(follow)];
  // The objects of an extension that is yet to be created or updated are not known.
  const pending = desired.extensions.findLast(
    ({ name, version }) => !live.extensions.some((one) => one.name === name && one.version === version),
  );
  const directory = Directory.of(desired, defaultSchema);
  const mark = (grant: Grant): Grant => {
    const { on, name } = grant;
    if (name === undefined || directory.holder(grant)) return grant;
    const group = members.find(
      ({ extension, schema, names }) =>
        wanted.has(extension) &&
        names.includes(name) &&
        follow({ ...grant, schema, extension }).schema === grant.schema,
    );
    // A column that its table lacks is a mistake, and no member.
    const isMistake = on === 'table' && directory.relation({ ...grant, name }) !== undefined;
    const extension = isMistake ? undefined : (group ?? { extension: pending?.name }).extension;
    const twin = known.find((one) => isSameObject(one, { ...grant, arguments: grant.arguments ?? one.arguments }));
    return extension === undefined ? grant : { ...grant, extension, arguments: twin?.arguments ?? grant.arguments };
  };
  const stated = [...indexBy(desired.grants.map(mark), ids.grant).values()];

  const isInitial = (grant: Grant): boolean => {
    if (!isOnMember(grant) || grant.extension === pending?.name || grant.grantable) return false;
    return grant.privileges.join() === initialGrant(grant, catalog).privileges.join();
  };
  // Default privileges reach the objects of an extension as it is created, which no plan can list.
  const isByDefault = (grant: Grant): boolean =>
    plain.some(
      (one) =>
        one.name === undefined &&
        kindOfTarget(one) === grant.on.replace('procedure', 'function') &&
        one.to === grant.to &&
        one.privileges.join() === grant.privileges.join(),
    );
  const statedIds = new Set(stated.map(ids.grant));
  const isManaged = (grant: Grant): boolean =>
    statedIds.has(ids.grant(grant)) ||
    (!isByDefault(grant) && (isComplete || stated.some((one) => isSameObject(one, grant))));
  return {
    live: { ...live, grants: [...plain, ...held.filter(isManaged)] },
    desired: { ...desired, grants: stated.filter((grant) => !isInitial(grant)) },
  };
}
