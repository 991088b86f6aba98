import { append } from '../../../support/collections.ts';
import type { PostgresNode } from '../nodes.ts';
import type { Context } from './steps.ts';

/** A routine or an operator, with the ids of the objects that keep its results or vouch for them. */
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

/** Whether expressions get results from it. */
export function computes(node: PostgresNode | undefined): boolean {
  return node?.kind === 'sqlObject';
}

const callersByContext = new WeakMap<Context, Map<string, Caller[]>>();

function findCallers(context: Context): Map<string, Caller[]> {
  const { live, desired } = context;
  const callers = new Map<string, Caller[]>();
  for (const { id } of live.nodes.filter(({ kind }) => kind === 'sqlObject')) {
    const users = live.dependants(id).flatMap((node) => (keepsResults(node, context) ? node.id : []));
    // A set visits what is added while it is walked.
    const reached = new Set(users.length > 0 ? [id] : []);
    for (const next of reached) {
      const node = desired.get(next);
      if (node?.kind !== 'sqlObject' || node.definition.object.kind === 'cast') continue;
      append(callers, next, { id, users });
      for (const other of [...live.dependencies(node), ...desired.mentions(node)]) reached.add(other);
    }
  }
  return callers;
}

/**
 * The ways in which indexes, stored generated columns, partition keys and checks reach a function, directly or through
 * others. The server does not notice that what they hold, or let in, was computed by an old definition.
 */
export function callersOf(id: string, context: Context): readonly Caller[] {
  let callers = callersByContext.get(context);
  if (!callers) callersByContext.set(context, (callers = findCallers(context)));
  return callers.get(id) ?? [];
}

export function usersOf(id: string, context: Context): string[] {
  return callersOf(id, context).flatMap(({ users }) => users);
}
