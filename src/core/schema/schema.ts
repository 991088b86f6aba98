import type { QualifiedName } from './common.ts';
import type { WholeSubject } from './edit.ts';
import { kindList, type Kind, type KindEntry, type KindWith, type SectionOf } from './kinds.ts';
import type { ObjectOf } from './objects.ts';

type Lists<Kinds extends Kind> = { readonly [K in Kinds as SectionOf<K>]: readonly ObjectOf<K>[] };
type Stated = KindWith<'onlyWhenStated'>;

/**
 * A database's structure, as a spec wants it or as a server has it. Plain immutable data that survives JSON. The list
 * of a kind that is managed only when stated is absent if it is not managed.
 */
export type Schema = Lists<Exclude<Kind, Stated>> & Partial<Lists<Stated>> & { readonly [SELF_CONTAINED]?: true };

/** Marks a spec that an empty database was built from, and that therefore holds all that its objects need. */
export const SELF_CONTAINED = Symbol('self-contained');

/** What code that serves every kind may assume of an object. A default privilege has no name. */
export type AnyObject = Partial<QualifiedName> & { readonly table?: string };

/** A schema with the list that `listOf` gives for each kind, unless that is undefined. */
export function buildSchema(listOf: (entry: KindEntry) => readonly AnyObject[] | undefined): Schema {
  const lists = kindList.map((entry) => [entry.section, listOf(entry)] as const);
  return Object.fromEntries(lists.filter(([, objects]) => objects)) as Schema;
}

export const emptySchema: Schema = Object.freeze(
  buildSchema(({ onlyWhenStated }) => (onlyWhenStated ? undefined : [])),
);

export function objectsOf(schema: Schema, { section }: KindEntry): readonly AnyObject[] {
  return schema[section] ?? [];
}

/** Every object with its kind, in the order of the table of kinds. */
export function subjectsOf(schema: Schema, entries = kindList): WholeSubject[] {
  return entries.flatMap((entry) =>
    objectsOf(schema, entry).map((object) => ({ kind: entry.kind, object }) as WholeSubject),
  );
}

/** The schema with each object as `map` gives it, less those for which that is undefined. */
export function mapSchema(
  schema: Schema,
  map: (subject: WholeSubject, entry: KindEntry) => AnyObject | undefined,
): Schema {
  return buildSchema((entry) =>
    schema[entry.section]?.flatMap((object) => map({ kind: entry.kind, object } as WholeSubject, entry) ?? []),
  );
}

/** The names of the schemas that hold an object, with undefined for the default one. */
export function schemasInUse(schema: Schema): Set<string | undefined> {
  const held = kindList.filter(({ kind, home }) => home === 'schema' && kind !== 'grant');
  return new Set(held.flatMap((entry) => objectsOf(schema, entry).map((object) => object.schema)));
}

export function holdsAnything(schema: Schema): boolean {
  return kindList.some((entry) => objectsOf(schema, entry).length > 0);
}

/** The structure alone, without the rows that its tables list. */
export function withoutRows(schema: Schema): Schema {
  if (!schema.tables.some((table) => table.rows)) return schema;
  return { ...schema, tables: schema.tables.map((table) => ({ ...table, rows: undefined })) };
}
