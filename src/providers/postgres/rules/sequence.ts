import { labelOf } from '../../../core/schema/identity.ts';
import { hazard } from '../../../planner/hazard.ts';
import type { Step } from '../../../planner/step.ts';
import { nameKey } from '../../../core/schema/common.ts';
import type { Sequence } from '../../../core/schema/objects.ts';
import { alterable, changedAttributes } from '../decompose/facts.ts';
import { ids, marks } from '../model/ids.ts';
import type { NodeOf } from '../nodes.ts';
import { nameOf } from '../model/parts.ts';
import { briefSequence, counterKeys } from '../model/sequences.ts';
import { carryCounters, counterOf, isCarried, withinBounds } from './counters.ts';
import { finishPrivileges } from './privileges.ts';
import { PlanFacts } from './plan-facts.ts';
import { altering, creating, dropping } from './operations.ts';
import { createLinks, ownerRisk, step, type Context, type RuleOf } from './steps.ts';

function ownerOf({ schema, ownedBy }: Sequence): { table: string; column: string } | undefined {
  const table = ownedBy && { schema, name: ownedBy.table };
  return table && { table: ids.table(table), column: ids.column(table, ownedBy.column) };
}

/** The columns that take their numbers from the sequence. */
function columnsUsing(node: NodeOf<'sequence'>, side: 'live' | 'desired', context: Context): NodeOf<'column'>[] {
  const key = nameKey(node.definition.object);
  return context[side]
    .dependants(node.id)
    .filter((other) => other.kind === 'column')
    .filter((column) => nameKey(counterOf(column, side, context) ?? { name: '' }) === key);
}

function own({ definition }: NodeOf<'sequence'>, context: Context): Step[] {
  const owner = ownerOf(definition.object);
  return owner ? [step(altering(definition, ['ownedBy'], context), { requires: [owner.table, owner.column] })] : [];
}

function disown({ definition: { object } }: NodeOf<'sequence'>, context: Context): Step[] {
  const owner = ownerOf(object);
  if (!owner) return [];
  const unowned = { kind: 'sequence', object: nameOf(object) } as const;
  return [step(altering(unowned, ['ownedBy'], context), { releases: [owner.table, owner.column] })];
}

export const sequenceRule: RuleOf<'sequence'> = {
  create(node, context) {
    const sequence = node.definition.object;
    const { before, after } = carryCounters(sequence, columnsUsing(node, 'desired', context), context);
    const object = { ...briefSequence(sequence), ownedBy: undefined };
    return [
      ...before,
      step(creating({ kind: 'sequence', object }, context), createLinks(node, context)),
      ...finishPrivileges(node, { on: 'sequence', ...nameOf(sequence) }, context),
      ...own(node, context),
      ...after,
    ];
  },

  drop(node, context) {
    const owner = ownerOf(node.definition.object);
    const ownerGoes = PlanFacts.of(context).isDropped(owner?.column);
    const isPrivate = context.live
      .dependants(node.id)
      .every(({ id, kind }) => id === owner?.column || kind === 'grant');
    const isCovered =
      (isPrivate && ownerGoes && !context.desired.has(owner?.column ?? '')) ||
      columnsUsing(node, 'live', context).some((one) => isCarried(one, context));
    const links = {
      destroys: [node.id, ...(node.occupies ?? [])],
      hazards: isCovered ? [] : [hazard('data-loss', node.identity, 'drops the sequence and its position')],
    };
    // The server drops it with its column, and until then its name is taken.
    if (owner && ownerGoes && isPrivate)
      return [step([], links, { requires: [marks.dropped(owner.table), marks.dropped(owner.column)] })];
    return [
      ...(ownerGoes ? disown(node, context) : []),
      step(dropping(node.definition, context), links, { releases: [ids.schema(node.definition.object.schema ?? '')] }),
    ];
  },

  replaces: () => false,

  alter(difference, context) {
    const { from, to, changed, causes } = difference;
    const [old, wanted] = [from.definition.object, to.definition.object];
    const moves = changed.includes('owned by') || causes.length > 0;
    // A new type or direction moves the bounds that were left to the server, so all are stated.
    const counting = changed.some((fact) => ['type', 'min', 'max'].includes(fact))
      ? ['type', ...counterKeys, 'cycle']
      : changed.filter((fact) => ['start', 'increment', 'cache', 'cycle'].includes(fact));
    const { operations, checks } = withinBounds(old, wanted, counting, labelOf(to.identity), context);
    const others = changedAttributes(old, wanted, alterable.sequence).filter(
      (attribute) => attribute !== 'postgres.owner' || moves || !wanted.ownedBy,
    );
    return [
      ...(moves ? disown(from, context) : []),
      step(
        [operations, altering(to.definition, [...counting, ...others], context)],
        { produces: [to.id], checks },
        ownerRisk(difference),
      ),
      ...(moves ? own(to, context) : []),
    ];
  },
};
