import { append, memoized } from '../../../support/collections.ts';
import { baseOf } from '../checks/conversion.ts';
import type { PostgresNode } from '../nodes.ts';
import type { Context } from './steps.ts';

/** Something that computes, with the ids of the objects that keep its results or vouch for them. */
export interface Caller {
  readonly id: string;
  readonly users: readonly string[];
}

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

const callersBySource = memoized((context: Context) => {
  const { live } = context;
  const callers = new Map<string, Caller[]>();
  for (const source of live.nodes.filter((node) => computes(node) || storedKindOf(node, context))) {
    const users = live
      .dependants(source.id)
      .filter((node) => keepsResults(node, context) && (computes(source) || !holdsColumnsOnly(node)))
      .map(({ id }) => id);
    if (users.length > 0) for (const id of sourcesOf(source.id, context)) append(callers, id, { id: source.id, users });
  }
  return callers;
});

export function usersOf(id: string, context: Context): string[] {
  return callersOf(id, context).flatMap(({ users }) => users);
}

/** The ids that the plan's steps wait for, and whose results may come from this object. */
export function waitersOn(id: string, context: Context): string[] {
  const { desired, changes } = context;
  const needed = [...changes.values()].flatMap(({ to }) =>
    to ? [...desired.dependencies(to), ...desired.mentions(to)] : [],
  );
  return [...new Set(needed)].filter((other) => sourcesOf(other, context).includes(id));
}

/**
 * The ways in which indexes, stored generated columns, partition keys and checks reach an object, directly or through
 * others. The server does not notice that what they hold, or let in, was computed by an old definition.
 */
export function callersOf(id: string, context: Context): readonly Caller[] {
  return callersBySource(context).get(id) ?? [];
}
