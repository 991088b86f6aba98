import { append, memoized } from '../../../support/collections.ts';
import { baseOf } from '../checks/conversion.ts';
import { Directory } from '../decompose/directory.ts';
import { marks } from '../model/ids.ts';
import type { PostgresNode } from '../nodes.ts';
import { isRoutine } from '../syntax/statements.ts';
import type { Context } from './steps.ts';

function keepsResults(node: PostgresNode, { live, desired }: Context): boolean {
  if (node.kind === 'check') return !node.facts['not valid'] && !node.facts['not enforced'];
  // The server cannot check the values of a domain that an array or a composite type holds.
  if (node.kind === 'domainCheck') return !node.facts['not valid'] && !live.get(node.parent ?? '')?.facts.checks;
  // Its partition key has sent each row to its place.
  if (node.kind === 'table') return desired.get(node.id)?.facts['partition by'] !== undefined;
  if (node.kind !== 'column') return node.kind === 'index';
  return [node, desired.get(node.id)].every((one) => one?.facts.generated && !one.facts.virtual);
}

/** Whether expressions get results from it: a routine, an operator, a dictionary and the like. */
export function computes(node: PostgresNode | undefined): boolean {
  return node !== undefined && (node.kind === 'sqlObject' || node.kind in referenceTypes);
}

/** The types whose values name an object of a kind. */
export const referenceTypes = { textSearchConfiguration: 'regconfig', textSearchDictionary: 'regdictionary' };

/** The kind of object that a column's values name, so that each row may compute with another. */
export function storedKindOf(node: PostgresNode, { schemas }: Context): string | undefined {
  if (node.kind !== 'column') return undefined;
  const { builtin, custom } = baseOf(node.definition.object.type, schemas.live);
  const type = builtin ?? custom?.name;
  return Object.entries(referenceTypes).find(([, name]) => name === type)?.[0];
}

/** The ids of all that the results of this object may come from. */
function sourcesOf(id: string, context: Context): string[] {
  const { live, desired } = context;
  const start = desired.get(id);
  const stored = start && storedKindOf(start, context);
  const sources: string[] = [];
  // A set visits what is added while it is walked.
  const reached = new Set(stored ? desired.nodes.flatMap((node) => (node.kind === stored ? node.id : [])) : [id]);
  for (const next of reached) {
    const node = desired.get(next);
    if (!node || !computes(node) || node.identity.kind === 'cast') continue;
    sources.push(next);
    for (const other of [...live.dependencies(node), ...desired.mentions(node)]) reached.add(other);
  }
  return sources;
}

/** An index on the column alone holds the names, and no results. */
function holdsColumnsOnly({ kind, definition }: PostgresNode): boolean {
  if (kind !== 'index' || definition.kind === 'exclusion') return false;
  return !definition.object.columns.some(({ sql }) => sql) && !(definition.kind === 'index' && definition.object.where);
}

/** By id, the live objects that get results from it: those that the server knows of, and routines whose bodies name it. */
const consumers = memoized((context: Context) => {
  const { live, desired } = context;
  const directory = Directory.of(context.schemas.desired, context.catalog.defaultSchema);
  const byId = new Map<string, PostgresNode[]>();
  for (const node of live.nodes) {
    const wanted = desired.get(node.id);
    const routine =
      wanted?.kind === 'sqlObject' && isRoutine(wanted.definition.object.kind) && wanted.definition.object;
    for (const id of routine ? directory.usedInBody(routine.sql).likely : []) append(byId, id, node);
    const stored = storedKindOf(node, context);
    for (const other of stored ? live.nodes : []) if (other.kind === stored) append(byId, other.id, node);
  }
  return (id: string): PostgresNode[] => [...live.dependants(id), ...(byId.get(id) ?? [])];
});

/**
 * Ids of the indexes, stored generated columns, partition keys, checks and materialized views that reach an object,
 * directly or through others. The server does not notice that what they hold, or let in, came from an old definition.
 */
export function usersOf(id: string, context: Context): string[] {
  const users = new Set<string>();
  // Sets visit what is added while they are walked. Only a materialized view keeps what has come through a view.
  const [computing, querying] = [new Set<string>(), new Set<string>()];
  (context.live.get(id)?.kind === 'view' ? querying : computing).add(id);
  for (const source of computing) {
    const kind = context.live.get(source)?.kind;
    for (const node of consumers(context)(source)) {
      if (keepsResults(node, context) && !(kind === 'column' && holdsColumnsOnly(node))) users.add(node.id);
      else if (isPassedOn(node) || (kind && storedKindOf(node, context) === kind)) computing.add(node.id);
    }
  }
  for (const source of computing) querying.add(source);
  for (const source of querying) {
    for (const node of consumers(context)(source)) {
      if (node.kind === 'view' || isPassedOn(node)) querying.add(node.id);
      if (node.kind === 'view' && node.facts.materialized) users.add(node.id);
    }
  }
  return [...users];
}

/** A trigger, a rule or a publication gives no result to an expression. */
function isPassedOn(node: PostgresNode): boolean {
  return computes(node) && node.parent === undefined;
}

/**
 * What a step waits for before it changes the results of an object. What keeps the old results goes first, so that an
 * apply which stops between two commits leaves something missing, which the next plan sees, and never something stale.
 */
export function resultsDiscarded(id: string, context: Context): string[] {
  return usersOf(id, context).map(marks.dropped);
}

/** The ids that the plan's steps wait for, and whose results may come from this object. */
export function waitersOn(id: string, context: Context): string[] {
  const { desired, changes } = context;
  const needed = [...changes.values()].flatMap(({ to }) =>
    to ? [...desired.dependencies(to), ...desired.mentions(to)] : [],
  );
  return [...new Set(needed)].filter((other) => sourcesOf(other, context).includes(id));
}
