import type { Catalog, Unmanaged, Unstated } from '../../../core/schema/catalog.ts';
import { compareText, groupBy } from '../../../support/collections.ts';
import type { Dependencies } from './dependencies.ts';
import type { ObjectRows } from './object-queries.ts';
import { addressKey, type Reading } from './reading.ts';

export function readUnmanaged(
  { others, unread, subscribed }: ObjectRows,
  { ofOthers, outsiders }: Omit<Dependencies, 'dependencies'>,
  reading: Reading,
): Pick<Catalog, 'unmanaged' | 'ifUnstated'> {
  const [unmanaged, ifUnstated]: [Unmanaged[], Unstated[]] = [
    [...reading.unmanaged, ...outsiders, ...readAttributes(unread, reading)],
    [],
  ];
  for (const { catalog, oid, number, kind, label, schema, name, isAttribute } of others) {
    const found = reading.found.get(addressKey(catalog, oid, number));
    // A subscription knows its tables by their OIDs, and passes over one that was made anew.
    const fed = subscribed.filter(({ subscription }) => catalog === 'pg_subscription' && subscription === label);
    const tables = fed.flatMap(({ relation }) => reading.found.get(addressKey('pg_class', relation))?.id ?? []);
    const needs = isAttribute && found ? [found.id] : (ofOthers.get(addressKey(catalog, oid)) ?? tables);
    const dependsOn = [...new Set(needs)].sort();
    const owner = { schema: schema ?? undefined, name: name ?? label };
    const report = { kind, label, owner, ...(dependsOn.length > 0 && { dependsOn }) };
    if (found?.section && !isAttribute) ifUnstated.push({ ...report, section: found.section, id: found.id });
    else unmanaged.push(report);
  }
  const order = (a: Unmanaged, b: Unmanaged): number => compareText(a.kind, b.kind) || compareText(a.label, b.label);
  return { unmanaged: unmanaged.sort(order), ...(ifUnstated.length > 0 && { ifUnstated: ifUnstated.sort(order) }) };
}

function readAttributes(rows: ObjectRows['unread'], reading: Reading): Unmanaged[] {
  return [...groupBy(rows, ({ kind, label }) => `${kind} ${label}`).values()].flatMap((holders) => {
    const found = holders.flatMap(({ catalog, oid }) => reading.found.get(addressKey(catalog, oid)) ?? []);
    const [first] = holders;
    if (!first || found.length === 0) return [];
    const { kind, label, schema } = first;
    const owner = found.find(({ name }) => name)?.name ?? { schema: schema ?? undefined, name: label };
    return { kind, label, owner, relation: 'attribute', dependsOn: [...new Set(found.map(({ id }) => id))].sort() };
  });
}
