import type { Unstated } from '../core/schema/catalog.ts';
import { nameKey } from '../core/schema/common.ts';
import type { Filter } from '../core/schema/filter.ts';
import { optionalKinds } from '../core/schema/kinds.ts';
import { objectsOf, SELF_CONTAINED, type AnyObject, type Schema } from '../core/schema/schema.ts';
import { plural } from '../support/words.ts';
import type { PlanRequest } from './comparison.ts';
import type { Sides } from './rule.ts';

/**
 * The spec with the live objects of the kinds that it does not state, so that those stay as they are, and a report of
 * each. The provider sees to grants, since they follow the objects that they are on.
 */
export function keepUnstatedKinds(
  { desired: stated, live }: Sides,
  request: PlanRequest,
  filter: Filter,
): { desired: Schema; kept: Unstated[] } {
  const { ifUnstated = [], unmanaged, defaultSchema } = request.catalog;
  const keyOf = ({ schema = defaultSchema, name = '' }: AnyObject): string => nameKey({ schema, name });
  const kept: Unstated[] = [];
  let desired = stated;
  // Later kinds stand on earlier ones, so what stays of them is settled first.
  for (const entry of optionalKinds.filter(({ kind }) => kind !== 'grant').reverse()) {
    const { kind, section, noun } = entry;
    // A snapshot that is older than the kind has only the names of such objects, which cannot be compared.
    const isUnread = !live[section] && unmanaged.some((object) => object.kind === noun);
    if (desired[section] && !isUnread) continue;
    desired = { ...desired, [section]: live[section] };
    const reports = ifUnstated.filter((report) => report.section === section);
    const unused = losingLastUser(reports, desired, request).filter(({ owner }) => filter.accepts(kind, owner));
    const going = new Set(unused.map(({ owner }) => keyOf(owner)));
    if (going.size > 0)
      desired = { ...desired, [section]: objectsOf(live, entry).filter((one) => !going.has(keyOf(one))) };
    const reason = `the spec has no ${plural(noun)}`;
    kept.push(...reports.filter((report) => !unused.includes(report)).map((report) => ({ ...report, reason })));
  }
  return { desired, kept };
}

/**
 * SQL files have no empty list to state a kind with. But they could not have built an object without defining what it
 * uses, so whatever is in use now, and that nothing in the files uses any more, was taken out of them too.
 */
function losingLastUser(reports: Unstated[], desired: Schema, request: PlanRequest): Unstated[] {
  const { catalog, planning } = request;
  if (!request.desired[SELF_CONTAINED]) return [];
  const used = reports.filter(({ id }) => catalog.dependencies.some(([, dependency]) => dependency === id));
  const nodes = used.length > 0 ? planning.decompose(desired, 'desired', catalog) : [];
  const needed = new Set(nodes.flatMap(({ dependsOn = [], mentions = [] }) => [...dependsOn, ...mentions]));
  return used.filter(({ id }) => !needed.has(id));
}
