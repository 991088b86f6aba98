// The server binds the names in a text to objects once. These are the texts that a fresh build would bind to others.
import type { SqlObject } from '../../../core/schema/sql-object.ts';
import { closingParenthesis, type Token } from '../../../core/sql/token.ts';
import { groupBy, indexBy } from '../../../support/collections.ts';
import { tokensOf } from '../syntax.ts';
import { arityOf, inputsOf, isPolymorphic, type Parameter } from '../syntax/routines.ts';
import { isOverloadable } from '../syntax/statements.ts';
import { usersOf } from './stale.ts';
import { isKind, type Context } from './steps.ts';
import { ids, marks } from '../model/ids.ts';
import { textOf, type NodeOf, type PostgresNode } from '../nodes.ts';
import { decompose } from '../decompose.ts';

export type Disturbance = readonly [id: string, cause: PostgresNode];

type Callable = NodeOf<'sqlObject'>;

function isCallable(node: PostgresNode | undefined): node is Callable {
  return node?.kind === 'sqlObject' && isOverloadable(node.definition.object.kind);
}

/** How many casts the arguments of the text's calls hold. The operands of an operator may be anywhere. */
function castsInCalls(sql: string, { kind, name }: SqlObject): number {
  const tokens = tokensOf(sql);
  const argumentsAt = (at: number): Token[] => tokens.slice(at + 1, closingParenthesis(tokens, at + 1));
  const searched =
    kind === 'operator'
      ? tokens
      : tokens.flatMap(({ value }, at) => (value === name && tokens[at + 1]?.keyword === '(' ? argumentsAt(at) : []));
  return searched.filter(({ keyword }) => keyword === '::' || keyword === 'CAST').length;
}

function parametersOf(object: SqlObject): readonly Parameter[] {
  return object.kind === 'operator' ? [] : inputsOf(object);
}

/** Whether some call has a number of arguments that fits both. */
function mayCompete(a: SqlObject, b: SqlObject): boolean {
  const [first, second] = [arityOf(parametersOf(a)), arityOf(parametersOf(b))];
  return first.least <= second.most && second.least <= first.most;
}

/** The objects with a call that a new overload may fit better. One whose arguments have just the old types stays. */
export function outbidCalls(context: Context): Disturbance[] {
  const { live, desired, changes, catalog } = context;
  const kept = groupBy(live.nodes.filter(isCallable), ({ identity }) => identity.name);
  let printed: ReadonlyMap<string, PostgresNode> | undefined;
  const isInexact = (user: PostgresNode, called: SqlObject): boolean => {
    if (parametersOf(called).some(({ mode, type }) => mode === 'VARIADIC' || isPolymorphic(type))) return true;
    // The server prints the casts that it added to make the arguments fit.
    printed ??= indexBy(decompose(catalog.schema, 'live', catalog), ({ id }) => id);
    const [found, wanted] = [printed.get(user.id), desired.get(user.id)];
    return !found || !wanted || castsInCalls(textOf(found), called) > castsInCalls(textOf(wanted), called);
  };
  return [...changes.values()].flatMap(({ action, to }) => {
    if (action !== 'create' || !isCallable(to)) return [];
    return (kept.get(to.identity.name) ?? [])
      .filter(({ id, definition }) => desired.has(id) && mayCompete(definition.object, to.definition.object))
      .flatMap(({ id, definition }) =>
        live.dependants(id).filter((user) => user.kind !== 'grant' && isInexact(user, definition.object)),
      )
      .map(({ id }) => [id, to] as const);
  });
}

/** What keeps the results of a routine whose body calls a name that loses an overload, or gains one. */
export function reboundBodies(context: Context): Disturbance[] {
  const { live, changes } = context;
  const names = new Set(live.nodes.filter(isCallable).map(({ identity }) => identity.name));
  const losesExtension = [...changes.values()].some(
    ({ action, from }) => action === 'drop' && from.kind === 'extension',
  );
  return [...changes.values()].flatMap(({ action, from, to }) => {
    const node = action === 'create' ? to : action === 'drop' ? from : undefined;
    if (!isCallable(node) || node.identity.kind === 'operator') return [];
    const { name } = node.identity;
    const users = names.has(name) || losesExtension ? usersOf(marks.overloads(name), context) : [];
    return users.map((id) => [id, node] as const);
  });
}

/** The objects that stand on something renamed, and whose text has its old name, which the spec gives to another. */
export function movedNames({ live, desired, renames }: Context): Disturbance[] {
  return renames.list.flatMap(({ subject, newName }) => {
    if (subject.kind === 'index') return [];
    const { name } = subject.object;
    const idsOf = (called: string): string[] =>
      subject.kind === 'column'
        ? [ids.column(subject.table, called)]
        : [ids.table, ids.view, ids.sequence].map((id) => id({ schema: subject.object.schema, name: called }));
    const [renamed] = idsOf(newName).flatMap((id) => live.get(id) ?? []);
    if (!renamed || !idsOf(name).some((id) => desired.has(id))) return [];

    const hasOldName = (user: PostgresNode): boolean => {
      const wanted = desired.get(user.id);
      // The texts of a table's parts have followed the renames of its columns, and name a relation only in a string.
      const isPart = isKind(user, 'table', 'column', 'check', 'index', 'foreignKey', 'link');
      return tokensOf(wanted ? textOf(wanted) : '').some((token) =>
        token.kind === 'string'
          ? subject.kind !== 'column' && token.value.includes(name)
          : !isPart && token.value === name,
      );
    };
    return [renamed, ...live.children(renamed.id)]
      .flatMap(({ id }) => live.dependants(id))
      .filter(hasOldName)
      .map(({ id }) => [id, renamed] as const);
  });
}
