import type { Namespace } from '../../core/schema/objects.ts';
import { schemasInUse, type Schema } from '../../core/schema/schema.ts';
import type { PostgresCatalog } from './catalog.ts';
import { mapListed } from './kinds.ts';
import { resolveCounters } from './resolve/counters.ts';
import { resolveFamilies } from './resolve/families.ts';
import { resolveGrants } from './resolve/grants.ts';
import * as objects from './resolve/objects.ts';
import { Scope } from './resolve/scope.ts';
import { resolveTable, withReferencedColumns } from './resolve/tables.ts';

export function resolve(spec: Schema, catalog: PostgresCatalog): Schema {
  const scope = new Scope(spec, catalog);
  const stated: Schema = {
    schemas: spec.schemas.map((schema) => objects.resolveNamespace(schema, scope)),
    extensions: spec.extensions.filter(({ name }) => name !== 'plpgsql').map(objects.resolveExtension),
    enums: spec.enums.map((type) => scope.object(type)),
    domains: spec.domains.map((domain) => objects.resolveDomain(domain, scope)),
    types: spec.types.map((type) => objects.resolveUserType(type, scope)),
    sequences: spec.sequences.map((sequence) => objects.resolveSequence(sequence, scope)),
    tables: withReferencedColumns(spec.tables.map((table) => resolveTable(table, scope))),
    views: spec.views.map((view) => objects.resolveView(view, scope)),
    sqlObjects: spec.sqlObjects.map((object) => objects.resolveSqlObject(object, scope)),
    ...mapListed(spec, (list, listed) => list.map((one) => ({ ...scope.object(one), ...listed.resolve(one, scope) }))),
  };
  const counted = resolveCounters(stated, catalog);
  const schema = { ...counted, tables: resolveFamilies(counted.tables), schemas: withImpliedSchemas(counted, catalog) };
  return spec.grants ? { ...schema, grants: resolveGrants(spec.grants, schema, scope) } : schema;
}

/** A schema that holds an object need not be listed, and `public` and the default schema are never dropped. */
function withImpliedSchemas(schema: Schema, catalog: PostgresCatalog): Namespace[] {
  const { schemas } = schema;
  const homes = extensionHomes(schema, catalog);
  const names = new Set([...homes.keys(), ...schemasInUse(schema)]);
  // With no database to look at, `public` is taken to be there.
  if (!catalog.details) names.delete('public');
  for (const { name } of catalog.schema.schemas)
    if (name === 'public' || name === catalog.defaultSchema) names.add(name);
  for (const name of ['pg_catalog', ...(catalog.details?.extensionSchemas ?? []), ...schemas.map((one) => one.name)])
    names.delete(name);
  const implied = [...names].flatMap((name) => (name === undefined ? [] : (homes.get(name) ?? { name })));
  return [...implied, ...schemas];
}

/** The schemas that the spec's extensions are in now. An extension may have made its own, and commented on it. */
function extensionHomes(
  { extensions }: Schema,
  { schema: live, defaultSchema }: PostgresCatalog,
): Map<string, Namespace> {
  const names = extensions.map(
    ({ name, schema }) => schema ?? live.extensions.find((one) => one.name === name)?.schema,
  );
  const homes = live.schemas.filter(({ name }) => names.includes(name) && name !== 'public' && name !== defaultSchema);
  return new Map(homes.map((home) => [home.name, home]));
}
