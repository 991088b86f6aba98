import { allPass, noNulls } from '../../../planner/data-checks.ts';
import type { Rows } from '../../../planner/future-rows.ts';
import type { DataCheck, Step } from '../../../planner/step.ts';
import type { Check } from '../../../core/schema/table.ts';
import { checkFuture } from '../checks/rows.ts';
import { changedAttributes } from '../decompose/facts.ts';
import { risksOf } from '../hazards.ts';
import { ids, marks } from '../model/ids.ts';
import type { NodeOf } from '../nodes.ts';
import { ownOperation } from '../model/own-operations.ts';
import { quote } from '../syntax.ts';
import { readType } from '../types.ts';
import { ownerHazards } from './privileges.ts';
import { PlanFacts } from './plan-facts.ts';
import { altering } from './operations.ts';
import {
  createLinks,
  alterLinks,
  dependencyLinks,
  dropLinks,
  step,
  stepIfAny,
  type Context,
  type RuleOf,
} from './steps.ts';
import { createType, dropType, replaceType } from './replace-type.ts';

/** The columns that hold values of the domain now, and will. */
function columnsOfDomain(id: string, { live, desired }: Context): NodeOf<'column'>[] {
  const isOfDomain = (node: NodeOf<'column'>): boolean => {
    const { custom, array } = readType(node.definition.object.type);
    return custom !== undefined && !array && ids.type(custom) === id;
  };
  return desired
    .dependants(id)
    .filter((node): node is NodeOf<'column'> => node.kind === 'column' && live.has(node.id) && isOfDomain(node));
}

/** The server reads every table that has a column of the domain. */
function domainScans(
  id: string,
  context: Context,
  check: (rows: Rows, column: string) => DataCheck,
  preflights = true,
): Omit<Step, 'operations'>[] {
  const columns = columnsOfDomain(id, context);
  return columns.map(({ identity, definition: { table, object } }) => ({
    ...risksOf('sharedScan', identity, 'checks every value against the domain', context.online),
    checks: preflights ? checkFuture(table, context, (rows) => check(rows, object.name)) : [],
  }));
}

function valuesPass(check: Check): (rows: Rows, column: string) => DataCheck {
  return (rows, column) => {
    const keys = rows.keys.map(({ label }, index) => ({ label, sql: `trueup_${index}` }));
    const selected = [`${quote(column)} AS value`, ...rows.keys.map(({ sql }, index) => `${sql} AS trueup_${index}`)];
    return allPass(
      {
        ...rows,
        label: `${rows.label}.${column}`,
        from: `(SELECT ${selected.join(', ')} FROM ${rows.from}) AS trueup_values`,
        keys,
      },
      check,
    );
  };
}

/** Whether these need the domain itself, or a table that may, so that what calls them cannot come or go with it. */
function formsCycle(needs: readonly string[], domain: string, side: 'live' | 'desired', context: Context): boolean {
  const graph = context[side];
  // A set visits what is added while it is walked.
  const reached = new Set(needs.filter((id) => graph.get(id)?.kind === 'sqlObject'));
  for (const id of reached) {
    const node = graph.get(id);
    if (id === domain || node?.kind === 'table') return true;
    for (const next of node ? graph.dependencies(node) : []) reached.add(next);
  }
  return false;
}

function isInline(node: NodeOf<'domainCheck'>, context: Context): boolean {
  return (
    PlanFacts.of(context).isNew(node.parent) &&
    !formsCycle(context.desired.dependencies(node), node.parent ?? '', 'desired', context)
  );
}

