import { nameKey, type QualifiedName } from '../../../core/schema/common.ts';
import type { SubjectOf } from '../../../core/schema/edit.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import type { Index, Key, Table } from '../../../core/schema/table.ts';
import { append, indexBy, memoized } from '../../../support/collections.ts';
import { readName } from '../syntax.ts';
import { ids } from './ids.ts';

/** A part of a table that is an index, or has one behind it. */
export type Indexed = SubjectOf<'primaryKey' | 'unique' | 'exclusion' | 'index'>;

export type TablePart = Indexed | SubjectOf<'check' | 'foreignKey'>;

export function nameOf({ schema, name }: QualifiedName): QualifiedName {
  return schema === undefined ? { name } : { schema, name };
}

export function indexedParts(of: Table): Indexed[] {
  const table = nameOf(of);
  return [
    ...(of.primaryKey ? [{ kind: 'primaryKey', table, object: of.primaryKey } as const] : []),
    ...of.uniques.map((object) => ({ kind: 'unique', table, object }) as const),
    ...of.exclusions.map((object) => ({ kind: 'exclusion', table, object }) as const),
    ...of.indexes.map((object) => ({ kind: 'index', table, object }) as const),
  ];
}

/** Its constraints and its indexes. */
export function partsOf(of: Table): TablePart[] {
  const table = nameOf(of);
  return [
    ...indexedParts(of),
    ...of.checks.map((object) => ({ kind: 'check', table, object }) as const),
    ...of.foreignKeys.map((object) => ({ kind: 'foreignKey', table, object }) as const),
  ];
}

export function withIndexedParts(table: Table, parts: readonly Indexed[]): Table {
  return {
    ...table,
    primaryKey: parts.find((part) => part.kind === 'primaryKey')?.object,
    uniques: parts.flatMap((part) => (part.kind === 'unique' ? part.object : [])),
    exclusions: parts.flatMap((part) => (part.kind === 'exclusion' ? part.object : [])),
    indexes: parts.flatMap((part) => (part.kind === 'index' ? part.object : [])),
  };
}

/** The options of any indexed part. */
type IndexOptions = NonNullable<Index['postgres'] & Key['postgres']>;

export function indexOptions({ object }: Indexed): IndexOptions {
  return object.postgres ?? {};
}

/** Whether it has only bare columns, and so no SQL that the server reads for their types. */
export function isPlainIndex({ columns, where }: Index): boolean {
  return where === undefined && columns.every(({ sql, opclass, collation }) => !(sql ?? opclass ?? collation));
}

/** Whether the table has an index that is marked so. It can have only one. */
export function hasIndexWith(table: Table, option: 'cluster' | 'replicaIdentity'): boolean {
  return indexedParts(table).some((part) => indexOptions(part)[option]);
}

/** A copy of the part, with these properties and options. */
export function amended<P extends Indexed>(part: P, properties: object, options: IndexOptions = {}): P {
  return { ...part, object: withOptions({ ...part.object, ...properties }, options) };
}

/** Options that are given as undefined are removed. */
export function withOptions<T extends { readonly postgres?: object }>(object: T, options: object | undefined): T {
  const { postgres, ...rest } = object;
  const merged = present({ ...postgres, ...options });
  return (merged ? { ...rest, postgres: merged } : rest) as T;
}

/** The properties that are neither undefined nor false, or undefined if there are none. */
export function present<T extends object>(object: T): T | undefined {
  let kept: Partial<T> | undefined;
  for (const key in object)
    if (object[key] !== undefined && object[key] !== false) (kept ??= {} as Partial<T>)[key] = object[key];
  return kept as T | undefined;
}

export function parentNames({ postgres }: Table): QualifiedName[] {
  return (postgres?.partitionOf === undefined ? (postgres?.inherits ?? []) : [postgres.partitionOf]).map((sql) =>
    readName(sql),
  );
}

export function isPartition(table: Table | undefined): boolean {
  return table?.postgres?.partitionOf !== undefined;
}

export function isPartitioned(table: Table | undefined): boolean {
  return table?.postgres?.partitionBy !== undefined;
}

/** One side's tables, with who descends from whom by partitioning or inheritance. */
export class Families {
  readonly #tables: ReadonlyMap<string, Table>;
  readonly #parents = new Map<string, Table[]>();
  readonly #children = new Map<string, Table[]>();

  static readonly #ofTables = memoized((tables: readonly Table[]) => new Families(tables));

  static of({ tables }: Pick<Schema, 'tables'>): Families {
    return Families.#ofTables(tables);
  }

  private constructor(tables: readonly Table[]) {
    this.#tables = indexBy(tables, nameKey);
    for (const table of tables) {
      for (const parent of parentNames(table).flatMap((name) => this.get(name) ?? [])) {
        append(this.#parents, nameKey(table), parent);
        append(this.#children, nameKey(parent), table);
      }
    }
  }

  get(name: QualifiedName): Table | undefined {
    return this.#tables.get(nameKey(name));
  }

  parents(name: QualifiedName): readonly Table[] {
    return this.#parents.get(nameKey(name)) ?? [];
  }

  children(name: QualifiedName): readonly Table[] {
    return this.#children.get(nameKey(name)) ?? [];
  }

  isAlone(name: QualifiedName): boolean {
    return this.parents(name).length + this.children(name).length === 0;
  }

  ancestors(name: QualifiedName): Table[] {
    return this.parents(name).flatMap((parent) => [parent, ...this.ancestors(parent)]);
  }

  descendants(name: QualifiedName): Table[] {
    return this.children(name).flatMap((child) => [child, ...this.descendants(child)]);
  }

  /** The table with all that are above or below it. */
  lineage<Name extends QualifiedName>(table: Name): (Name | Table)[] {
    return [table, ...this.ancestors(table), ...this.descendants(table)];
  }

  /** The ids of the nodes that tie these tables to their parents. */
  links(tables: readonly QualifiedName[]): string[] {
    return tables.flatMap((table) => this.parents(table).map((parent) => ids.link(table, parent)));
  }
}

/** Maps tables so that each sees its parents as they were mapped. The order of the list stays. */
export function mapParentsFirst(
  tables: readonly Table[],
  map: (table: Table, parents: readonly Table[]) => Table,
): Table[] {
  const families = Families.of({ tables });
  const mapped = new Map<Table, Table>();
  const visit = (table: Table): Table => {
    let result = mapped.get(table);
    if (!result) mapped.set(table, (result = map(table, families.parents(table).map(visit))));
    return result;
  };
  return tables.map(visit);
}

/** Any object, as far as its comment and its options go. */
export interface Annotated {
  readonly comment?: string;
  readonly postgres?: object;
}

export interface Owned {
  readonly postgres?: { readonly owner?: string };
}
