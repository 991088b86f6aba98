import type { Annotated, QualifiedName, Renamable } from './common.ts';

/** A literal is the value's own text, which the provider quotes as the column's type needs. */
export type DefaultValue = { readonly literal: string } | { readonly sql: string };

export interface Column extends Annotated<'column'>, Renamable {
  readonly name: string;
  /** SQL text. Empty for SQLite's untyped columns. */
  readonly type: string;
  readonly notNull?: boolean;
  readonly default?: DefaultValue;
  readonly autoIncrement?: boolean;
  readonly generated?: { readonly sql: string; readonly stored?: boolean };
  readonly collation?: string;
  /** An unnamed check written on the column. MariaDB keeps it there; elsewhere it is one of the table's. */
  readonly check?: string;
  /** SQL that gives a value to rows that would have none. */
  readonly backfill?: string;
  /** SQL that converts the old value. As a spec gives it, it names no former type. A rule sees it only if it acts. */
  readonly using?: string;
  /** The entries of a spec's `using` that name a former type. The planner chooses among them. */
  readonly usingFrom?: readonly Conversion[];
}

export interface Conversion {
  /** The type that it converts. trueup's own conversions have none, and act on any change of type. */
  readonly from?: string;
  readonly sql: string;
}

/** A column's `using` as documents have it: one list. */
export function conversionsOf({
  using,
  usingFrom,
}: Pick<Column, 'using' | 'usingFrom'>): readonly Conversion[] | undefined {
  return using === undefined ? usingFrom : [...(usingFrom ?? []), { sql: using }];
}

/** The reverse of `conversionsOf`. A second entry with no type stays in the list, for validation to find. */
export function conversionHints(entries: readonly Conversion[]): Pick<Column, 'using' | 'usingFrom'> {
  const plain = entries.find(({ from }) => from === undefined);
  const usingFrom = entries.filter((entry) => entry !== plain);
  return { ...(plain && { using: plain.sql }), ...(usingFrom.length > 0 && { usingFrom }) };
}

/** The column's hints for converting values, with each former type and each expression mapped. */
export function mapConversions(
  { using, usingFrom }: Column,
  mapSql: (sql: string) => string,
  mapType = (type: string): string => type,
): Pick<Column, 'using' | 'usingFrom'> {
  return {
    ...(using !== undefined && { using: mapSql(using) }),
    ...(usingFrom && {
      usingFrom: usingFrom.map(({ from, sql }) => ({ from: from && mapType(from), sql: mapSql(sql) })),
    }),
  };
}

/** One part of a key or index: a column (`name`) or an expression (`sql`). */
export interface KeyPart {
  readonly name?: string;
  readonly sql?: string;
  readonly order?: 'asc' | 'desc';
  readonly nulls?: 'first' | 'last';
  /** The length of an indexed prefix. */
  readonly length?: number;
  readonly collation?: string;
  /** SQL text, with its parameters if it has any. */
  readonly opclass?: string;
}

/** `immediate` is DEFERRABLE INITIALLY IMMEDIATE. */
export type Deferral = 'immediate' | 'deferred';

/** A primary key or a unique constraint. */
export interface Key extends Annotated<'key'> {
  readonly name?: string;
  readonly columns: readonly KeyPart[];
  readonly include?: readonly string[];
  readonly deferrable?: Deferral;
}

export interface Check extends Annotated<'check'> {
  readonly name?: string;
  readonly sql: string;
}

export type ReferentialAction = 'no action' | 'restrict' | 'cascade' | 'set null' | 'set default';

export interface ForeignKey extends Annotated<'foreignKey'> {
  readonly name?: string;
  readonly columns: readonly string[];
  /** No `columns` means the other table's primary key. */
  readonly references: { readonly schema?: string; readonly table: string; readonly columns?: readonly string[] };
  readonly onDelete?: ReferentialAction;
  readonly onUpdate?: ReferentialAction;
  readonly match?: 'simple' | 'full' | 'partial';
  readonly deferrable?: Deferral;
}

export interface Exclusion extends Annotated<'exclusion'> {
  readonly name?: string;
  /** All that follows EXCLUDE, such as `USING gist (room WITH =, during WITH &&)`. */
  readonly sql: string;
}

export interface Index extends Annotated<'index'>, Renamable {
  readonly name: string;
  readonly columns: readonly KeyPart[];
  readonly unique?: boolean;
  /** In lower case: `btree`, `hash`, `gin`, `fulltext`, `spatial` and so on. */
  readonly method?: string;
  readonly include?: readonly string[];
  readonly where?: string;
}

/** Rows that a table must hold, matched by key. Values keep the spelling that they had in the spec. */
export interface ReferenceRows {
  /** Column name and value, for each row written in the spec. */
  readonly values?: readonly (readonly (readonly [column: string, value: string | null])[])[];
  /** A CSV or libgda XML file. Relative to the spec that names it, until the spec is loaded. */
  readonly file?: string;
  /** The file's, unless it marks or declares its own. */
  readonly encoding?: string;
  /** The primary key unless given. */
  readonly key?: readonly string[];
  /** Whether rows that are not listed are deleted. */
  readonly complete?: boolean;
}

export interface Table extends QualifiedName, Annotated<'table'>, Renamable {
  readonly columns: readonly Column[];
  readonly primaryKey?: Key;
  readonly uniques: readonly Key[];
  readonly checks: readonly Check[];
  readonly foreignKeys: readonly ForeignKey[];
  readonly exclusions: readonly Exclusion[];
  readonly indexes: readonly Index[];
  readonly rows?: ReferenceRows;
}

export function emptyTable({ schema, name }: QualifiedName): Table {
  const parts = { columns: [], uniques: [], checks: [], foreignKeys: [], exclusions: [], indexes: [] };
  return schema === undefined ? { name, ...parts } : { schema, name, ...parts };
}

export function referencedTable({ references }: ForeignKey): QualifiedName {
  return { schema: references.schema, name: references.table };
}
