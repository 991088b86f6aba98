import { relative, sep } from 'node:path';
import { schemaOf } from '../spec/load.ts';
import { Filter } from '../core/schema/filter.ts';
import type { Schema } from '../core/schema/schema.ts';
import { select } from '../core/schema/selection.ts';
import { withDatabase } from '../providers/database.ts';
import { withAccess, type Inspected, type InspectOptions } from './inspect.ts';
import { engineFor, schemaOfSpec, type SourceOptions } from './source.ts';
import type { Spec } from '../spec/spec.ts';

/** A document names the file of a table's rows relative to itself, and is to be written in `folder`. */
export function withRowFilesFrom(folder: string, schema: Schema): Schema {
  const tables = schema.tables.map((table) => {
    if (table.rows?.file === undefined) return table;
    return { ...table, rows: { ...table.rows, file: relative(folder, table.rows.file).replaceAll(sep, '/') } };
  });
  return { ...schema, tables };
}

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
