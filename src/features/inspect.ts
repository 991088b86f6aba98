import { writeSchema } from '../spec/write.ts';
import type { Provider } from '../providers/provider.ts';
import type { Catalog } from '../core/schema/catalog.ts';
import { Filter, type FilterOptions } from '../core/schema/filter.ts';
import { copyWarning, excludingCopies, onlineCopies } from '../core/schema/online-copies.ts';
import { manageOperations, schemaToOperations } from '../core/schema/operations/schema-to-operations.ts';
import { optionTables } from '../core/schema/options/engine-options.ts';
import type { Schema } from '../core/schema/schema.ts';
import { select, unmanagedWarnings } from '../core/schema/selection.ts';
import { dialectOf } from '../core/sql/dialect.ts';
import type { ServerInfo } from '../support/engines.ts';
import { TrueupError } from '../support/errors.ts';
import { withDatabase, type DatabaseSource } from '../providers/database.ts';
import { creationSteps } from '../providers/creation-steps.ts';
import { sqlScript } from '../providers/sql-script.ts';
import { refuseIncomplete } from './hidden.ts';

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
  readonly server?: ServerInfo;
  /** It is as a person wrote it, so operations must keep its hints and portable types. */
  readonly verbatim?: boolean;
  readonly warnings: readonly string[];
}

/** Writes the spec of an existing database. */
export async function inspect(database: DatabaseSource, options: InspectOptions = {}): Promise<Inspection> {
  const inspected = await inspectSchema(database, options);
  return { text: await writeSpec(inspected, options.format ?? 'yaml'), warnings: inspected.warnings };
}

export function inspectSchema(database: DatabaseSource, options: InspectOptions = {}): Promise<Inspected> {
  return withDatabase(database, async ({ provider, metaStore }) => {
    const catalog = await metaStore.update();
    refuseIncomplete(catalog, new Filter(options, catalog.defaultSchema));
    return describeCatalog(catalog, provider, options);
  });
}

/** It leaves out the objects of online copies, but for those that `stated` has. */
export function describeCatalog(
  catalog: Catalog,
  provider: Provider,
  options: InspectOptions,
  stated?: Schema,
): Inspected {
  const copies = onlineCopies(catalog.schema, dialectOf(catalog.server.provider), stated);
  const filter = new Filter(excludingCopies(copies, options), catalog.defaultSchema);
  const schema = provider.simplify({ ...catalog, schema: select(catalog.schema, filter) });
  const warnings = [...unmanagedWarnings(catalog, filter), ...copies.map(copyWarning)];
  return { schema: withAccess(schema, options), server: catalog.server, warnings };
}

/** With grants and owners, unless the options leave them out. */
export function withAccess(schema: Schema, { grants, owners }: InspectOptions): Schema {
  const granted = grants === false ? { ...schema, grants: undefined } : schema;
  return owners === false ? withoutOwners(granted) : granted;
}

export async function writeSpec({ schema, server, verbatim }: Inspected, format: SpecFormat): Promise<string> {
  if (format === 'yaml' || format === 'json') return writeSchema(schema, format);
  const { writeOperationsXml, writeOperationsYaml } = await import('../spec/operations/write.ts');
  const write = format === 'xml' ? writeOperationsXml : writeOperationsYaml;
  if (verbatim && format !== 'sql') return write(schemaToOperations(schema, server?.provider));
  if (!server)
    throw new TrueupError('missing-provider', 'SQL is written for one engine.', { hint: 'Pass --provider.' });
  const steps = await creationSteps(schema, server);
  if (format === 'sql')
    return (await sqlScript(steps, server, { showPasswords: true })) || '-- The database is empty.\n';
  return write([...manageOperations(schema, server.provider), ...steps.flatMap((step) => step.operations)]);
}

/** An engine keeps an object's owner, or its definer, among its own options. */
function withoutOwners(schema: Schema): Schema {
  return JSON.parse(JSON.stringify(schema), (key, value: unknown) => {
    if (!Object.hasOwn(optionTables, key) || typeof value !== 'object' || value === null) return value;
    const kept = Object.entries(value).filter(([option]) => option !== 'owner' && option !== 'definer');
    return kept.length > 0 ? Object.fromEntries(kept) : undefined;
  }) as Schema;
}
