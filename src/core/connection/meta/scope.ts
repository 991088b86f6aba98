import type { Catalog } from '../../schema/catalog.ts';
import type { Schema } from '../../schema/schema.ts';

/** The objects that match all that is given. Names are exact. */
export interface MetaScope {
  /** One list of the schema, such as `views`. */
  readonly kind?: keyof Schema;
  readonly schema?: string;
  /** An object's own name. A table's also covers its triggers, rules and policies. */
  readonly name?: string;
}

interface Named {
  readonly schema?: string;
  readonly name?: string;
  readonly table?: string;
}

/** `old`, with the objects in `scope` as `fresh` has them: changed, added or gone. */
export function mergeScope(old: Catalog, fresh: Catalog, scope: MetaScope): Catalog {
  const merge = <Item extends Named>(
    kind: string,
    before: readonly Item[],
    after: readonly Item[],
  ): readonly Item[] => {
    const covers = (item: Item): boolean =>
      (scope.kind === undefined || scope.kind === kind || (scope.kind === 'tables' && item.table !== undefined)) &&
      (scope.name === undefined || scope.name === item.name || scope.name === item.table) &&
      (scope.schema === undefined ||
        scope.schema === (kind === 'schemas' ? item.name : (item.schema ?? fresh.defaultSchema)));
    const kept = before.filter((item) => !covers(item));
    const at = before.findIndex(covers);
    const split = at < 0 ? kept.length : at;
    return [...kept.slice(0, split), ...after.filter(covers), ...kept.slice(split)];
  };
  const lists = (Object.keys(fresh.schema) as (keyof Schema)[]).map(
    (kind) => [kind, merge<Named>(kind, old.schema[kind] ?? [], fresh.schema[kind] ?? [])] as const,
  );
  // Only the provider can tell which object an id stands for, and a dependency too many does no harm.
  const pairs = new Map([...old.dependencies, ...fresh.dependencies].map((pair) => [pair.join('\0'), pair]));
  return {
    ...fresh,
    schema: Object.fromEntries(lists) as unknown as Schema,
    dependencies: [...pairs.values()],
    sizes: merge('tables', old.sizes, fresh.sizes),
  };
}
