import type { Unmanaged } from '../../../core/schema/catalog.ts';
import { compareText } from '../../../support/collections.ts';
import type { Dependencies } from './dependencies.ts';
import type { ObjectRows } from './object-queries.ts';
import { addressKey, type Reading } from './reading.ts';

export function readUnmanaged({ others }: ObjectRows, needs: Dependencies['ofOthers'], reading: Reading): Unmanaged[] {
  const listed = others.map(({ catalog, oid, number, kind, label, schema, name, isAttribute }): Unmanaged => {
    const holder = isAttribute ? reading.found.get(addressKey(catalog, oid, number)) : undefined;
    const dependsOn = [...new Set(holder ? [holder.id] : needs.get(addressKey(catalog, oid)))].sort();
    const owner = { schema: schema ?? undefined, name: name ?? label };
    return { kind, label, owner, ...(dependsOn.length > 0 && { dependsOn }) };
  });
  return [...listed, ...reading.unmanaged].sort((a, b) => compareText(a.kind, b.kind) || compareText(a.label, b.label));
}
