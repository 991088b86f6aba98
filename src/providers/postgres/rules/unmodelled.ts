// What the model has no place for, and a new copy of an object would lack, is put back or stops the plan.
import { ServerOperation } from '../../../core/operation/server-operation.ts';
import type { Unmanaged } from '../../../core/schema/catalog.ts';
import { rowsWhere } from '../../../planner/data-checks.ts';
import { neededByUnmanaged } from '../../../planner/guards.ts';
import { titleOf } from '../../../planner/node.ts';
import type { Obstacle, Step } from '../../../planner/step.ts';
import { memoized } from '../../../support/collections.ts';
import { baseOf } from '../checks/conversion.ts';
import { checkPresent } from '../checks/rows.ts';
import { ids, marks } from '../model/ids.ts';
import { isOwn } from '../model/inheritance.ts';
import { ownOperation } from '../model/own-operations.ts';
import type { NodeOf, PostgresNode } from '../nodes.ts';
import { literal, qualified, quote } from '../syntax.ts';
import { PlanFacts } from './plan-facts.ts';
import { step, stepIfAny, type Context, type RuleOf } from './steps.ts';

export function unmanagedOn(id: string, { catalog }: Context): Unmanaged[] {
  return catalog.unmanaged.filter(({ dependsOn }) => dependsOn?.includes(id));
}

/** The server refuses to retype a column under a view, and trueup cannot drop one that it does not manage. */
export function outsidersOn(column: string, context: Context): Obstacle[] {
  const node = context.live.get(column);
  const views = unmanagedOn(column, context).filter(
    ({ relation, kind }) => relation === 'dependant' && kind.endsWith('view'),
  );
  return node ? views.map((view) => neededByUnmanaged(node, view)) : [];
}

/** Marks the object DEPENDS ON EXTENSION again, for each such mark that the live one has. */
function tiesOf(node: PostgresNode, context: Context): ServerOperation[] {
  const { live, desired, schemas, target } = context;
  const needs = live.dependencies(live.get(node.id) ?? node);
  const tied = schemas.desired.extensions.filter(({ name }) => needs.includes(marks.tie(ids.extension(name))));
  const { kind, table, arguments: types, ...name } = (desired.get(node.id) ?? node).identity;
  const noun =
    node.kind === 'index'
      ? 'index'
      : node.kind === 'view'
        ? 'materialized view'
        : kind === 'trigger'
          ? kind
          : 'routine';
  const content = { kind: noun, table: kind === 'trigger' ? table : undefined, arguments: types } as const;
  return tied.map(({ name: extension }) =>
    ownOperation('DEPEND_ON_EXTENSION', name, { ...content, extension }, target),
  );
}

/** For the indexes that the server builds again by itself when the column's type changes. */
export function indexTies(column: NodeOf<'column'>, context: Context): Step[] {
  const facts = PlanFacts.of(context);
  const { table, object } = column.definition;
  const indexes = [table, ...facts.live.descendants(table)]
    .flatMap((one) => context.live.dependants(ids.column(one, object.name)))
    .filter(({ id, kind }) => kind === 'index' && !facts.isDropped(id));
  return stepIfAny(
    indexes.flatMap((index) => tiesOf(index, context)),
    { mayRequire: indexes.map(({ id }) => id) },
  );
}

/** The types whose values are the OIDs of objects, by the kind of those objects. */
const oidTypes: Readonly<Record<string, readonly string[]>> = {
  table: ['regclass'],
  view: ['regclass'],
  function: ['regproc', 'regprocedure'],
  procedure: ['regproc', 'regprocedure'],
  enum: ['regtype'],
  domain: ['regtype'],
  type: ['regtype'],
};

const oidColumns = memoized(({ live, desired, schemas }: Context) =>
  live.nodes.flatMap((node) => {
    if (node.kind !== 'column' || !desired.has(node.id) || !isOwn(node.definition.object)) return [];
    const { builtin, custom } = baseOf(node.definition.object.type, schemas.live);
    const type = builtin ?? custom?.name ?? '';
    return type.startsWith('reg') ? { ...node.definition, type } : [];
  }),
);

/** A row that holds the object's OID would be left with a number that means nothing. */
function notHeldByRows(node: PostgresNode, context: Context): Step[] {
  const { kind, schema, arguments: types } = node.identity;
  const holders = oidColumns(context).filter(({ type }) => oidTypes[kind]?.includes(type));
  const name = qualified({ schema, name: context.renames.oldName(node.identity) });
  const checks = holders.flatMap(({ table, object, type }) => {
    const oid =
      types === undefined ? `to_${type}(${literal(name)})` : `to_regprocedure(${literal(`${name}(${types})`)})`;
    return checkPresent(table, context, (rows) => ({
      code: 'object-in-use',
      refusal: `The ${titleOf(node)} cannot be replaced`,
      finding: [`hold its OID in ${rows.label}.${object.name}`, `holds its OID in ${rows.label}.${object.name}`],
      remedy: 'Give those rows another value first, or store the name as text.',
      ...rowsWhere(
        rows,
        `${oid}::oid = ANY (ARRAY[${quote(context.renames.oldPartName('column', table, object.name))}]::oid[])`,
      ),
    }));
  });
  return checks.length > 0 ? [step([], { checks })] : [];
}

type Kept = 'table' | 'view' | 'index' | 'sqlObject' | 'enum' | 'domain' | 'type';

/** The rule, with the steps that keep what a replacement would lose. */
export function keepingUnmodelled<Kind extends Kept>(rule: RuleOf<Kind>): RuleOf<Kind> {
  const after = (node: PostgresNode, context: Context): Step[] =>
    context.live.has(node.id) ? [...notHeldByRows(node, context), ...stepIfAny(tiesOf(node, context))] : [];
  const [alter, replace] = [rule.alter?.bind(rule), rule.replace?.bind(rule)];
  return {
    ...rule,
    create: (node, context) => [...rule.create(node, context), ...after(node, context)],
    replace: replace && ((difference, context) => [...replace(difference, context), ...after(difference.to, context)]),
    // CREATE OR REPLACE forgets a routine's marks too.
    alter:
      alter &&
      ((difference, context) => [
        ...alter(difference, context),
        ...stepIfAny(difference.changed.includes('definition') && tiesOf(difference.to, context)),
      ]),
  };
}
