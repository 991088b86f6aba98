import type { Catalog, Unmanaged, Unstated } from '../../../core/schema/catalog.ts';
import { compareText } from '../../../support/collections.ts';
import type { Dependencies } from './dependencies.ts';
import type { ObjectRows } from './object-queries.ts';
import { addressKey, type Reading } from './reading.ts';

export function readUnmanaged(
  { others }: ObjectRows,
  needs: Dependencies['ofOthers'],
  reading: Reading,
): Pick<Catalog, 'unmanaged' | 'ifUnstated'> {
  const [unmanaged, ifUnstated]: [Unmanaged[], Unstated[]] = [[...reading.unmanaged], []];
  for (const { catalog, oid, number, kind, label, schema, name, isAttribute } of others) {
    const found = reading.found.get(addressKey(catalog, oid, number));
    const dependsOn = [...new Set(isAttribute && found ? [found.id] : needs.get(addressKey(catalog, oid)))].sort();
    const owner = { schema: schema ?? undefined, name: name ?? label };
    const report = { kind, label, owner, ...(dependsOn.length > 0 && { dependsOn }) };
    if (found?.section && !isAttribute) ifUnstated.push({ ...report, section: found.section, id: found.id });
    else unmanaged.push(report);
  }
  const order = (a: Unmanaged, b: Unmanaged): number => compareText(a.kind, b.kind) || compareText(a.label, b.label);
  return { unmanaged: unmanaged.sort(order), ...(ifUnstated.length > 0 && { ifUnstated: ifUnstated.sort(order) }) };
}
