import type { ServerOperation } from '../../../core/operation/server-operation.ts';
import { runSql } from '../../../core/schema/operations/statements.ts';
import { kindNamed } from '../../../core/schema/kinds.ts';
import type { Step } from '../../../planner/step.ts';
import type { Column } from '../../../core/schema/table.ts';
import { valuesKept } from '../checks/rows.ts';
import { baseOf, converted, isBinaryCoercible, printingAround } from '../checks/conversion.ts';
import { risksOf } from '../hazards.ts';
import { ids, marks } from '../model/ids.ts';
import { indexOptions, isPlainIndex } from '../model/parts.ts';
import type { NodeOf, PostgresNode } from '../nodes.ts';
import { isImplied } from '../simplify/tables.ts';
import { columnsIn } from '../syntax/references.ts';
import { parenthesized, quote } from '../syntax.ts';
import { integerLimits, isText, readType, unlimited, writeType } from '../types.ts';
import { conversionMarks, readingLinks } from './column-values.ts';
import { hasHandedOverType } from './extension.ts';
import { attachedBelow } from './index.ts';
import { disturbedThroughRows } from './row-types.ts';
import { duplicatesUnder } from './unique-checks.ts';
import { PlanFacts, type ParentColumn } from './plan-facts.ts';
import { altering } from './operations.ts';
import { isKind, step, type Context, type MaybeLinks } from './steps.ts';
import { outsidersOn, unmanagedOn } from './unmodelled.ts';

/** Whether the type or the collation is one that the plan swaps for another of the same name. */
export function hasReplacedType(column: Column, context: Context): boolean {
  const facts = PlanFacts.of(context);
  if (hasHandedOverType(column, context)) return true;
  return facts.liveTypes(column).some((id) => facts.isReplaced(id) && !isKind(context.live.get(id), 'table', 'view'));
}

export function isRetyped(from: Column, to: Column, context: Context): boolean {
  const differs = from.type !== to.type || from.collation !== to.collation;
  return differs || to.using !== undefined || hasReplacedType(from, context);
}

function keepsBytes(from: Column, to: Column, context: Context): boolean {
  if (to.using !== undefined) return false;
  const { live, desired } = context.schemas;
  const isSame = from.type === to.type && !hasReplacedType({ ...from, collation: undefined }, context);
  const [old, wanted] = [baseOf(from.type, live), baseOf(to.type, desired)];
  return isSame || (!(old.custom && hasReplacedType(from, context)) && isBinaryCoercible(old, wanted));
}

/** SQL for the converted value. Undefined where the server's own assignment does it, and refuses what does not fit. */
export function conversionOf(from: Column, to: Column, context: Context): string | undefined {
  if (keepsBytes(from, to, context)) return undefined;
  const wanted = baseOf(to.type, context.schemas.desired);
  // An explicit cast to a type with a length would cut what is too long.
  if (to.using !== undefined) return wanted.labels ? `${parenthesized(to.using)}::${to.type}` : to.using;
  const old = baseOf(from.type, context.schemas.live);
  const isInteger = ({ builtin = '' }: typeof old): boolean => integerLimits.has(builtin);
  const isAssignable =
    old.array === wanted.array &&
    !old.custom &&
    !wanted.custom &&
    (old.builtin === wanted.builtin || (isText(old) && isText(wanted)) || (isInteger(old) && isInteger(wanted)));
  return isAssignable ? undefined : converted(quote(to.name), from.type, to.type, context.schemas);
}

/** The operations, between the statements that make the conversions of these columns give the same text anywhere. */
export function withFixedPrinting(
  operations: readonly ServerOperation[],
  columns: readonly { readonly from?: Column; readonly to: Column }[],
  context: Context,
): ServerOperation[] {
  const needs = columns.flatMap(({ from, to }) =>
    from && to.using === undefined && conversionOf(from, to, context)
      ? printingAround(from.type, to.type, context.schemas)
      : [],
  );
  const statements = (side: 'before' | 'after'): ServerOperation[] =>
    [...new Set(needs.flatMap((need) => need[side]))].map((sql) =>
      runSql(sql, context.target, { trait: 'sets-session' }),
    );
  return [...statements('before'), ...operations, ...statements('after')];
}

/** Ids of the descendants that also inherit the column from an unrelated table. The server refuses to retype it there. */
function multiParentChildren({ definition: { table, object } }: NodeOf<'column'>, context: Context): string[] {
  const facts = PlanFacts.of(context);
  if (facts.parentColumns(table, object.name).some(({ from }) => from)) return [];
  const below = facts.live.descendants(table);
  const family = new Set([table, ...below].map(ids.table));
  const isOutside = ({ parent, from }: ParentColumn): boolean => from !== undefined && !family.has(ids.table(parent));
  return below.filter((child) => facts.parentColumns(child, object.name).some(isOutside)).map(ids.table);
}

