import type { EngineName } from '../../support/engines.ts';
import { plural } from '../../support/words.ts';
import type { QualifiedName } from './common.ts';
import type { Subject, WholeSubject } from './edit.ts';
import { kindNamed } from './kinds.ts';

/** The kind as filters and specs name it, which for an SQL object is `function`, `trigger` and so on. */
export function kindOf({ kind, object }: Subject): string {
  return kind === 'sqlObject' ? object.kind : kind;
}

/** The table or view that an object is on, with the column if it belongs to one. */
export function hostOf({ kind, object }: WholeSubject): (QualifiedName & { readonly column?: string }) | undefined {
  const on = (name: string | undefined, column?: string): ReturnType<typeof hostOf> =>
    name === undefined ? undefined : { schema: object.schema, name, column };
  if (kind === 'sequence') return on(object.ownedBy?.table, object.ownedBy?.column);
  if (kind === 'grant') return /^(table|view)$/.test(object.on) ? on(object.name, object.column) : undefined;
  return 'table' in object ? on(object.table) : undefined;
}

/** If the engine has no objects of the subject's kind, what it lacks, as a plural noun. */
export function kindLackedBy(engine: EngineName, subject: Subject): string | undefined {
  const info = kindNamed(kindOf(subject));
  return !info || info.engines.includes(engine) ? undefined : (info.feature ?? plural(info.noun));
}
