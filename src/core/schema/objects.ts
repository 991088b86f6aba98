import type { Annotated, QualifiedName, Renamable } from './common.ts';
import type { Kind, kinds, KindWith } from './kinds.ts';
import type { ValueOf } from './options/option.ts';
import type { SqlObject } from './sql-object.ts';
import type { Check, DefaultValue, Index, Table } from './table.ts';

/** The types of the kinds whose entries list no `fields`. */
interface NestedObjects {
  domain: Domain;
  type: UserType;
  sequence: Sequence;
  table: Table;
  view: View;
  sqlObject: SqlObject;
  grant: Grant;
}

type FieldsOf<Fields> = {
  readonly [Key in keyof Fields as Fields[Key] extends { required: true } ? Key : never]: ValueOf<Fields[Key]>;
} & { readonly [Key in keyof Fields]?: ValueOf<Fields[Key]> };

/** An object of one kind. For one that is on a table, `schema` is the table's. */
export type ObjectOf<K extends Kind> =
  K extends KindWith<'fields'>
    ? QualifiedName & Annotated<K> & FieldsOf<(typeof kinds)[K]['fields']>
    : NestedObjects[Exclude<K, KindWith<'fields'>>];

/** What SQL calls a schema. */
export type Namespace = ObjectOf<'schema'>;
export type Extension = ObjectOf<'extension'>;
export type Enum = ObjectOf<'enum'>;

export interface Domain extends QualifiedName, Annotated<'domain'> {
  readonly type: string;
  readonly notNull?: boolean;
  readonly default?: DefaultValue;
  readonly collation?: string;
  readonly checks: readonly Check[];
}

export interface Attribute {
  readonly name: string;
  readonly type: string;
  readonly collation?: string;
  readonly comment?: string;
}

/** A composite type (`attributes`) or a range type (`range`). */
export interface UserType extends QualifiedName, Annotated<'type'> {
  readonly attributes?: readonly Attribute[];
  /** What stands in the parentheses of AS RANGE, such as `subtype = float8`. */
  readonly range?: string;
}

/** Numbers are decimal text, since they may need 64 bits. */
export interface Sequence extends QualifiedName, Annotated<'sequence'>, Renamable {
  readonly type?: string;
  readonly start?: string;
  readonly increment?: string;
  readonly min?: string;
  readonly max?: string;
  readonly cache?: string;
  readonly cycle?: boolean;
  /** A column of a table in the sequence's own schema. */
  readonly ownedBy?: { readonly table: string; readonly column: string };
}

export interface ViewColumn extends Annotated<'viewColumn'> {
  readonly name: string;
}

export interface View extends QualifiedName, Annotated<'view'>, Renamable {
  /** The query alone. */
  readonly sql: string;
  /** Names for the query's first columns, in order. */
  readonly columns?: readonly ViewColumn[];
  readonly materialized?: boolean;
  readonly checkOption?: 'local' | 'cascaded';
  /** Of a materialized view. */
  readonly indexes?: readonly Index[];
}

/**
 * All that one role may do with one object. A role with no entry has what the engine gives by default, so an empty
 * list of privileges takes a default away.
 */
export interface Grant {
  /** `table`, `sequence`, `function`, `schema`, `type` and so on; for default privileges, the plural. */
  readonly on: string;
  readonly schema?: string;
  /** Absent for default privileges. */
  readonly name?: string;
  readonly arguments?: string;
  readonly column?: string;
  /** Makes this a default privilege, on objects that this role creates. */
  readonly defaultFor?: string;
  /** @internal The extension that the object belongs to. The catalog says so, and a spec need not. */
  readonly extension?: string;
  /** A role, or `public`. */
  readonly to: string;
  /** In lower case. */
  readonly privileges: readonly string[];
  /** Those of `privileges` that the role may pass on. */
  readonly grantable?: readonly string[];
}
