import { labelOf, type Identity } from '../core/schema/identity.ts';

/** Text is compared exactly, `{ sql }` token for token. Absent and false are the same. */
export type Fact = string | boolean | undefined | { readonly sql: string };

/** One object of the fine-grained graph: a table, a column, its default, a constraint, a grant and so on. */
export interface SchemaNode<Kind extends string = string, Definition = unknown> {
  readonly kind: Kind;
  /** Unique, and the same for the same object in the spec and in the database. */
  readonly id: string;
  readonly identity: Identity;
  /** What a plan calls it, if not `kind`: `materialized view`, `foreign key`. */
  readonly noun?: string;
  /** What it is part of. It needs its parent, goes when that goes, and is listed under it in a plan. */
  readonly parent?: string;
  /** For the kind's rule. The planner does not read it. */
  readonly definition: Definition;
  /** What is compared, and shown in a plan when it differs. */
  readonly facts: Readonly<Record<string, Fact>>;
  /** Ids that must exist first, and that cannot be dropped or replaced while this stands. Unknown ids are ignored. */
  readonly dependsOn?: readonly string[];
  /** Ids that it may need, going by its text. They affect only the order, and give way in a cycle. */
  readonly mentions?: readonly string[];
  /** The spec's own `dependsOn`: labels, which the planner turns into ids. */
  readonly declared?: readonly string[];
  /** Keys for names that it holds where several kinds share names, so that a name is freed before it is taken. */
  readonly occupies?: readonly string[];
}

/** An id from a kind and the names that lead to the object. */
export function nodeId(kind: string, ...path: (string | undefined)[]): string {
  return `${kind}\0${path.join('\0')}`;
}

/** Such as `foreign key orders.by_customer`. */
export function titleOf(node: SchemaNode): string {
  return `${nounOf(node)} ${labelOf(node.identity)}`;
}

export function nounOf(node: SchemaNode): string {
  return node.noun ?? node.kind;
}
