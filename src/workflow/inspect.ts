import { writeSchema } from '../documents/write.ts';
import { ServerOperation } from '../operation/server-operation.ts';
import type { Provider } from '../providers/provider.ts';
import type { Catalog } from '../schema/catalog.ts';
import { Filter, type FilterOptions } from '../schema/filter.ts';
import type { Schema } from '../schema/schema.ts';
import { select, unmanagedWarnings } from '../schema/selection.ts';
import { engineOf, type ServerInfo } from '../support/engines.ts';
import { withDatabase, type DatabaseSource } from './database.ts';
import { stepsFromNothing } from './render.ts';
import { sqlScript } from './script.ts';

export const specFormats = ['yaml', 'json', 'xml', 'operations', 'sql'] as const;

/** `xml` and `operations` are operation documents, the second in YAML. */
export type SpecFormat = (typeof specFormats)[number];

export interface InspectOptions extends FilterOptions {
  /** Default: `yaml`. */
  readonly format?: SpecFormat;
  /** False leaves grants out, so that the spec does not manage them. */
  readonly grants?: boolean;
  /** False leaves owners out, so that the spec does not manage them. */
  readonly owners?: boolean;
}

export interface Inspection {
  readonly text: string;
  /** One for each thing in the database that a spec cannot describe. */
  readonly warnings: readonly string[];
}

export interface Inspected {
  readonly schema: Schema;
  readonly server: ServerInfo;
  readonly warnings: readonly string[];
}

/** Writes the spec of an existing database. */
export async function inspect(database: DatabaseSource, options: InspectOptions = {}): Promise<Inspection> {
  const inspected = await inspectSchema(database, options);
  return { text: await writeSpec(inspected, options.format ?? 'yaml'), warnings: inspected.warnings };
}

export function inspectSchema(database: DatabaseSource, options: InspectOptions = {}): Promise<Inspected> {
  return withDatabase(database, async ({ provider, metaStore }) =>
    describeCatalog(await metaStore.update(), provider, options),
  );
}

export function describeCatalog(catalog: Catalog, provider: Provider, options: InspectOptions): Inspected {
  const filter = new Filter(options, catalog.defaultSchema);
  let schema = provider.simplify({ ...catalog, schema: select(catalog.schema, filter) });
  if (options.grants === false) schema = { ...schema, grants: undefined };
  if (options.owners === false) schema = withoutOwners(schema, engineOf(catalog.server.provider));
  return { schema, server: catalog.server, warnings: unmanagedWarnings(catalog, filter) };
}

export async function writeSpec({ schema, server }: Inspected, format: SpecFormat): Promise<string> {
  if (format === 'yaml' || format === 'json') return writeSchema(schema, format);
  const steps = await stepsFromNothing(schema, server);
  if (format === 'sql') return (await sqlScript(steps, server)) || '-- The database is empty.\n';
  const { writeOperationsXml, writeOperationsYaml } = await import('../documents/operations/write.ts');
  const operations = [
    ...(schema.grants ? [new ServerOperation('MANAGE_GRANTS', server.provider)] : []),
    ...steps.flatMap((step) => step.operations),
  ];
  return format === 'xml' ? writeOperationsXml(operations) : writeOperationsYaml(operations);
}

/** An engine keeps an object's owner, or its definer, among its own options. */
function withoutOwners(schema: Schema, engine: string): Schema {
  return JSON.parse(JSON.stringify(schema), (key, value: unknown) => {
    if (key !== engine || typeof value !== 'object' || value === null) return value;
    const kept = Object.entries(value).filter(([option]) => option !== 'owner' && option !== 'definer');
    return kept.length > 0 ? Object.fromEntries(kept) : undefined;
  }) as Schema;
}
