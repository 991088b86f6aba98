import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { Identity } from '../../../core/schema/identity.ts';
import { hazard, type HazardKind } from '../../../planner/hazard.ts';
import type { Difference, PlanContext, Rule } from '../../../planner/rule.ts';
import type { Step } from '../../../planner/step.ts';
import type { Details } from '../catalog.ts';
import { marks } from '../model/ids.ts';
import type { NodeOf, PostgresNode } from '../nodes.ts';
import { indirectNeeds } from './indirect-needs.ts';
import { altering, creating, dropping, renaming, type Attributes } from './operations.ts';

export type Context = PlanContext<PostgresNode, Details>;
export type RuleOf<Kind extends PostgresNode['kind']> = Rule<NodeOf<Kind>, PostgresNode, Details>;
export type DifferenceOf<Kind extends PostgresNode['kind']> = Difference<NodeOf<Kind>, PostgresNode>;

/** All that a step says besides its operations. */
export type Links = Omit<Step, 'operations'>;
/** False or undefined stands for links that do not apply. */
export type MaybeLinks = Links | false | undefined;
type Given = ServerOperation | readonly ServerOperation[] | false | undefined;

export function isKind(node: PostgresNode | undefined, ...kinds: PostgresNode['kind'][]): boolean {
  return node !== undefined && kinds.includes(node.kind);
}

/** A step with no links but those stated. Later lists add to earlier ones. */
export function step(operations: Given | readonly Given[], ...links: MaybeLinks[]): Step {
  const result: Record<string, unknown> = { produces: [], requires: [], destroys: [], releases: [] };
  for (const [key, value] of links.flatMap((one) => (one ? Object.entries(one) : []))) {
    const earlier = result[key];
    if (value !== undefined) result[key] = Array.isArray(earlier) ? earlier.concat(value) : value;
  }
  return { ...result, operations: [operations].flat(2).filter((operation) => typeof operation === 'object') };
}

/** The step, if it has anything to do. */
export function stepIfAny(operations: Given | readonly Given[], ...links: MaybeLinks[]): Step[] {
  const made = step(operations, ...links);
  return made.operations.length > 0 ? [made] : [];
}

/** Adds an empty step where there is none. Otherwise the planner would add one that depends on all the object's neighbours. */
export function orEmptyStep(steps: Step[]): Step[] {
  return steps.length > 0 ? steps : [step([])];
}

export function risk(kind: HazardKind, object: Identity, reason: string): Links {
  return { hazards: [hazard(kind, object, reason)] };
}

export function ownerRisk({ to, changed }: Difference<PostgresNode, PostgresNode>): MaybeLinks {
  return changed.includes('owner') && risk('changes-privileges', to.identity, 'changes the owner');
}

export function dependencyLinks(node: PostgresNode, context: Context): Links {
  const { desired } = context;
  const change = context.changes.get(node.id);
  // What is made anew because a column is retyped may reach that column through a row, and not name it.
  const causes =
    change?.action === 'replace' ? change.causes.flatMap(({ id, kind }) => (kind === 'column' ? id : [])) : [];
  const mayRequire = [...desired.mentions(node), ...indirectNeeds(node, context), ...causes];
  return { requires: desired.dependencies(node), mayRequire };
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

/** The kinds whose definitions an operation can carry. */
type SubjectKind = Exclude<PostgresNode['kind'], 'link' | 'domainCheck'>;

export function createStep(node: NodeOf<SubjectKind>, context: Context, ...links: MaybeLinks[]): Step {
  return step(creating(node.definition, context), createLinks(node, context), ...links);
}

export function dropStep(node: NodeOf<SubjectKind>, context: Context, ...links: MaybeLinks[]): Step {
  return step(dropping(node.definition, context), dropLinks(node, context), ...links);
}

export function alterStep(
  difference: DifferenceOf<SubjectKind>,
  attributes: Attributes,
  context: Context,
  ...links: MaybeLinks[]
): Step {
  const operations = altering(difference.to.definition, attributes, context);
  return step(operations, alterLinks(difference, context), ownerRisk(difference), ...links);
}

/** For a constraint or an index that is there already, perhaps under another name. */
export function renameIfChanged(
  { from, to, changed }: DifferenceOf<'index' | 'check' | 'foreignKey'>,
  context: Context,
): Step[] {
  return stepIfAny(changed.includes('name') && renaming(from.definition, to.definition.object.name ?? '', context), {
    destroys: from.occupies,
    produces: [to.id, ...(to.occupies ?? [])],
  });
}
