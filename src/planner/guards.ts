import type { Unmanaged } from '../core/schema/catalog.ts';
import { nameKey } from '../core/schema/common.ts';
import { plural } from '../support/words.ts';
import type { Comparison } from './comparison.ts';
import { ruleFor } from './differ.ts';
import { hazard, type Hazard } from './hazard.ts';
import { nounOf, titleOf, type SchemaNode } from './node.ts';
import type { Rules } from './rule.ts';
import type { Obstacle } from './step.ts';

export interface Guards {
  /** By the id of the object that is dropped. */
  readonly hazards: ReadonlyMap<string, Hazard>;
  readonly obstacles: readonly Obstacle[];
  readonly lostUnmanaged: readonly Unmanaged[];
}

/** What no rule sees: a spec that may be incomplete, and dependants that are outside the model or the filter. */
export function findGuards({ context, foreign }: Comparison, rules: Rules<SchemaNode>): Guards {
  const { catalog, changes, desired } = context;
  const others = foreign();
  const hazards = new Map<string, Hazard>();
  const obstacles: Obstacle[] = [];
  const isDropped = (id: string | undefined): boolean => changes.get(id ?? '')?.action === 'drop';
  const lose = (node: SchemaNode, reason: string): void => {
    if (!isDropped(node.parent)) hazards.set(node.id, hazard('data-loss', node.identity, reason));
  };

  const described = new Set(desired.nodes.filter(({ id }) => !others.has(id)).map(nounOf));
  for (const change of changes.values()) {
    if (change.action === 'drop' && ruleFor(rules, change.from).guarded && !described.has(nounOf(change.from))) {
      const noun = nounOf(change.from);
      lose(change.from, `drops the ${noun}, and the spec has no ${plural(noun)}, so it may be incomplete`);
    }
    const footing = 'causes' in change && others.has(change.to.id) && change.causes.find(({ id }) => isDropped(id));
    if (!footing) continue;
    obstacles.push({
      code: 'excluded-dependant',
      message: `The ${titleOf(footing)} cannot be dropped, because the ${titleOf(change.to)} needs it and is filtered out.`,
      hint: 'Remove that object first, or let the filter include it.',
    });
  }

  for (const unmanaged of catalog.unmanaged) {
    const { kind, label, dependsOn = [], relation } = unmanaged;
    for (const change of dependsOn.flatMap((id) => changes.get(id) ?? [])) {
      if (change.action !== 'drop' && change.action !== 'replace') continue;
      if (relation === 'dependant') obstacles.push(neededByUnmanaged(change.from, unmanaged));
      if (change.action === 'drop' && !relation)
        lose(change.from, `also loses the ${kind} ${label}, which trueup does not manage`);
      if (change.action === 'drop' || relation === 'dependant') continue;
      obstacles.push({
        code: 'unmanaged-dependant',
        message: `The ${titleOf(change.from)} must be replaced, which would lose the ${kind} ${label}.`,
        hint: 'trueup does not manage that, and so cannot put it back. Remove it first, or make this change by hand.',
      });
    }
  }
  const dropped = [...changes.values()].flatMap(({ action, from }) => (action === 'drop' ? from.identity : []));
  const droppedTables = new Set(dropped.filter(({ kind }) => kind === 'table').map(nameKey));
  const lostUnmanaged = catalog.unmanaged.filter(
    ({ dependsOn = [], owner }) =>
      dependsOn.some((id) => isDropped(id)) || (owner && droppedTables.has(nameKey(owner))),
  );
  return { hazards, obstacles, lostUnmanaged };
}

export function neededByUnmanaged(node: SchemaNode, { kind, label }: Unmanaged): Obstacle {
  return {
    code: 'unmanaged-dependant',
    message: `The ${titleOf(node)} cannot be changed in this way, because the ${kind} ${label} stands on it.`,
    hint: 'trueup does not manage that, and so cannot put it back. Remove it first, or make this change by hand.',
  };
}
