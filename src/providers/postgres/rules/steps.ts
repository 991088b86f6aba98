import type { Modifiers } from '../../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { Difference, PlanContext, Rule } from '../../../planner/rule.ts';
import type { Step } from '../../../planner/step.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Subject } from '../../../core/schema/edit.ts';
import { toOperation } from '../../../core/schema/operations/to-operation.ts';
import type { Details } from '../catalog.ts';
import { marks } from '../model/ids.ts';
import type { NodeOf, PostgresNode } from '../nodes.ts';
import { withOptions } from '../model/parts.ts';
import type { ShadowedSchema } from '../reconcile/hidden.ts';
import { isRoutine } from '../syntax/statements.ts';

export type Context = PlanContext<PostgresNode, Details>;
export type RuleOf<Kind extends PostgresNode['kind']> = Rule<NodeOf<Kind>, PostgresNode, Details>;
export type DifferenceOf<Kind extends PostgresNode['kind']> = Difference<NodeOf<Kind>, PostgresNode>;

type Links = Omit<Step, 'operations'>;
type Given = ServerOperation | readonly ServerOperation[] | false | undefined;

export function isKind(node: PostgresNode | undefined, ...kinds: PostgresNode['kind'][]): boolean {
  return node !== undefined && kinds.includes(node.kind);
}

/** A step with no links but those stated. Later lists add to earlier ones. */
export function step(operations: Given | readonly Given[], ...links: (Links | false | undefined)[]): Step {
  const result: Record<string, unknown> = { produces: [], requires: [], destroys: [], releases: [] };
  for (const [key, value] of links.flatMap((one) => (one ? Object.entries(one) : []))) {
    const earlier = result[key];
    if (value !== undefined) result[key] = Array.isArray(earlier) ? earlier.concat(value) : value;
  }
  return { ...result, operations: [operations].flat(2).filter((operation) => typeof operation === 'object') };
}

/** The step, if it has anything to do. */
export function stepIfAny(operations: Given | readonly Given[], ...links: (Links | false | undefined)[]): Step[] {
  const made = step(operations, ...links);
  return made.operations.length > 0 ? [made] : [];
}

/** Adds an empty step where there is none. Otherwise the planner would add one that depends on all the object's neighbours. */
export function orEmptyStep(steps: Step[]): Step[] {
  return steps.length > 0 ? steps : [step([])];
}

export function dependencyLinks(node: PostgresNode, { desired }: Context): Links {
  return { requires: desired.dependencies(node), mayRequire: desired.mentions(node) };
}

export function createLinks(node: PostgresNode, context: Context): Links {
  return { ...dependencyLinks(node, context), produces: [node.id, ...(node.occupies ?? [])] };
}

export function dropLinks(node: PostgresNode, { live }: Context): Links {
  const destroys = [node.id, ...(node.occupies ?? [])];
  return { destroys, releases: live.dependencies(node), produces: [marks.dropped(node.id)] };
}

/** For an alteration after which the object no longer needs some of what it did. */
export function alterLinks({ from, to }: Difference<PostgresNode, PostgresNode>, context: Context): Links {
  const needs = new Set(context.desired.dependencies(to));
  return {
    ...dependencyLinks(to, context),
    produces: [to.id],
    releases: context.live.dependencies(from).filter((id) => !needs.has(id)),
  };
}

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

/** For a constraint or an index that is there already, perhaps under another name. */
export function renameIfChanged(
  { from, to, changed }: Omit<DifferenceOf<'index' | 'check' | 'foreignKey'>, 'causes'>,
  context: Context,
): Step[] {
  return stepIfAny(changed.includes('name') && renaming(from.definition, to.definition.object.name ?? '', context), {
    destroys: from.occupies,
    produces: [to.id, ...(to.occupies ?? [])],
  });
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
