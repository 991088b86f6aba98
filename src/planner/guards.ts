import type { Unmanaged } from '../core/schema/catalog.ts';
import { nameKey, nameLabel } from '../core/schema/common.ts';
import type { Filter } from '../core/schema/filter.ts';
import { identifySubject } from '../core/schema/identity.ts';
import type { OnlineCopy } from '../core/schema/online-copies.ts';
import type { Table } from '../core/schema/table.ts';
import { tablesWrittenBy } from '../core/schema/written-tables.ts';
import { dialectOf } from '../core/sql/dialect.ts';
import { plural, shellWord } from '../support/words.ts';
import type { Comparison } from './comparison.ts';
import { ruleFor } from './differ.ts';
import { hazard, type Hazard } from './hazard.ts';
import { nounOf, titleOf, type SchemaNode } from './node.ts';
import type { PlanContext, Rules } from './rule.ts';
import type { Obstacle } from './step.ts';

export interface Guards {
  /** By the id of the object that is dropped. */
  readonly hazards: ReadonlyMap<string, Hazard>;
  readonly obstacles: readonly Obstacle[];
  readonly lostUnmanaged: readonly Unmanaged[];
}

/** What no rule sees: a spec that may be incomplete, and dependants that are outside the model or the filter. */
export function findGuards(
  { context, filter, foreign }: Comparison,
  rules: Rules<SchemaNode>,
  copies: readonly OnlineCopy[],
): Guards {
  const { catalog, changes, desired } = context;
  const others = foreign();
  const hazards = new Map<string, Hazard>();
  const obstacles = copies.flatMap((copy) => changesUnder(copy, context));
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
    const fed = change.action === 'drop' && filter.isSet && othersTableFedBy(change.from, context, filter);
    if (fed) lose(change.from, `drops the trigger, which writes to ${nameLabel(fed)}, a table that is filtered out`);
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

/** Such a trigger may be the work of whoever owns that table. */
function othersTableFedBy(
  { identity }: SchemaNode,
  { catalog, renames }: PlanContext,
  filter: Filter,
): Table | undefined {
  if (identity.kind !== 'trigger') return undefined;
  const { schema, server } = catalog;
  const written = schema.sqlObjects
    .filter(
      ({ kind, schema: home, name }) => kind === 'trigger' && nameKey({ schema: home, name }) === nameKey(identity),
    )
    .filter(({ schema: home, table = '' }) =>
      [undefined, renames.newName({ schema: home, name: table })].includes(identity.table),
    )
    .flatMap((trigger) => tablesWrittenBy(trigger, schema, dialectOf(server.provider)));
  return written.find((table) => !filter.accepts('table', table));
}

/** The copy would take the table's place without the change. */
function changesUnder({ tool, originals }: OnlineCopy, { changes, renames, live, desired }: PlanContext): Obstacle[] {
  const changed = [
    ...[...changes.values()].map(
      (change) => (change.from ? live.owner(change.from) : desired.owner(change.to)).identity,
    ),
    ...renames.list.map(({ subject }) => identifySubject(subject)),
  ];
  const tables = new Set(
    changed.flatMap(({ kind, schema, name, table = kind === 'table' ? name : undefined }) =>
      table === undefined ? [] : nameKey({ schema, name: table }),
    ),
  );
  return originals
    .filter((table) => tables.has(nameKey(table)))
    .map((table) => ({
      code: 'table-being-copied',
      message: `The table ${nameLabel(table)} cannot be changed while ${tool} copies it, since the copy will take its place.`,
      hint: `Wait for the copy, or pass --exclude ${shellWord(`table:${nameLabel(table)}`)}. If the copy was given up, drop its triggers and tables.`,
    }));
}

export function neededByUnmanaged(node: SchemaNode, { kind, label }: Unmanaged): Obstacle {
  return {
    code: 'unmanaged-dependant',
    message: `The ${titleOf(node)} cannot be changed in this way, because the ${kind} ${label} stands on it.`,
    hint: 'trueup does not manage that, and so cannot put it back. Remove it first, or make this change by hand.',
  };
}
