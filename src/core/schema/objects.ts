import type { Annotated, QualifiedName, Renamable } from './common.ts';
import type { Check, DefaultValue, Index } from './table.ts';

/** What SQL calls a schema. */
export interface Namespace extends Annotated<'namespace'> {
  readonly name: string;
}

export interface Extension extends QualifiedName, Annotated<'extension'> {
  /** Any installed version will do unless this is given. */
  readonly version?: string;
}

export interface Enum extends QualifiedName, Annotated<'enum'> {
  readonly values: readonly string[];
}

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

/** `schema` is the table's. */
export interface Policy extends QualifiedName, Annotated<'policy'> {
  readonly table: string;
  readonly command?: 'all' | 'select' | 'insert' | 'update' | 'delete';
  readonly restrictive?: boolean;
  readonly roles?: readonly string[];
  readonly using?: string;
  readonly check?: string;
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
  /** A role, or `public`. */
  readonly to: string;
  /** In lower case. */
  readonly privileges: readonly string[];
  /** Those of `privileges` that the role may pass on. */
  readonly grantable?: readonly string[];
}
