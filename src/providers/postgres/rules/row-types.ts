import { ServerOperation } from '../../../core/operation/server-operation.ts';
import { labelOf } from '../../../core/schema/identity.ts';
import type { Column } from '../../../core/schema/table.ts';
import { hazard, type Hazard } from '../../../planner/hazard.ts';
import type { QualifiedName } from '../../../core/schema/common.ts';
import { titleOf } from '../../../planner/node.ts';
import type { Step } from '../../../planner/step.ts';
import { baseOf, isBinaryCoercible } from '../checks/conversion.ts';
import { risksOf } from '../hazards.ts';
import { ids, marks } from '../model/ids.ts';
import { textOf, type NodeOf, type PostgresNode } from '../nodes.ts';
import { quote } from '../syntax.ts';
import { referencesIn } from '../syntax/references.ts';
import { bodyOf } from '../syntax/routines.ts';
import { integerLimits, readType } from '../types.ts';
import { altering } from './operations.ts';
import { PlanFacts } from './plan-facts.ts';
import { isKind, step, type Context } from './steps.ts';

/** The live columns that store values of this type, directly or within another. */
function holdersOf(type: string, context: Context): NodeOf<'column'>[] {
  const facts = PlanFacts.of(context);
  return context.live.dependants(type).flatMap((node) => {
    if (node.kind === 'domain' || node.kind === 'type') return holdersOf(node.id, context);
    if (node.kind !== 'column' || !facts.liveTypes(node.definition.object).includes(type)) return [];
    return [node, ...holdersOf(node.parent ?? '', context)];
  });
}

/** The columns that store whole rows of these tables. */
export function rowHolders(tables: readonly QualifiedName[], context: Context): NodeOf<'column'>[] {
  return tables.flatMap((table) => holdersOf(ids.table(table), context));
}

/** A column is also a field of the row type of each table in `family`, which other tables may store. */
export function fieldsLost(node: NodeOf<'column'>, family: readonly QualifiedName[], context: Context): Hazard[] {
  return rowHolders(family, context)
    .filter(({ id }) => context.desired.has(id))
    .map(({ identity }) =>
      hazard('data-loss', node.identity, `also drops this field from the rows that ${labelOf(identity)} stores`),
    );
}

/** Whether the text names the relation as a type. */
function usesRowType(node: PostgresNode, { name }: QualifiedName): boolean {
  const isParameter = node.identity.arguments?.split(', ').some((type) => readType(type).custom?.name === name);
  return (
    isParameter === true || referencesIn(textOf(node)).some(({ as, parts }) => as === 'type' && parts.at(-1) === name)
  );
}

/**
 * Ids of what stands on the table's row type, and cannot stay while one of its fields changes type. The server records
 * no dependency on the field, so it would let a view stay, and that would fail at each query.
 */
export function disturbedThroughRows(table: QualifiedName, context: Context): string[] {
  const { live } = context;
  const users = live.dependants(ids.table(table)).filter((node) => isParsed(node) || node.kind === 'sqlObject');
  const parsed = users
    .filter((node) => usesRowType(node, table))
    .flatMap((node) => (node.kind === 'sqlObject' ? [node, ...live.dependants(node.id)] : node))
    .filter(isParsed);
  return [...parsed, ...rowHolders([table], context)].map(({ id }) => id);
}

/** Whether the server keeps the object as a tree, with the types that it saw. A body in a string is read at each call. */
function isParsed(node: PostgresNode): boolean {
  if (node.kind === 'sqlObject') return bodyOf(node.definition.object.sql) === undefined;
  return isKind(node, 'view', 'index', 'check', 'policy');
}

/** The causes for which the server would refuse to keep the column's values: their row type is replaced or retyped. */
export function changedRowTypes(holder: PostgresNode, causes: readonly PostgresNode[], context: Context): string[] {
  const relations = causes.flatMap((cause) =>
    cause.kind === 'column' ? (cause.parent ?? []) : isKind(cause, 'table', 'view') ? cause.id : [],
  );
  return [...new Set(relations)].filter(
    (relation) => context.desired.has(relation) && holdersOf(relation, context).some(({ id }) => id === holder.id),
  );
}

/** Whether each value of the old row type reads, from its text, as the same value of the new one. */
function keepsFields(relation: string, context: Context): boolean {
  const { live, desired, schemas } = context;
  const columnsOf = (graph: Context['live']): Column[] =>
    graph.children(relation).flatMap((part) => (part.kind === 'column' ? part.definition.object : []));
  const [old, wanted] = [columnsOf(live), columnsOf(desired)];
  const isRebuilt = PlanFacts.of(context).isReplaced(relation);
  const fits = (from: Column, position: number): boolean => {
    const to = isRebuilt ? wanted[position] : wanted.find(({ name }) => name === from.name);
    if (to?.name !== from.name) return false;
    if (from.type === to.type) return true;
    const isWider = (integerLimits.get(from.type) ?? Infinity) < (integerLimits.get(to.type) ?? 0);
    const [before, after] = [baseOf(from.type, schemas.live), baseOf(to.type, schemas.desired)];
    return to.using === undefined && (isWider || isBinaryCoercible(before, after));
  };
  return live.get(relation)?.kind === 'table' && old.length === wanted.length && old.every(fits);
}

/** The server changes no row type that a column stores, so the column holds text meanwhile. */
export function holdAsText(node: NodeOf<'column'>, relations: readonly string[], context: Context): Step[] {
  const { table, object: column } = node.definition;
  const facts = PlanFacts.of(context);
  const convert = (type: string): ServerOperation[] => {
    const object = { name: column.name, type, using: `${quote(column.name)}::${type}` };
    return altering({ kind: 'column', table, object }, ['type'], context);
  };
  const withFields = (graph: Context['live']): string[] =>
    relations.flatMap((id) => [id, ...graph.children(id).flatMap((part) => (part.kind === 'column' ? part.id : []))]);
  const obstacles = relations
    .filter((id) => !keepsFields(id, context))
    .flatMap((id) => context.live.get(id) ?? [])
    .map((relation) => ({
      code: 'row-type-stored',
      message: `The ${titleOf(relation)} cannot change in this way, because ${labelOf(node.identity)} stores its rows.`,
      hint: 'Give that column another type first, such as a composite type with the same fields, or jsonb.',
    }));
  const family = [table, ...facts.live.descendants(table)];
  const own = family.map((one) => ids.column(one, column.name));
  const rewrite = risksOf(
    'rewrite',
    node.identity,
    'rewrites the rows that it stores in their new type',
    context.online,
  );
  return [
    step(convert('text'), rewrite, { obstacles, destroys: own, releases: withFields(context.live) }),
    step(convert(column.type), {
      requires: withFields(context.desired),
      produces: [
        ...own,
        marks.shape(table),
        ...family.flatMap((one) => [marks.stored(one, column.name), marks.columns(one)]),
      ],
    }),
  ];
}
