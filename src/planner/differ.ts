import type { SqlDialect } from '../core/sql/dialect.ts';
import { sameTokens } from '../core/sql/compare.ts';
import type { Fact, SchemaNode } from './node.ts';
import type { Change, Difference, PlanContext, Rule, Rules } from './rule.ts';

/** Fills `changes`, which is the context's own map, following each change to the objects that stand on it. */
export function findChanges(
  changes: Map<string, Change>,
  context: PlanContext,
  rules: Rules<SchemaNode>,
  dialect: SqlDialect,
  disturbances: () => Iterable<readonly [id: string, cause: SchemaNode]> = () => [],
): void {
  const { live, desired } = context;
  const differences = new Map<string, Difference & { causes: SchemaNode[] }>();
  // A set visits what is added while it is walked, so it serves as a queue without repeats.
  const unsettled = new Set<string>();

  const addCause = (id: string, cause: SchemaNode): void => {
    const [from, to] = [live.get(id), desired.get(id)];
    if (!from || !to || id === cause.id) return;
    const difference = differences.get(id) ?? { from, to, changed: [], causes: [] };
    if (difference.causes.includes(cause)) return;
    difference.causes.push(cause);
    differences.set(id, difference);
    unsettled.add(id);
  };
  const undermine = (node: SchemaNode): void => {
    for (const dependant of live.dependants(node.id)) addCause(dependant.id, node);
  };

  for (const to of desired.nodes) {
    const from = live.get(to.id);
    if (!from) {
      changes.set(to.id, { action: 'create', to });
      continue;
    }
    const changed = changedFacts(from, to, dialect);
    if (changed.length === 0 && from.kind === to.kind) continue;
    differences.set(to.id, { from, to, changed, causes: [] });
    unsettled.add(to.id);
  }
  for (const from of live.nodes) {
    if (desired.has(from.id)) continue;
    changes.set(from.id, { action: 'drop', from });
    undermine(from);
  }
  for (const [id, cause] of disturbances()) addCause(id, cause);

  for (const id of unsettled) {
    unsettled.delete(id);
    const difference = differences.get(id);
    if (!difference || changes.get(id)?.action === 'replace') continue;
    const rule = ruleFor(rules, difference.to);
    if (mustReplace(difference, rule, context)) {
      changes.set(id, { action: 'replace', ...difference });
      undermine(difference.from);
    } else {
      changes.set(id, { action: 'alter', ...difference });
      for (const other of rule.disturbs?.(difference, context) ?? []) addCause(other, difference.from);
    }
    for (const other of rule.outdates?.(difference, context) ?? []) addCause(other, difference.from);
  }
}

export function ruleFor(rules: Rules<SchemaNode>, node: SchemaNode): Rule<SchemaNode> {
  const rule = rules[node.kind];
  if (!rule) throw new Error(`The provider has no rule for the kind "${node.kind}".`);
  return rule;
}

function mustReplace(difference: Difference, rule: Rule<SchemaNode>, context: PlanContext): boolean {
  const { from, to, causes } = difference;
  const parentAction = from.parent === undefined ? undefined : context.changes.get(from.parent)?.action;
  if (!rule.alter || from.kind !== to.kind || parentAction === 'replace' || parentAction === 'drop') return true;
  return rule.replaces?.(difference, context) ?? causes.length > 0;
}

function changedFacts(from: SchemaNode, to: SchemaNode, dialect: SqlDialect): string[] {
  const changed: string[] = [];
  for (const name in to.facts) if (!sameFact(from.facts[name], to.facts[name], dialect)) changed.push(name);
  for (const name in from.facts) {
    if (!(name in to.facts) && !sameFact(from.facts[name], undefined, dialect)) changed.push(name);
  }
  return changed;
}

export function sameFact(a: Fact, b: Fact, dialect: SqlDialect): boolean {
  if (typeof a === 'object' && typeof b === 'object') return sameTokens(a.sql, b.sql, dialect);
  return (a ?? false) === (b ?? false);
}
