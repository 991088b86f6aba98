import { kindNamed } from '../../../core/schema/kinds.ts';
import { hazard } from '../../../planner/hazard.ts';
import type { DataCheck } from '../../../planner/step.ts';
import type { Attribute } from '../../../core/schema/objects.ts';
import { valuesKept } from '../checks/rows.ts';
import { changedAttributes } from '../decompose/facts.ts';
import { ownOperation } from '../model/own-operations.ts';
import { attributeDefinition } from '../render/types.ts';
import { altering } from './operations.ts';
import { alterLinks, ownerRisk, step, type Context, type DifferenceOf, type RuleOf } from './steps.ts';
import { createType, dropType, replaceType } from './replace-type.ts';

type AttributeLists = Record<'old' | 'wanted' | 'dropped' | 'added', readonly Attribute[]>;

function attributesOf({ from, to }: DifferenceOf<'type'>): AttributeLists {
  const [old = [], wanted = []] = [from.definition.object.attributes, to.definition.object.attributes];
  const missing = (list: readonly Attribute[], others: readonly Attribute[]): Attribute[] =>
    list.filter(({ name }) => !others.some((one) => one.name === name));
  return { old, wanted, dropped: missing(old, wanted), added: missing(wanted, old) };
}

/** The columns that hold the type, directly or within another. */
function storedValuesKept(id: string, context: Context): DataCheck[] {
  return context.live.dependants(id).flatMap((node) => {
    if (node.kind === 'domain' || node.kind === 'type') return storedValuesKept(node.id, context);
    const wanted = context.desired.get(node.id);
    if (node.kind !== 'column' || wanted?.kind !== 'column' || wanted.facts.type !== node.facts.type) return [];
    const { table, object: column } = node.definition;
    return valuesKept(table, column, { ...wanted.definition.object, using: undefined }, context);
  });
}

/** A composite type can lose attributes, and gain some at its end. For anything else it is swapped. */
export const typeRule: RuleOf<'type'> = {
  guarded: true,
  create: createType,
  drop: dropType,
  replaces(difference, context) {
    const { old, wanted, dropped, added } = attributesOf(difference);
    const inPlace = [...old.filter((one) => !dropped.includes(one)), ...added];
    const converts =
      dropped.length > 0 &&
      context.desired
        .dependants(difference.to.id)
        .some((node) => node.kind === 'column' && node.definition.object.using);
    const isReshaped = inPlace.map(attributeDefinition).join() !== wanted.map(attributeDefinition).join();
    return difference.causes.length > 0 || difference.changed.includes('range') || isReshaped || converts;
  },
  replace: (difference, context) => replaceType(difference, createType(difference.to, context), context),
  disturbs(difference, { live }) {
    if (!difference.changed.includes('attributes')) return [];
    const loses = attributesOf(difference).dropped.length > 0;
    const mayRead = (kind: string): boolean =>
      ['view', 'sqlObject', 'check', 'index'].includes(kind) || kindNamed(kind)?.home === 'table';
    return live
      .dependants(difference.from.id)
      .flatMap(({ kind, id }) => (kind === 'link' || (loses && mayRead(kind)) ? id : []));
  },
  alter(difference, context) {
    const { from, to, changed } = difference;
    const { old, wanted, dropped, added } = attributesOf(difference);
    const [type, { target }] = [to.definition.object, context];
    const annotated = wanted.filter(({ name, comment }) =>
      old.some((one) => one.name === name && one.comment !== comment),
    );
    const operations = [
      dropped.map(({ name }) => ownOperation('DROP_ATTRIBUTE', type, { name }, target)),
      added.map((attribute) => ownOperation('ADD_ATTRIBUTE', type, attribute, target)),
      annotated.map(({ name, comment }) => ownOperation('COMMENT_ATTRIBUTE', type, { name, comment }, target)),
      altering(to.definition, changedAttributes(from.definition.object, type), context),
    ];
    return [
      step(
        operations,
        alterLinks(difference, context),
        ownerRisk(difference),
        changed.includes('attributes') && { destroys: [from.id] },
        dropped.length > 0 && {
          checks: storedValuesKept(from.id, context),
          hazards: [hazard('breaks-clients', to.identity, 'drops attributes, so queries that use them fail')],
        },
      ),
    ];
  },
};
