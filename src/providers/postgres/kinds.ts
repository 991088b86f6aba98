import { kindList, type Kind, type KindEntry, type SectionOf } from '../../core/schema/kinds.ts';
import type { ObjectOf } from '../../core/schema/objects.ts';
import type { Schema } from '../../core/schema/schema.ts';
import type { PostgresKind } from './kinds/kind.ts';
import { policy } from './kinds/policy.ts';
import { textSearchConfiguration } from './kinds/text-search-configuration.ts';
import { textSearchDictionary } from './kinds/text-search-dictionary.ts';

/** The kinds that have a file of their own. Every stage of the provider takes them from here. */
const files = { policy, textSearchDictionary, textSearchConfiguration };

export type ListedKind = keyof typeof files;
export type ListedObject = ObjectOf<ListedKind>;
export type Listed = KindEntry & PostgresKind<ListedKind, unknown> & { readonly kind: ListedKind };

export const listedKinds = kindList.flatMap((entry) =>
  entry.kind in files ? ({ ...entry, ...files[entry.kind as ListedKind] } as Listed) : [],
);

/** One part of each file, by kind. */
export function partOfEach<Part extends keyof PostgresKind<Kind>>(
  part: Part,
): { [K in ListedKind]: PostgresKind<K>[Part] } {
  return Object.fromEntries(listedKinds.map((listed) => [listed.kind, listed[part]])) as never;
}

type Lists = Pick<Schema, SectionOf<ListedKind>>;

export function listsOf(listOf: (listed: Listed) => readonly ListedObject[], among = listedKinds): Lists {
  return Object.fromEntries(among.map((listed) => [listed.section, listOf(listed)])) as Lists;
}

/** The lists of these kinds, each as `map` gives it. One that the schema lacks stays absent. */
export function mapListed(
  schema: Schema,
  map: (objects: readonly ListedObject[], listed: Listed) => readonly ListedObject[],
): Lists {
  const stated = listedKinds.filter(({ section }) => schema[section]);
  return listsOf((listed) => map(listedIn(schema, listed), listed), stated);
}

export function listedIn(schema: Schema, { section }: Listed): readonly ListedObject[] {
  return (schema[section] ?? []) as readonly ListedObject[];
}
