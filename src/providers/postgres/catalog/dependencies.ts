import { append, compareText } from '../../../support/collections.ts';
import type { ObjectRows } from './object-queries.ts';
import { addressKey, type Reading } from './reading.ts';

export interface Dependencies {
  readonly dependencies: (readonly [string, string])[];
  /** The ids that each object which may be reported as unmanaged needs, by `addressKey`. */
  readonly ofOthers: ReadonlyMap<string, readonly string[]>;
}

/** An array type stands for its element, a view's rule for the view, and a member for its extension or publication. */
export function readDependencies(rows: ObjectRows, { found }: Reading): Dependencies {
  const partOf = new Map<string, string>();
  for (const { catalog, oid, kind, onCatalog, onOid } of rows.dependencies) {
    if (kind === 'i' || kind === 'e' || onCatalog === 'pg_publication')
      partOf.set(addressKey(catalog, oid), addressKey(onCatalog, onOid));
  }
  const wholeOf = (key: string): string => {
    const whole = found.has(key) ? undefined : partOf.get(key);
    return whole === undefined || whole === key ? key : wholeOf(whole);
  };
  const idOf = (catalog: string, oid: number, number: number): string | undefined =>
    (found.get(addressKey(catalog, oid, number)) ?? found.get(wholeOf(addressKey(catalog, oid))))?.id;

  const pairs = new Map<string, readonly [string, string]>();
  const ofOthers = new Map<string, string[]>();
  for (const { catalog, oid, number, onCatalog, onOid, onNumber } of rows.dependencies) {
    const [dependant, dependency] = [idOf(catalog, oid, number), idOf(onCatalog, onOid, onNumber)];
    if (dependency === undefined || dependant === dependency) continue;
    const key = addressKey(catalog, oid);
    if (dependant === undefined || found.get(key)?.section) append(ofOthers, key, dependency);
    if (dependant === undefined) continue;
    if (!dependant.startsWith('extension\0') || catalog === 'pg_extension')
      pairs.set(`${dependant}\n${dependency}`, [dependant, dependency]);
  }
  // Sorted, so that two databases with the same schema give the same catalog.
  return { dependencies: [...pairs].sort(([a], [b]) => compareText(a, b)).map(([, pair]) => pair), ofOthers };
}
