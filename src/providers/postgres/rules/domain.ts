import { allPass, noNulls } from '../../../planner/data-checks.ts';
import type { Rows } from '../../../planner/future-rows.ts';
import type { DataCheck, Step } from '../../../planner/step.ts';
import type { Check } from '../../../core/schema/table.ts';
import { checkFuture } from '../checks/rows.ts';
import { changedAttributes } from '../decompose/facts.ts';
import { risksOf } from '../hazards.ts';
import { ids, marks } from '../model/ids.ts';
import { nameOf } from '../model/parts.ts';
import type { NodeOf } from '../nodes.ts';
import { ownOperation } from '../model/own-operations.ts';
import { quote } from '../syntax.ts';
import { readType } from '../types.ts';
import { afterExtensions, freeTypeName, hasHandedOverType } from './extension.ts';
import { PlanFacts } from './plan-facts.ts';
import { altering, creating } from './operations.ts';
import { finishPrivileges } from './privileges.ts';
import {
  alterStep,
  createLinks,
  dependencyLinks,
  dropLinks,
  step,
  stepIfAny,
  type Context,
  type Links,
  type RuleOf,
} from './steps.ts';
import { dropDefault, dropType, replaceType } from './replace-type.ts';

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
function domainScans(id: string, context: Context, check?: (rows: Rows, column: string) => DataCheck): Links[] {
  return columnsOfDomain(id, context).map(({ identity, definition: { table, object } }) => ({
    ...risksOf('sharedScan', identity, 'checks every value against the domain', context.online),
    checks: check ? checkFuture(table, context, (rows) => check(rows, object.name)) : [],
  }));
}

function valuesPass(check: Check): (rows: Rows, column: string) => DataCheck {
  return (rows, column) => {
    const keys = rows.keys.map(({ label }, index) => ({ label, sql: `trueup_${index}` }));
    const selected = [`${quote(column)} AS value`, ...rows.keys.map(({ sql }, index) => `${sql} AS trueup_${index}`)];
    const from = `(SELECT ${selected.join(', ')} FROM ${rows.from}) AS trueup_values`;
    return allPass({ ...rows, label: `${rows.label}.${column}`, from, keys }, check);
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
  const { object } = node.definition;
  const checks = inline.map((part) => part.definition.check);
  const domain = { ...object, default: isLate ? undefined : object.default, checks };
  const links = createLinks(node, context);
  const requires = isLate ? needs.filter((id) => context.desired.get(id)?.identity.kind !== 'function') : needs;
  return [
    ...freeTypeName(node, context),
    step(
      creating({ kind: 'domain', object: domain }, context),
      { ...links, requires },
      afterExtensions(node, context),
      ...inline.map((part) => createLinks(part, context)),
    ),
    ...finishPrivileges(node, { on: 'type', ...nameOf(object) }, context),
    ...stepIfAny(altering(node.definition, [isLate && 'default'], context), dependencyLinks(node, context), {
      produces: [marks.preset(node.id)],
    }),
  ];
}

function drop(node: NodeOf<'domain'>, context: Context): Step[] {
  const needs = context.live.dependencies(node);
  if (!formsCycle(needs, node.id, 'live', context)) return dropType(node, context);
  const routines = needs.filter((id) => context.live.get(id)?.identity.kind === 'function');
  return [
    step(dropDefault(node.definition.object, context), { releases: routines }),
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
    if (hasHandedOverType(from.definition.object, context)) return true;
    const stored = PlanFacts.of(context).liveTypes(from.definition.object);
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
      ...changedAttributes(from.definition.object, object),
    ];
    const change = alterStep(
      difference,
      attributes,
      context,
      ...(tightens ? domainScans(to.id, context, noNulls) : []),
    );
    if (causes.length === 0) return [change];
    const releases = [...causes.map(({ id }) => id), ...(change.releases ?? [])];
    return [step(dropDefault(object, context), { releases }), { ...change, releases: [] }];
  },
};

export const domainCheckRule: RuleOf<'domainCheck'> = {
  create(node, context) {
    const { domain, check } = node.definition;
    const { name, sql, comment, postgres } = check;
    const isSettled = !context.desired.dependencies(node).some((id) => id !== node.parent && context.changes.has(id));
    const scans = postgres?.notValid
      ? []
      : domainScans(node.parent ?? '', context, isSettled ? valuesPass(check) : undefined);
    if (isInline(node, context)) return scans.length > 0 ? [step([], ...scans.map(({ checks }) => ({ checks })))] : [];
    const content = { name, sql, comment, notValid: postgres?.notValid };
    const operation = ownOperation('ADD_DOMAIN_CHECK', domain, content, context.target);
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
