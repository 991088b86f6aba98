import { isDeepStrictEqual } from 'node:util';
import { buildSchema, objectsOf, type AnyObject, type Schema } from '../core/schema/schema.ts';

/** The objects of all the schemas, in order. A kind is managed if any of them manages it. */
export function mergeSchemas(schemas: readonly Schema[]): Schema {
  return buildSchema((entry) => {
    if (entry.onlyWhenStated && !schemas.some((schema) => schema[entry.section])) return undefined;
    const objects = schemas.flatMap((schema) => objectsOf(schema, entry));
    return entry.repeatable ? withoutCopies(objects) : objects;
  });
}

/** Each file may name the schemas and extensions that it needs, as long as they agree. */
function withoutCopies(items: readonly AnyObject[]): AnyObject[] {
  const first = new Map<string | undefined, AnyObject>();
  return items.filter((item) => {
    const earlier = first.get(item.name);
    if (!earlier) first.set(item.name, item);
    return !earlier || !isDeepStrictEqual(earlier, item);
  });
}
