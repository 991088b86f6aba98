import type { Schema } from '../../core/schema/schema.ts';

/** The options at the top of a document, which stand for the same on each of its tables and extensions. */
export interface SharedOptions {
  readonly postgres?: { readonly exact?: boolean };
}

/** An object's own option wins. */
export function withSharedOptions<T extends SharedOptions>(objects: readonly T[], shared: SharedOptions): readonly T[] {
  if (!shared.postgres?.exact) return objects;
  return objects.map((object) => ({ ...object, postgres: { ...shared.postgres, ...object.postgres } }));
}

/** Takes out what all the objects have in common, to be written once. */
export function hoistOptions(schema: Schema): { readonly shared: SharedOptions; readonly rest: Schema } {
  const all = [...schema.tables, ...schema.extensions];
  if (all.length === 0 || !all.every(({ postgres }) => postgres?.exact)) return { shared: {}, rest: schema };
  const strip = <T extends SharedOptions>(object: T): T => {
    const { exact: _exact, ...own } = object.postgres ?? {};
    return { ...object, postgres: Object.keys(own).length > 0 ? own : undefined };
  };
  return {
    shared: { postgres: { exact: true } },
    rest: { ...schema, tables: schema.tables.map(strip), extensions: schema.extensions.map(strip) },
  };
}
