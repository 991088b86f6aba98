import type { Annotated, QualifiedName } from './common.ts';
import type { sqlKinds } from './kinds.ts';

export type SqlObjectKind = keyof typeof sqlKinds;

export interface SqlObject extends QualifiedName, Annotated<'sqlObject'> {
  readonly kind: SqlObjectKind;
  /** The whole CREATE statement. */
  readonly sql: string;
  /** What a trigger or a rule is on. A spec may leave it out, as the statement says it. */
  readonly table?: string;
  /** The argument types that tell overloads apart. A spec may leave them out, as the statement says them. */
  readonly arguments?: string;
}
