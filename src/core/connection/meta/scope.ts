import type { Catalog } from '../../schema/catalog.ts';
import type { Kind, SectionOf } from '../../schema/kinds.ts';
import { buildSchema, objectsOf } from '../../schema/schema.ts';

/** The objects that match all that is given. Names are exact. */
export interface MetaScope {
  /** One list of the schema, such as `views`. */
  readonly kind?: SectionOf<Kind>;
  readonly schema?: string;
  /** An object's own name. A table's also covers what is on it, such as its triggers. */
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
  // Only the provider can tell which object an id stands for, and a dependency too many does no harm.
  const pairs = new Map([...old.dependencies, ...fresh.dependencies].map((pair) => [pair.join('\0'), pair]));
  return {
    ...fresh,
    schema: buildSchema(
      (entry) =>
        fresh.schema[entry.section] &&
        merge(entry.section, objectsOf(old.schema, entry), objectsOf(fresh.schema, entry)),
    ),
    dependencies: [...pairs.values()],
    sizes: merge('tables', old.sizes, fresh.sizes),
  };
}
