import type { Unmanaged } from '../schema/catalog.ts';
import { plural } from '../support/words.ts';
import { ruleFor } from './differ.ts';
import type { Hazard } from './hazard.ts';
import { nounOf, type SchemaNode } from './node.ts';
import type { PlanContext, Rules } from './rule.ts';
import type { Obstacle } from './step.ts';

export interface Guards {
  /** By the id of the object that is dropped. */
  readonly hazards: ReadonlyMap<string, Hazard>;
  readonly obstacles: readonly Obstacle[];
}

/** What no rule sees: a spec that may be incomplete, and what stands on an object but is outside the model. */
export function findGuards(context: PlanContext, rules: Rules<SchemaNode>, unmanaged: readonly Unmanaged[]): Guards {
  const { changes, desired } = context;
  const hazards = new Map<string, Hazard>();
  const obstacles: Obstacle[] = [];
  const lose = (node: SchemaNode, reason: string): void => {
    if (node.parent !== undefined && changes.get(node.parent)?.action === 'drop') return;
    hazards.set(node.id, { kind: 'data-loss', object: node.label, reason });
  };

  const described = new Set(desired.nodes.map(nounOf));
  for (const { action, from } of changes.values()) {
    if (action !== 'drop' || !ruleFor(rules, from).guarded || described.has(nounOf(from))) continue;
    lose(from, `drops the ${nounOf(from)}, and the spec has no ${plural(nounOf(from))}, so it may be incomplete`);
  }
  for (const { kind, label, dependsOn = [] } of unmanaged) {
    for (const change of dependsOn.flatMap((id) => changes.get(id) ?? [])) {
      if (change.action === 'drop') lose(change.from, `also loses the ${kind} ${label}, which trueup does not manage`);
      if (change.action !== 'replace') continue;
      obstacles.push({
        code: 'unmanaged-dependant',
        message: `The ${nounOf(change.from)} ${change.from.label} must be replaced, which would lose the ${kind} ${label}.`,
        hint: 'trueup does not manage that, and so cannot put it back. Remove it first, or make this change by hand.',
      });
    }
  }
  return { hazards, obstacles };
}
