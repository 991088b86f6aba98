// A connection that chooses one schema says that the others may be someone else's.
import type { Catalog } from '../core/schema/catalog.ts';
import type { Sparing } from '../core/schema/filter.ts';
import { schemasInUse, type Schema } from '../core/schema/schema.ts';
import { listed, shortened } from '../support/words.ts';

/** An extension or a grant in a schema is no claim to the rest of it. */
function otherSchemas(spec: Schema, { schema: live, defaultSchema }: Catalog): string[] {
  const own = new Set([
    defaultSchema,
    ...spec.schemas.map(({ name }) => name),
    ...schemasInUse({ ...spec, extensions: [] }),
  ]);
  return live.schemas.map(({ name }) => name).filter((name) => !own.has(name));
}

/** Undefined if the database has no other schema. */
export function sparingOtherSchemas(spec: Schema, catalog: Catalog): Sparing | undefined {
  const others = new Set(otherSchemas(spec, catalog));
  if (others.size === 0) return undefined;
  const granted = new Set(
    spec.grants?.map(({ on, schema, name = '' }) => `${on === 'schema' ? name : schema}\0${name}`),
  );
  const statedKinds = new Set<string>(spec.sqlObjects.map(({ kind }) => kind));
  return (kind, home, name) => {
    if (home === undefined) return !statedKinds.has(kind);
    if (kind === 'extension' && spec.extensions.some((one) => one.name === name)) return false;
    return others.has(home) && !(kind === 'grant' && granted.has(`${home}\0${name}`));
  };
}

/** Otherwise a schema whose last object has left the spec would stay without a word. */
export function otherSchemaWarnings(spec: Schema, catalog: Catalog): string[] {
  const inUse = schemasInUse({ ...catalog.schema, extensions: [] });
  const names = otherSchemas(spec, catalog).filter((name) => inUse.has(name));
  if (names.length === 0) return [];
  const subject = names.length === 1 ? `schema ${names.join('')} is` : `schemas ${shortened(listed(names), 200)} are`;
  return [`The ${subject} left alone, since the URL names another. To choose for yourself, pass --schema.`];
}
