import { schemaOf } from '../documents/load.ts';
import { Filter } from '../schema/filter.ts';
import { select } from '../schema/selection.ts';
import { withDatabase } from './database.ts';
import { withAccess, type Inspected, type InspectOptions } from './inspect.ts';
import { engineFor, schemaOfSpec, type SourceOptions } from './source.ts';
import type { Spec } from './spec.ts';

/** What documents describe, ready to be written in another form. `url` serves only SQL files that have no other server. */
export async function inspectSpec(
  spec: Spec,
  url: string | undefined,
  options: InspectOptions & SourceOptions,
): Promise<Inspected> {
  const hasSql = spec.documents.sqlFiles.length > 0;
  const named = options.provider !== undefined || options.devUrl !== undefined || options.like !== undefined;
  if (url !== undefined && hasSql && options.devUrl === undefined) {
    return withDatabase(url, ({ session }) => inspectSpec(spec, undefined, { ...options, like: session }));
  }
  const server = hasSql || named ? (options.like?.server ?? { provider: await engineFor(options) }) : undefined;
  const schema = server ? await schemaOfSpec(spec, options) : schemaOf(spec.documents);
  return { schema: withAccess(select(schema, new Filter(options)), options), server, warnings: [], verbatim: !hasSql };
}
