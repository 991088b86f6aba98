import type { QualifiedName } from './common.ts';
import type { Kind } from './kinds.ts';
import type { ObjectOf } from './objects.ts';
import type { Check, Column, Exclusion, ForeignKey, Index, Key } from './table.ts';

export interface Whole<K, Definition> {
  readonly kind: K;
  readonly object: Definition;
}

export interface Part<K, Definition> extends Whole<K, Definition> {
  /** The table that it belongs to; for an index, that may be a materialized view. */
  readonly table: QualifiedName;
}

export type WholeSubject = { [K in Kind]: Whole<K, ObjectOf<K>> }[Kind];

/** An object, with where it belongs. */
export type Subject =
  | WholeSubject
  | Part<'column', Column>
  | Part<'primaryKey', Key>
  | Part<'unique', Key>
  | Part<'check', Check>
  | Part<'foreignKey', ForeignKey>
  | Part<'exclusion', Exclusion>
  | Part<'index', Index>;

export type SubjectOf<K extends Subject['kind']> = Extract<Subject, { kind: K }>;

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
