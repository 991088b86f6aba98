import type { Modifiers } from '../../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Subject } from '../../../core/schema/edit.ts';
import { toOperation } from '../../../core/schema/operations/to-operation.ts';
import { withOptions } from '../model/parts.ts';
import type { ShadowedSchema } from '../reconcile/hidden.ts';
import { isRoutine } from '../syntax/statements.ts';
import type { Context } from './steps.ts';

/** The object without the planner's hints, and without an owner that it would have anyway. */
export function withoutHints<T extends Subject['object']>(object: T, { catalog }: Context): T {
  const {
    renamedFrom: _old,
    backfill: _fill,
    using,
    ...rest
  } = object as { renamedFrom?: string; backfill?: string; using?: string; postgres?: { owner?: string } };
  // Only on a column is `using` a hint.
  const kept = using === undefined || 'type' in object ? rest : { ...rest, using };
  return (
    kept.postgres?.owner !== undefined && kept.postgres.owner === catalog.details?.role
      ? withOptions(kept, { owner: undefined })
      : kept
  ) as T;
}

/** A routine or a type with the name of a built-in one must be named with its schema. */
function qualifyIfShadowed(subject: Subject, { catalog, schemas }: Context): Subject {
  const { kind, object } = subject;
  const isLookedUp =
    kind === 'sqlObject'
      ? isRoutine(object.kind)
      : kind === 'grant'
        ? object.on !== 'schema'
        : ['enum', 'domain', 'type'].includes(kind);
  const hidden = [catalog.details?.hiddenNames, (schemas.desired as ShadowedSchema).hiddenNames];
  if (!isLookedUp || !hidden.some((names) => names?.includes(object.name ?? ''))) return subject;
  return {
    ...subject,
    object: { ...object, schema: (object as QualifiedName).schema ?? catalog.defaultSchema },
  } as Subject;
}

export function creating(subject: Subject, context: Context, modifiers?: Modifiers): ServerOperation {
  return toOperation(
    {
      action: 'create',
      subject: qualifyIfShadowed({ ...subject, object: withoutHints(subject.object, context) } as Subject, context),
    },
    context.target,
    modifiers,
  );
}

export function dropping(subject: Subject, context: Context, modifiers?: Modifiers): ServerOperation {
  return toOperation({ action: 'drop', subject: qualifyIfShadowed(subject, context) }, context.target, modifiers);
}

export function renaming(subject: Subject, newName: string, context: Context): ServerOperation {
  return toOperation({ action: 'rename', subject: qualifyIfShadowed(subject, context), newName }, context.target);
}

/** Gives no operation if no attribute is named. */
export function altering(
  subject: Subject,
  attributes: readonly (string | false | undefined)[],
  context: Context,
  modifiers?: Modifiers,
): ServerOperation[] {
  const stated = attributes.filter((attribute) => typeof attribute === 'string');
  return stated.length > 0
    ? [
        toOperation(
          { action: 'alter', subject: qualifyIfShadowed(subject, context), attributes: stated },
          context.target,
          modifiers,
        ),
      ]
    : [];
}
