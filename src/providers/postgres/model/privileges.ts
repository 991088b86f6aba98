import { isDeepStrictEqual } from 'node:util';
import type { Catalog } from '../../../core/schema/catalog.ts';
import type { Grant } from '../../../core/schema/objects.ts';
import type { ServerInfo } from '../../../support/engines.ts';
import { can } from '../capabilities.ts';
import type { Details } from '../catalog/surroundings.ts';

const byKind: Readonly<Record<string, readonly string[]>> = {
  table: ['select', 'insert', 'update', 'delete', 'truncate', 'references', 'trigger', 'maintain'],
  column: ['select', 'insert', 'update', 'references'],
  sequence: ['usage', 'select', 'update'],
  function: ['execute'],
  procedure: ['execute'],
  type: ['usage'],
  schema: ['usage', 'create'],
  'large object': ['select', 'update'],
};

export type GrantTarget = Omit<Grant, 'to' | 'privileges' | 'grantable'>;

/** `table` for a grant on a table, and for default privileges on `tables`. */
export function kindOfTarget({ on, name }: GrantTarget): string {
  return name === undefined ? on.replace(/s$/, '') : on;
}

/** In the order in which lists of privileges are kept. Empty for a kind of object that takes none. */
export function allPrivileges(target: GrantTarget, server: ServerInfo): readonly string[] {
  const kind = target.column === undefined ? kindOfTarget(target) : 'column';
  const all = Object.hasOwn(byKind, kind) ? (byKind[kind] ?? []) : [];
  return can(server, 'maintainPrivilege') ? all : all.filter((privilege) => privilege !== 'maintain');
}

/** What the role has when nobody has granted or revoked anything. */
export function builtInPrivileges(
  target: GrantTarget,
  to: string,
  owner: string | undefined,
  server: ServerInfo,
): readonly string[] {
  const isDefault = target.name === undefined;
  // Default privileges within one schema add to the general ones.
  if (target.column !== undefined || (isDefault && target.schema !== undefined)) return [];
  if (to === (isDefault ? target.defaultFor : owner)) return allPrivileges(target, server);
  if (to !== 'public') return [];
  if (target.on === 'schema' && target.name === 'public')
    return can(server, 'closedPublicSchema') ? ['usage'] : ['usage', 'create'];
  return /^(function|procedure|type)$/.test(kindOfTarget(target)) ? allPrivileges(target, server) : [];
}

export function isBuiltIn(grant: Grant, owner: string | undefined, server: ServerInfo): boolean {
  return (
    !grant.grantable?.length && grant.privileges.join() === builtInPrivileges(grant, grant.to, owner, server).join()
  );
}

export function isSameObject(a: GrantTarget, b: GrantTarget): boolean {
  return a.on === b.on && a.schema === b.schema && a.name === b.name && a.arguments === b.arguments;
}

/** What the role has on an extension's object once the extension's script has run. */
export function initialGrant(grant: Grant, { server, details }: Catalog<Details>): Grant {
  const { extension, on, name, column, to } = grant;
  // The extension may be about to move, and its types with it.
  const types = ({ arguments: list }: Grant): string | undefined => list?.replace(/[^ ,]*\./g, '');
  const initial = details?.initialGrants?.find(
    (one) =>
      isDeepStrictEqual([one.extension, one.on, one.name, one.column, one.to], [extension, on, name, column, to]) &&
      types(one) === types(grant),
  );
  return { ...grant, privileges: initial?.privileges ?? builtInPrivileges(grant, to, undefined, server) };
}
