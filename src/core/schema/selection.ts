import { indexBy } from '../../support/collections.ts';
import type { Catalog } from './catalog.ts';
import { nameKey, type QualifiedName } from './common.ts';
import type { Filter } from './filter.ts';
import type { Grant, Sequence } from './objects.ts';
import type { Schema } from './schema.ts';
import type { SqlObject } from './sql-object.ts';
import type { Table } from './table.ts';

/** The objects that the filter accepts, with the schemas that hold them. */
export function select(schema: Schema, filter: Filter): Schema {
  const selected = pick(schema, filter, true);
  const homes = homesOf(selected);
  return {
    ...selected,
    schemas: schema.schemas.filter((namespace) => selected.schemas.includes(namespace) || homes.has(namespace.name)),
    tables: filter.excludesParts
      ? selected.tables.map((table) => withParts(table, undefined, filter))
      : selected.tables,
  };
}

/** A selection of the spec, plus all of `live` that the filter rejects, so that the two sides agree on that. */
export function keepRejected(desired: Schema, live: Schema, filter: Filter): Schema {
  const rest = pick(live, filter, false);
  const liveTables = filter.excludesParts ? indexBy(live.tables, nameKey) : undefined;
  const wanted = liveTables
    ? desired.tables.map((table) => withParts(table, liveTables.get(nameKey(table)), filter))
    : desired.tables;
  const tables = [...wanted, ...rest.tables];
  const views = [...desired.views, ...rest.views];
  const sequences = [...desired.sequences, ...rest.sequences];

  // What is on a table goes when the spec drops the table.
  let hosts: Set<string> | undefined;
  const stands = (host: QualifiedName | undefined): boolean =>
    host === undefined || (hosts ??= new Set([...tables, ...views, ...sequences].map(nameKey))).has(nameKey(host));
  const homes = homesOf(rest);
  const foreignSchemas = new Set(rest.schemas.map(({ name }) => name));
  const ownSchemas = desired.schemas.filter(({ name }) => !foreignSchemas.has(name));
  const needed = live.schemas.filter(({ name }) => homes.has(name) && !ownSchemas.some((own) => own.name === name));
  return {
    schemas: [...new Set([...ownSchemas, ...rest.schemas, ...needed])],
    extensions: [...desired.extensions, ...rest.extensions],
    enums: [...desired.enums, ...rest.enums],
    domains: [...desired.domains, ...rest.domains],
    types: [...desired.types, ...rest.types],
    sequences,
    tables,
    views,
    sqlObjects: [...desired.sqlObjects, ...rest.sqlObjects.filter((object) => stands(hostOf(object, object.table)))],
    policies: [...desired.policies, ...rest.policies.filter((policy) => stands(hostOf(policy, policy.table)))],
    ...(desired.grants && {
      grants: [...desired.grants, ...(rest.grants ?? []).filter((grant) => stands(grantHost(grant)))],
    }),
  };
}

/** A sentence for each thing that the model cannot hold, unless the filter leaves it to others anyway. */
export function unmanagedWarnings({ unmanaged }: Catalog, filter: Filter): string[] {
  return unmanaged
    .filter(({ label, owner = { name: label } }) => !filter.isSet || filter.accepts('table', owner))
    .map(
      ({ kind, label, reason }) =>
        `The ${kind} ${label} is not managed, and is left alone${reason ? `: ${reason.replace(/\.$/, '')}` : ''}.`,
    );
}

function pick(schema: Schema, filter: Filter, accepted: boolean): Schema {
  const of = <T extends QualifiedName>(
    kind: string,
    objects: readonly T[],
    table?: (object: T) => string | undefined,
  ): T[] => objects.filter((object) => filter.accepts(kind, object, hostOf(object, table?.(object))) === accepted);
  const acceptsRoutine = (object: SqlObject): boolean =>
    filter.accepts(object.kind, object, hostOf(object, object.table));
  let owned: Map<string, Sequence> | undefined;
  const acceptsGrant = (grant: Grant): boolean => {
    const object = { schema: grant.on === 'schema' ? grant.name : grant.schema, name: grant.name ?? '' };
    const sequence =
      grant.on === 'sequence' ? (owned ??= indexBy(schema.sequences, nameKey)).get(nameKey(object)) : undefined;
    // A serial column's sequence is not listed, and is known only by the name that it takes from its table.
    const table = sequence
      ? sequence.ownedBy?.table
      : grant.on === 'sequence'
        ? /^(.+)_[^_]+_seq$/.exec(object.name)?.[1]
        : undefined;
    return (
      filter.accepts(grant.on, object, grantHost(grant) ?? hostOf(object, table)) && filter.acceptsGrantsOn(object)
    );
  };
  return {
    schemas: of('schema', schema.schemas),
    extensions: of('extension', schema.extensions),
    enums: of('enum', schema.enums),
    domains: of('domain', schema.domains),
    types: of('type', schema.types),
    sequences: of('sequence', schema.sequences, (sequence) => sequence.ownedBy?.table),
    tables: of('table', schema.tables),
    views: of('view', schema.views),
    sqlObjects: schema.sqlObjects.filter((object) => acceptsRoutine(object) === accepted),
    policies: of('policy', schema.policies, (policy) => policy.table),
    ...(schema.grants && { grants: schema.grants.filter((grant) => acceptsGrant(grant) === accepted) }),
  };
}

/** The table's accepted parts, and the rejected ones of `live`. */
function withParts(table: Table, live: Table | undefined, filter: Filter): Table {
  const parts = <T extends { readonly name?: string }>(
    kind: string,
    own: readonly T[],
    found: readonly T[] = [],
  ): T[] => [
    ...own.filter(({ name }) => filter.acceptsPart(kind, table, name)),
    ...found.filter(({ name }) => !filter.acceptsPart(kind, table, name)),
  ];
  return {
    ...table,
    columns: parts('column', table.columns, live?.columns),
    uniques: parts('unique', table.uniques, live?.uniques),
    checks: parts('check', table.checks, live?.checks),
    foreignKeys: parts('foreignKey', table.foreignKeys, live?.foreignKeys),
    exclusions: parts('exclusion', table.exclusions, live?.exclusions),
    indexes: parts('index', table.indexes, live?.indexes),
  };
}

function hostOf({ schema }: { readonly schema?: string }, name: string | undefined): QualifiedName | undefined {
  return name === undefined ? undefined : { schema, name };
}

function grantHost(grant: Grant): QualifiedName | undefined {
  return grant.on === 'table' || grant.on === 'view' ? hostOf(grant, grant.name) : undefined;
}

function homesOf(schema: Schema): Set<string | undefined> {
  const { extensions, enums, domains, types, sequences, tables, views, sqlObjects } = schema;
  return new Set(
    [extensions, enums, domains, types, sequences, tables, views, sqlObjects].flat().map((object) => object.schema),
  );
}
