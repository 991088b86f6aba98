import type { QualifiedName } from './common.ts';
import type { Domain, Enum, Extension, Grant, Namespace, Policy, Sequence, UserType, View } from './objects.ts';
import type { SqlObject } from './sql-object.ts';
import type { Check, Column, Exclusion, ForeignKey, Index, Key, Table } from './table.ts';

interface Whole<Kind, Definition> {
  readonly kind: Kind;
  readonly object: Definition;
}

interface Part<Kind, Definition> extends Whole<Kind, Definition> {
  /** The table that it belongs to; for an index, that may be a materialized view. */
  readonly table: QualifiedName;
}

/** An object, with where it belongs. */
export type Subject =
  | Whole<'schema', Namespace>
  | Whole<'extension', Extension>
  | Whole<'enum', Enum>
  | Whole<'domain', Domain>
  | Whole<'type', UserType>
  | Whole<'sequence', Sequence>
  | Whole<'table', Table>
  | Whole<'view', View>
  | Whole<'sqlObject', SqlObject>
  | Whole<'policy', Policy>
  | Whole<'grant', Grant>
  | Part<'column', Column>
  | Part<'primaryKey', Key>
  | Part<'unique', Key>
  | Part<'check', Check>
  | Part<'foreignKey', ForeignKey>
  | Part<'exclusion', Exclusion>
  | Part<'index', Index>;

export type SubjectOf<Kind extends Subject['kind']> = Extract<Subject, { kind: Kind }>;

/** The typed reading of a DDL operation. Rules write edits, and renderers and folding read them. */
export type Edit =
  /** A table is created with all the parts that its definition lists. */
  | { readonly action: 'create'; readonly subject: Subject }
  /**
   * `attributes` are the keys that take their value from the subject, such as `type`, `comment` or `mysql.engine`.
   * A table is carried without its parts; any other subject is carried whole.
   */
  | { readonly action: 'alter'; readonly subject: Subject; readonly attributes: readonly string[] }
  /** Only what identifies the subject is carried, and whether a view is materialized. */
  | { readonly action: 'drop'; readonly subject: Subject }
  /** The subject has its old name. A column is carried whole, since MySQL 5.7 must repeat its definition. */
  | { readonly action: 'rename'; readonly subject: Subject; readonly newName: string };
