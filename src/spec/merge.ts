import { isDeepStrictEqual } from 'node:util';
import type { Schema } from '../core/schema/schema.ts';

/** The objects of all the schemas, in order. Grants are managed if any of them manages grants. */
export function mergeSchemas(schemas: readonly Schema[]): Schema {
  const all = <Item>(pick: (schema: Schema) => readonly Item[] | undefined): Item[] =>
    schemas.flatMap((schema) => pick(schema) ?? []);
  return {
    schemas: withoutCopies(all((schema) => schema.schemas)),
    extensions: withoutCopies(all((schema) => schema.extensions)),
    enums: all((schema) => schema.enums),
    domains: all((schema) => schema.domains),
    types: all((schema) => schema.types),
    sequences: all((schema) => schema.sequences),
    tables: all((schema) => schema.tables),
    views: all((schema) => schema.views),
    sqlObjects: all((schema) => schema.sqlObjects),
    policies: all((schema) => schema.policies),
    ...(schemas.some(({ grants }) => grants) && { grants: all((schema) => schema.grants) }),
  };
}

/** Each file may name the schemas and extensions that it needs, as long as they agree. */
function withoutCopies<Item extends { name: string }>(items: readonly Item[]): Item[] {
  const first = new Map<string, Item>();
  return items.filter((item) => {
    const earlier = first.get(item.name);
    if (!earlier) first.set(item.name, item);
    return !earlier || !isDeepStrictEqual(earlier, item);
  });
}
