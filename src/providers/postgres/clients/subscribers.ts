import { identify, identifyPart, type Identity } from '../../../core/schema/identity.ts';
import type { Table } from '../../../core/schema/table.ts';
import { hazard, type Hazard } from '../../../planner/hazard.ts';
import type { Change } from '../../../planner/rule.ts';
import { ids } from '../model/ids.ts';
import { hasIndexWith, isPartition, isPartitioned } from '../model/parts.ts';
import { parsePublication, type Publication } from '../syntax/publications.ts';
import type { NodeOf, PostgresNode } from '../nodes.ts';
import { PlanFacts } from '../rules/plan-facts.ts';
import type { Context } from '../rules/steps.ts';

/** A publication that is there before and after the plan, with the ids of the tables that it lists. */
interface Feed extends Publication {
  readonly name: string;
  readonly listed: ReadonlySet<string>;
}

/** Logical replication carries rows and no DDL, so a subscriber stops at a row that its own table cannot take. */
export function subscriberHazards(context: Context): Hazard[] {
  const feeds = context.live.nodes
    .filter((node): node is NodeOf<'sqlObject'> => node.identity.kind === 'publication' && context.desired.has(node.id))
    .map((node): Feed => ({
      ...parsePublication(node.definition.object),
      name: node.identity.name,
      listed: new Set(context.live.dependencies(node)),
    }));
  if (feeds.length === 0) return [];
  const changes = [...context.changes.values()];
  return feeds.flatMap((feed) => [
    ...changes.flatMap((change) => hazardsOf(change, feed, context)),
    ...lostIdentities(feed, context),
  ]);
}

function hazardsOf({ action, from, to }: Change<PostgresNode>, feed: Feed, context: Context): Hazard[] {
  const facts = PlanFacts.of(context);
  const stop = (identity: Identity, reason: string): Hazard[] => [
    hazard('breaks-clients', identity, `subscribers of ${feed.name} ${reason}`),
  ];
  if (to?.kind === 'table') {
    const table = to.definition.object;
    if (action === 'alter' || !isPublished(table, feed, context)) return [];
    // A partition's rows are sent as those of its root, or else the root has none of its own.
    if (action === 'create' && (feed.isViaRoot ? isPartition(table) : isPartitioned(table))) return [];
    return stop(to.identity, from ? 'stop at the rows that are inserted again' : 'stop unless they have the new table');
  }
  if (to?.kind !== 'column' || facts.isNew(to.parent)) return [];
  const { table: name, object: column } = to.definition;
  const table = facts.desired.get(name);
  if (!table || column.generated || !isPublished(table, feed, context)) return [];
  const identity = identifyPart('column', name, column.name);
  if (!from) return feed.withColumnLists.has(name.name) ? [] : stop(identity, 'stop unless they have the new column');
  const isRetyped = from.facts.type !== to.facts.type || column.using !== undefined;
  return isRetyped ? stop(identity, 'keep the old type and values, and may stop at new ones') : [];
}

/** With no replica identity, the server refuses to update or delete the rows of a table whose changes it publishes. */
function lostIdentities(feed: Feed, context: Context): Hazard[] {
  if (!feed.sendsChanges) return [];
  const { live } = PlanFacts.of(context);
  return context.schemas.desired.tables.flatMap((table) => {
    const old = live.get(table);
    if (!old || !hasIdentity(old) || hasIdentity(table) || !isPublished(table, feed, context)) return [];
    const reason = `updates and deletes fail, since ${feed.name} publishes it and it has no replica identity`;
    return [hazard('breaks-clients', identify('table', table), reason)];
  });
}

function hasIdentity(table: Table): boolean {
  const { primaryKey, postgres } = table;
  if (postgres?.replicaIdentity) return postgres.replicaIdentity === 'full';
  return hasIndexWith(table, 'replicaIdentity') || (primaryKey !== undefined && !primaryKey.deferrable);
}

function isPublished(table: Table, { isForAll, schemas, listed }: Feed, context: Context): boolean {
  if (table.postgres?.unlogged) return false;
  const above = isPartition(table) ? PlanFacts.of(context).desired.ancestors(table) : [];
  const isMember = (one: Table): boolean =>
    listed.has(ids.table(one)) || schemas.includes(one.schema ?? context.catalog.defaultSchema ?? '');
  return isForAll || [table, ...above].some(isMember);
}
