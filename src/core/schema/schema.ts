import type { Domain, Enum, Extension, Grant, Namespace, Policy, Sequence, UserType, View } from './objects.ts';
import type { SqlObject } from './sql-object.ts';
import type { Table } from './table.ts';

/** A database's structure, as a spec wants it or as a server has it. Plain immutable data that survives JSON. */
export interface Schema {
  readonly schemas: readonly Namespace[];
  readonly extensions: readonly Extension[];
  readonly enums: readonly Enum[];
  readonly domains: readonly Domain[];
  readonly types: readonly UserType[];
  readonly sequences: readonly Sequence[];
  readonly tables: readonly Table[];
  readonly views: readonly View[];
  /** Where an engine fires triggers in a set order, that is their order here. */
  readonly sqlObjects: readonly SqlObject[];
  readonly policies: readonly Policy[];
  /** Absent when grants are not managed. */
  readonly grants?: readonly Grant[];
}

export const emptySchema: Schema = Object.freeze({
  schemas: [],
  extensions: [],
  enums: [],
  domains: [],
  types: [],
  sequences: [],
  tables: [],
  views: [],
  sqlObjects: [],
  policies: [],
});

export function holdsAnything(schema: Schema): boolean {
  return Object.values(schema).some((objects: readonly unknown[] | undefined) => objects?.length);
}

/** The structure alone, without the rows that its tables list. */
export function withoutRows(schema: Schema): Schema {
  if (!schema.tables.some((table) => table.rows)) return schema;
  return { ...schema, tables: schema.tables.map((table) => ({ ...table, rows: undefined })) };
}
