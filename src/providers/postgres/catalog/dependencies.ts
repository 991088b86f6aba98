import type { Unmanaged } from '../../../core/schema/catalog.ts';
import { append, compareText } from '../../../support/collections.ts';
import { ids, marks } from '../model/ids.ts';
import type { ObjectRows } from './object-queries.ts';
import { addressKey, type Reading } from './reading.ts';

export interface Dependencies {
  readonly dependencies: (readonly [string, string])[];
  /** The ids that each object which may be reported as unmanaged needs, by `addressKey`. */
  readonly ofOthers: ReadonlyMap<string, readonly string[]>;
  /** The views, partitions and statistics that stand on a table from where the model does not reach. */
  readonly outsiders: readonly Unmanaged[];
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
  const reported = new Set(rows.others.map(({ catalog, oid }) => addressKey(catalog, oid)));
  const outsiders = new Map<string, Unmanaged & { dependsOn: string[] }>();
  const record = (dependant: string, dependency: string): void =>
    void pairs.set(`${dependant}\n${dependency}`, [dependant, dependency]);
  const ofOthers = new Map<string, string[]>();
  for (const { catalog, oid, number, kind, onCatalog, onOid, onNumber, outsider } of rows.dependencies) {
    const [dependant, dependency] = [idOf(catalog, oid, number), idOf(onCatalog, onOid, onNumber)];
    if (dependency === undefined || dependant === dependency) continue;
    const key = addressKey(catalog, oid);
    if (outsider && !reported.has(key) && !dependency.startsWith('extension\0')) {
      const [noun, label, schema] = outsider;
      const report = outsiders.get(label) ?? { kind: noun, label, owner: { schema, name: label }, dependsOn: [] };
      outsiders.set(label, {
        ...report,
        relation: 'dependant',
        dependsOn: [...new Set([...report.dependsOn, dependency])].sort(),
      });
    }
    if (dependant === undefined || found.get(key)?.section) append(ofOthers, key, dependency);
    if (dependant === undefined) continue;
    if (!dependant.startsWith('extension\0') || catalog === 'pg_extension') record(dependant, dependency);
    if (kind === 'x') record(dependant, marks.tie(dependency));
    // An identity's sequence has the id of its column, so only its name tells what uses the sequence itself.
    const { on, schema, name = '' } = found.get(addressKey(onCatalog, onOid))?.target ?? {};
    if (on === 'sequence' && dependency !== ids.sequence({ schema, name }))
      record(dependant, marks.name({ schema, name }));
  }
  // Sorted, so that two databases with the same schema give the same catalog.
  return {
    dependencies: [...pairs].sort(([a], [b]) => compareText(a, b)).map(([, pair]) => pair),
    ofOthers,
    outsiders: [...outsiders.values()],
  };
}