function create(node: NodeOf<'domain'>, context: Context): Step[] {
  const inline = context.desired
    .children(node.id)
    .filter((part): part is NodeOf<'domainCheck'> => part.kind === 'domainCheck' && isInline(part, context));
  const needs = context.desired.dependencies(node);
  const isLate = formsCycle(needs, node.id, 'desired', context);
  const [first, ...rest] = createType(node, context, {
    kind: 'domain',
    object: {
      ...node.definition.object,
      ...(isLate && { default: undefined }),
      checks: inline.map((part) => part.definition.check),
    },
  });

  const links = isLate
    ? { ...first, requires: needs.filter((id) => context.desired.get(id)?.identity.kind !== 'function') }
    : first;
  return [
    step(first?.operations, links, ...inline.map((part) => createLinks(part, context))),
    ...rest,
    ...stepIfAny(altering(node.definition, [isLate && 'default'], context), dependencyLinks(node, context), {
      produces: [marks.preset(node.id)],
    }),
  ];
}

function drop(node: NodeOf<'domain'>, context: Context): Step[] {
  const needs = context.live.dependencies(node);
  if (!formsCycle(needs, node.id, 'live', context)) return dropType(node, context);
  const routines = needs.filter((id) => context.live.get(id)?.identity.kind === 'function');
  const bare = { kind: 'domain', object: { ...node.definition.object, default: undefined } } as const;
  return [
    step(altering(bare, ['default'], context), { releases: routines }),
    ...dropType(node, context).map((one) => ({ ...one, releases: needs.filter((id) => !routines.includes(id)) })),
  ];
}

export const domainRule: RuleOf<'domain'> = {
  guarded: true,
  create,
  drop,
  replaces: ({ from, to, changed, causes }, context) => {
    const isNested = from.facts.checks !== undefined && to.facts.checks !== undefined;
    if (isNested && (changed.includes('checks') || (changed.includes('not null') && to.facts['not null']))) return true;
    const stored = PlanFacts.of(context).directory('live').storing(from.definition.object);
    return changed.includes('type') || changed.includes('collation') || causes.some(({ id }) => stored.includes(id));
  },
  replace: (difference, context) => replaceType(difference, create(difference.to, context), context),
  alter(difference, context) {
    const { from, to, changed, causes } = difference;
    const { object } = to.definition;
    const tightens = changed.includes('not null') && object.notNull === true;
    const attributes = [
      (changed.includes('default') || causes.length > 0) && 'default',
      changed.includes('not null') && 'notNull',
    ];
    return [
      ...stepIfAny(
        causes.length > 0 &&
          altering({ kind: 'domain', object: { ...object, default: undefined } }, ['default'], context),
        {
          releases: causes.map(({ id }) => id),
        },
      ),
      step(
        altering(to.definition, [...attributes, ...changedAttributes(from.definition.object, object)], context),
        alterLinks(difference, context),
        ownerHazards(difference),
        ...(tightens ? domainScans(to.id, context, noNulls) : []),
      ),
    ];
  },
};

export const domainCheckRule: RuleOf<'domainCheck'> = {
  create(node, context) {
    const { domain, check } = node.definition;
    const { name, sql, comment, postgres } = check;
    const isSettled = !context.desired.dependencies(node).some((id) => id !== node.parent && context.changes.has(id));
    const scans = postgres?.notValid ? [] : domainScans(node.parent ?? '', context, valuesPass(check), isSettled);
    if (isInline(node, context)) return scans.length > 0 ? [step([], ...scans.map(({ checks }) => ({ checks })))] : [];
    const operation = ownOperation(
      'ADD_DOMAIN_CHECK',
      domain,
      { name, sql, comment, notValid: postgres?.notValid },
      context.target,
    );
    const filled = columnsOfDomain(node.parent ?? '', context).map(({ definition }) => marks.rows(definition.table));
    return [step(operation, createLinks(node, context), { mayRequire: filled }, ...scans)];
  },
  drop(node, context) {
    const { domain, check } = node.definition;
    if (PlanFacts.of(context).isDropped(node.parent) && context.live.dependencies(node).length === 1) return [step([])];
    return [
      step(ownOperation('DROP_DOMAIN_CHECK', domain, { name: check.name }, context.target), dropLinks(node, context)),
    ];
  },
};
