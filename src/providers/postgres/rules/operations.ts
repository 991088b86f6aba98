import type { Modifiers } from '../../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Edit, Subject } from '../../../core/schema/edit.ts';
import { isTypeKind } from '../../../core/schema/kinds.ts';
import { toOperation } from '../../../core/schema/operations/to-operation.ts';
import type { Column } from '../../../core/schema/table.ts';
import { withOptions, type Owned } from '../model/parts.ts';
import type { ShadowedSchema } from '../reconcile/hidden.ts';
import { isRoutine } from '../syntax/statements.ts';
import type { Context } from './steps.ts';

/** The attributes to alter. False or undefined stands for one that stays as it is. */
export type Attributes = readonly (string | false | undefined)[];

type Hinted = Owned & Pick<Column, 'renamedFrom' | 'backfill' | 'using'>;

/** The object without the planner's hints, and without an owner that it would have anyway. */
export function withoutHints<T extends Subject['object']>(object: T, { catalog }: Context): T {
  const { renamedFrom: _old, backfill: _fill, using, ...rest } = object as Hinted;
  // Only on a column is `using` a hint.
  const kept = using === undefined || 'type' in object ? rest : { ...rest, using };
  const isUsualOwner = kept.postgres?.owner !== undefined && kept.postgres.owner === catalog.details?.role;
  return (isUsualOwner ? withOptions(kept, { owner: undefined }) : kept) as T;
}

/** A routine or a type with the name of a built-in one must be named with its schema. */
function qualifyIfShadowed(subject: Subject, { catalog, schemas }: Context): Subject {
  const { kind, object } = subject;
  const isLookedUp =
    kind === 'sqlObject' ? isRoutine(object.kind) : kind === 'grant' ? object.on !== 'schema' : isTypeKind(kind);
  const hidden = [catalog.details?.hiddenNames, (schemas.desired as ShadowedSchema).hiddenNames];
  if (!isLookedUp || !hidden.some((names) => names?.includes(object.name ?? ''))) return subject;
  const { schema = catalog.defaultSchema } = object as QualifiedName;
  return { ...subject, object: { ...object, schema } } as Subject;
}

function operationOf(edit: Edit, context: Context, modifiers?: Modifiers): ServerOperation {
  return toOperation({ ...edit, subject: qualifyIfShadowed(edit.subject, context) }, context.target, modifiers);
}

export function creating(subject: Subject, context: Context, modifiers?: Modifiers): ServerOperation {
  const plain = { ...subject, object: withoutHints(subject.object, context) } as Subject;
  return operationOf({ action: 'create', subject: plain }, context, modifiers);
}

export function dropping(subject: Subject, context: Context, modifiers?: Modifiers): ServerOperation {
  return operationOf({ action: 'drop', subject }, context, modifiers);
}

export function renaming(subject: Subject, newName: string, context: Context): ServerOperation {
  return operationOf({ action: 'rename', subject, newName }, context);
}

/** Gives no operation if no attribute is named. */
export function altering(
  subject: Subject,
  given: Attributes,
  context: Context,
  modifiers?: Modifiers,
): ServerOperation[] {
  const attributes = given.filter((attribute) => typeof attribute === 'string');
  return attributes.length > 0 ? [operationOf({ action: 'alter', subject, attributes }, context, modifiers)] : [];
}