/** Whether the server, which builds the index again by itself, would leave out something that it has. */
function hasOwnAttributes(index: NodeOf<'index'>, context: Context): boolean {
  const { live } = PlanFacts.of(context);
  const isCustomized = ({ definition: part }: NodeOf<'index'>): boolean => {
    const table = live.get(part.table);
    return table !== undefined && !isImplied(part, [], table, live.parents(table));
  };
  return indexOptions(index.definition).statistics !== undefined || attachedBelow(index, context).some(isCustomized);
}

/**
 * What cannot stay while the column's type changes. The server refuses views and the like. It would rebuild indexes and
 * constraints itself, but from expressions that were read for the old type.
 */
export function disturbedByRetyping(node: NodeOf<'column'>, to: Column, context: Context): string[] {
  const { table, object: from } = node.definition;
  const plain = (column: Column): string => writeType(unlimited(readType(column.type)));
  const isOtherType = plain(from) !== plain(to) || from.collation !== to.collation || hasReplacedType(from, context);
  const isAffected = (other: PostgresNode): boolean => {
    if (other.kind === 'view' || other.kind === 'sqlObject' || kindNamed(other.kind)?.home === 'table') return true;
    if (other.kind === 'column') return other.parent === node.parent;
    if (isKind(other, 'check', 'foreignKey', 'index') && unmanagedOn(other.id, context).length > 0) return true;
    if (other.kind === 'index' && hasOwnAttributes(other, context)) return true;
    if (other.kind === 'foreignKey') return !keepsBytes(from, to, context) && (isOtherType || to.using !== undefined);
    if (other.kind !== 'index') return other.kind === 'check' && isOtherType;
    const part = other.definition;
    return isOtherType && (part.kind === 'exclusion' || (part.kind === 'index' && !isPlainIndex(part.object)));
  };
  const key = PlanFacts.of(context).live.get(table)?.postgres?.partitionBy;
  const isInKey = key !== undefined && columnsIn(key, [from]).length > 0;
  return [
    ...context.live.dependants(node.id).flatMap((other) => (isAffected(other) ? other.id : [])),
    ...disturbedThroughRows(table, context),
    ...(isInKey ? [ids.table(table)] : []),
    ...multiParentChildren(node, context),
  ];
}

function retypeRisks({ id, identity, definition }: NodeOf<'column'>, from: Column, context: Context): MaybeLinks {
  const { live, changes, online } = context;
  const to = definition.object;
  if (!keepsBytes(from, to, context)) return risksOf('rewrite', identity, 'rewrites every row in the new type', online);
  if (live.dependants(id).some((other) => other.kind === 'check' && !changes.has(other.id)))
    return risksOf('exclusiveScan', identity, "checks every row against the column's checks", online);
  const recollates = from.collation !== to.collation || hasReplacedType(from, context);
  const isIndexed = live.dependants(id).some(({ kind }) => kind === 'index');
  return recollates && isIndexed && risksOf('exclusiveScan', identity, "rebuilds the column's indexes", online);
}

/** The step that changes the column's type. The server changes it in every descendant too. */
export function retype(node: NodeOf<'column'>, from: Column, context: Context): Step {
  const { table, object: to } = node.definition;
  const facts = PlanFacts.of(context);
  const family = [table, ...facts.live.descendants(table)];
  const extensions = context.live.dependencies(node).filter((id) => context.live.get(id)?.kind === 'extension');
  const mayCollide =
    from.collation !== to.collation || to.using !== undefined || readType(to.type).custom?.name === 'citext';
  const object = { name: to.name, type: to.type, collation: to.collation, using: conversionOf(from, to, context) };
  const alter = altering(
    { kind: 'column', table, object },
    ['type', from.collation !== to.collation && 'collation'],
    context,
  );
  return step(
    [withFixedPrinting(alter, [{ from, to }], context), conversionMarks(table, to.name, 'remove', context)],
    facts.inTable(table),
    retypeRisks(node, from, context),
    { obstacles: family.flatMap((one) => outsidersOn(ids.column(one, to.name), context)) },
    { requires: multiParentChildren(node, context).map(marks.dropped) },
    mayCollide && { checks: duplicatesUnder(node, context) },
    to.using !== undefined && readingLinks(node, to.using, context, 'old'),
    {
      checks: keepsBytes(from, to, context) ? [] : valuesKept(table, from, to, context),
      requires: facts.directory().storing(to),
      produces: [
        node.id,
        ...family.flatMap((one) => [marks.stored(one, to.name), marks.columns(one)]),
        marks.shape(table),
      ],
      destroys: family.map((one) => ids.column(one, to.name)),
      releases: [...facts.liveTypes(from), ...extensions].map(marks.held),
    },
  );
}
