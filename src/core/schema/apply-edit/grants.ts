import { withKey } from '../common.ts';
import type { Edit } from '../edit.ts';
import { kinds } from '../kinds.ts';
import type { Grant } from '../objects.ts';
import { withAttributes } from './attributes.ts';
import type { Section } from './section.ts';

/** Grants add up, and a revoke takes away. An entry that it empties stays, since that takes the engine's default away. */
export function editGrant(grants: Section<Grant>, edit: Edit, origin: unknown): void {
  const given = edit.subject.object as Grant;
  const slot = grants
    .named(given, {})
    .find(({ object }) => kinds.grant.identity.every((key) => object[key] === given[key]));
  if (!slot) {
    const object = edit.action === 'drop' ? withKey({ ...given, privileges: [] }, 'grantable', undefined) : given;
    return grants.add({ object, origin });
  }
  const old = slot.object;
  if (edit.action === 'alter') return grants.replace(slot, withAttributes(old, edit.subject, edit.attributes));
  const revoked = (privilege: string): boolean => given.privileges.some((one) => one === privilege || one === 'all');
  const combine = (held: readonly string[] = [], added: readonly string[] = []): string[] =>
    edit.action === 'drop' ? held.filter((privilege) => !revoked(privilege)) : [...new Set([...held, ...added])];
  const grantable = combine(old.grantable, given.grantable);
  const privileges = combine(old.privileges, given.privileges);
  grants.replace(slot, withKey({ ...old, privileges }, 'grantable', grantable.length > 0 ? grantable : undefined));
}
