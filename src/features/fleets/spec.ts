import type { Schema } from '../../core/schema/schema.ts';
import type { Database } from '../../providers/database.ts';
import { loadScratch } from '../../providers/registry.ts';
import { desiredSchema, type Spec, type SpecOptions } from '../../spec/spec.ts';

/** Gives the spec's schema for each target. That may take a scratch database, so it is done once for all that are alike. */
export function schemaByServer(spec: Spec, options: SpecOptions): (database: Database) => Promise<Schema> {
  const schemas = new Map<string, Promise<Schema>>();
  return async ({ session, target }) => {
    const scratch = spec.documents.sqlFiles.length > 0 ? await loadScratch(session.server.provider) : undefined;
    const key = JSON.stringify([session.server, await scratch?.surroundings?.(session)]);
    const schema = schemas.get(key) ?? desiredSchema(spec, target, { ...options, like: session });
    schemas.set(key, schema);
    return schema;
  };
}
