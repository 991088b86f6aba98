import type { Fact } from '../../../planner/node.ts';
import { nameKey } from '../../../core/schema/common.ts';
import type { Enum } from '../../../core/schema/objects.ts';
import { baseOf } from '../checks/conversion.ts';
import { changedAttributes } from '../decompose/facts.ts';
import { ids } from '../model/ids.ts';
import type { PostgresNode } from '../nodes.ts';
import { ownOperation } from '../model/own-operations.ts';
import { literal, tokensOf } from '../syntax.ts';
import { altering } from './operations.ts';
import { isKind, ownerRisk, risk, step, stepIfAny, type Context, type DifferenceOf, type RuleOf } from './steps.ts';
import { createType, dropType, replaceType } from './replace-type.ts';

function labelsOf({ from, to }: DifferenceOf<'enum'>): { kept: boolean; added: string[] } {
  const [old, wanted] = [from.definition.object.values, to.definition.object.values];
  const staying = wanted.filter((label) => old.includes(label));
  return {
    kept: old.every((label, index) => staying[index] === label),
    added: wanted.filter((label) => !old.includes(label)),
  };
}

/** The SQL of the node that the database does not have yet. */
function newTexts(node: PostgresNode, { live }: Context): string[] {
  const sqlOf = (fact: Fact): string | undefined => (typeof fact === 'object' ? fact.sql : undefined);
  const old = live.get(node.id)?.facts ?? {};
  const texts = Object.entries(node.facts).map(([name, fact]) =>
    sqlOf(fact) === sqlOf(old[name]) ? undefined : sqlOf(fact),
  );
  if (node.kind === 'column') texts.push(node.definition.object.backfill, node.definition.object.using);
  return texts.filter((text) => text !== undefined);
}

/** Whether the plan computes values by way of the list of labels, or of a routine whose new body names one of these. */
function computesLabels(type: Enum, labels: readonly string[], context: Context): boolean {
  const { desired } = context;
  const isInRoutine = desired.nodes.some(
    (node) =>
      node.kind === 'sqlObject' &&
      newTexts(node, context).some((sql) => labels.some((label) => sql.includes(literal(label)))),
  );
  return desired.nodes.some((node) => {
    const computes =
      node.kind === 'view' ? node.facts.materialized : isKind(node, 'column', 'check', 'index', 'domainCheck');
    const texts = computes ? newTexts(node, context) : [];
    if (texts.length === 0) return false;
    const needs = desired.dependencies(node);
    return (
      (needs.includes(ids.type(type)) && texts.some((sql) => /\benum_(range|first|last)\b/i.test(sql))) ||
      (isInRoutine && needs.some((id) => desired.get(id)?.kind === 'sqlObject'))
    );
  });
}

/** Whether the plan may store or mention one of these labels, which the server allows only once they are committed. */
function usesLabels(type: Enum, labels: readonly string[], context: Context): boolean {
  const mentions = (sql: string): boolean =>
    labels.some((label) => sql.includes(label.replace(/['\\].*/s, ''))) &&
    tokensOf(sql).some(
      ({ kind, value }) =>
        kind === 'string' && labels.some((label) => value === label || (/^[{([]/.test(value) && value.includes(label))),
    );
  if (computesLabels(type, labels, context)) return true;
  return context.desired.nodes.some((node) => {
    if (node.kind === 'column') {
      const { custom, attributes } = baseOf(node.definition.object.type, context.schemas.desired);
      const isOfType = custom !== undefined && ids.type(custom) === ids.type(type);
      if (!isOfType && !attributes && !node.definition.object.generated) return false;
      if (isOfType && (context.live.get(node.id)?.facts.type ?? node.facts.type) !== node.facts.type) return true;
      if (isOfType && context.filled.has(nameKey(node.definition.table))) return true;
    }
    const fills =
      node.kind === 'table' &&
      context.filled.has(nameKey(node.definition.object)) &&
      context.desired.children(node.id).some((part) => context.desired.dependencies(part).includes(ids.type(type)));
    return fills || newTexts(node, context).some(mentions);
  });
}

/** Labels can be added in place. For anything else, and to use a new label in the same transaction, the type is swapped. */
export const enumRule: RuleOf<'enum'> = {
  guarded: true,
  create: createType,
  drop: dropType,
  replaces(difference, context) {
    const { kept, added } = labelsOf(difference);
    return (
      !kept || (added.length > 0 && !context.online && usesLabels(difference.to.definition.object, added, context))
    );
  },
  replace: (difference, context) => replaceType(difference, createType(difference.to, context), context),
  alter(difference, context) {
    const { from, to } = difference;
    const type = to.definition.object;
    const { added } = labelsOf(difference);
    const additions = added.map((value) => {
      const before = type.values.slice(type.values.indexOf(value)).find((label) => !added.includes(label));
      return ownOperation('ADD_ENUM_VALUE', type, { value, before }, context.target);
    });
    const commits = context.online && usesLabels(type, added, context);
    const attributes = changedAttributes(from.definition.object, type);
    return [
      ...stepIfAny(
        additions,
        { produces: [to.id] },
        commits && { transaction: 'own', phase: 'first' },
        commits && risk('irreversible', to.identity, 'commits the new labels first, so that later steps can use them'),
      ),
      step(altering(to.definition, attributes, context), { produces: [to.id] }, ownerRisk(difference)),
    ];
  },
};
