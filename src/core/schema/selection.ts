import { indexBy } from '../../support/collections.ts';
import type { Catalog } from './catalog.ts';
import { nameKey, type QualifiedName } from './common.ts';
import type { WholeSubject } from './edit.ts';
import type { Filter } from './filter.ts';
import { buildSchema, mapSchema, objectsOf, schemasInUse, subjectsOf, type Schema } from './schema.ts';
import { hostOf, kindOf } from './subjects.ts';
import type { Table } from './table.ts';

/** The objects that the filter accepts, with the schemas that hold them. */
export function select(schema: Schema, filter: Filter): Schema {
  const selected = pick(schema, filter, true);
  const homes = schemasInUse(selected);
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
  const merged = buildSchema((entry) => {
    const own = entry.kind === 'table' ? wanted : desired[entry.section];
    return own && [...own, ...objectsOf(rest, entry)];
  });

  // What is on a table goes when the spec drops the table. A sequence stays, since it holds a counter.
  let hosts: Set<string> | undefined;
  const hasHost = (subject: WholeSubject): boolean => {
    const host = subject.kind === 'sequence' ? undefined : hostOf(subject);
    return !host || (hosts ??= new Set([...merged.tables, ...merged.views].map(nameKey))).has(nameKey(host));
  };
  const rejected = new Set(subjectsOf(rest).map(({ object }) => object));
  const homes = schemasInUse(rest);
  const foreignSchemas = new Set(rest.schemas.map(({ name }) => name));
  const ownSchemas = desired.schemas.filter(({ name }) => !foreignSchemas.has(name));
  const needed = live.schemas.filter(({ name }) => homes.has(name) && !ownSchemas.some((own) => own.name === name));
  return {
    ...mapSchema(merged, (subject) => (!rejected.has(subject.object) || hasHost(subject) ? subject.object : undefined)),
    schemas: [...new Set([...ownSchemas, ...rest.schemas, ...needed])],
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

/** The objects that the filter accepts, or those that it rejects. */
function pick(schema: Schema, filter: Filter, accepted: boolean): Schema {
  const accepts = acceptance(schema, filter);
  return mapSchema(schema, (subject) => (accepts(subject) === accepted ? subject.object : undefined));
}

/** Tells whether the filter accepts an object of this schema. */
export function acceptance(schema: Schema, filter: Filter): (subject: WholeSubject) => boolean {
  let owners: Map<string, QualifiedName | undefined> | undefined;
  return (subject: WholeSubject): boolean => {
    if (subject.kind !== 'grant') return filter.accepts(kindOf(subject), subject.object, hostOf(subject));
    const { on, schema: home, name = '', extension } = subject.object;
    const object = { schema: on === 'schema' ? name : home, name };
    const host = on === 'sequence' ? (owners ??= sequenceOwners(schema)).get(nameKey(object)) : hostOf(subject);
    if (
      extension !== undefined &&
      !schema.extensions.some((one) => one.name === extension && filter.accepts('extension', one))
    )
      return false;
    return filter.acceptsGrant(on, object, host);
  };
}

/** The table that each sequence belongs to, also for the sequences of columns, which are not listed. */
function sequenceOwners({ tables, sequences }: Schema): Map<string, QualifiedName | undefined> {
  const owners = new Map<string, QualifiedName | undefined>();
  for (const table of tables) {
    for (const column of table.columns) {
      // A spec that has not been resolved leaves out the name that the server would choose.
      const name = column.postgres?.sequence?.name ?? `${table.name}_${column.name}_seq`;
      if (column.autoIncrement || /serial/i.test(column.type)) owners.set(nameKey({ ...table, name }), table);
    }
  }
  for (const object of sequences) owners.set(nameKey(object), hostOf({ kind: 'sequence', object }));
  return owners;
}

/** The kind and the name of each part that a filter can leave out. */
export function partsOf(table: Table): (readonly [kind: string, name: string | undefined])[] {
  const { columns: column, uniques: unique, checks: check, foreignKeys: foreignKey } = table;
  const lists = { column, unique, check, foreignKey, exclusion: table.exclusions, index: table.indexes };
  return Object.entries(lists).flatMap(([kind, parts]) => parts.map(({ name }) => [kind, name] as const));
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
