// The order of a table's columns is not compared, unless something fills its rows by position.
import { append, memoized } from '../../../support/collections.ts';
import { ids } from '../model/ids.ts';
import { isPartition } from '../model/parts.ts';
import { sameText } from '../reconcile/judge.ts';
import { readName } from '../syntax.ts';
import { bodyOf } from '../syntax/routines.ts';
import { rowsWritten } from '../syntax/rows.ts';
import type { Disturbance } from './rebinding.ts';
import { isKind, type Context } from './steps.ts';
import { textOf, type NodeOf, type PostgresNode } from '../nodes.ts';

/** The order in which the table would have its columns if it were altered in place. */
function orderInPlace(id: string, { live, desired, changes }: Context): string[] {
  const columns = (graph: Context['live']): PostgresNode[] =>
    graph.children(id).filter(({ kind }) => kind === 'column');
  const stays = (column: PostgresNode): boolean => (changes.get(column.id)?.action ?? 'alter') === 'alter';
  const ordered = [...columns(live).filter(stays), ...columns(desired).filter((column) => !stays(column))];
  return ordered.map(({ identity }) => identity.name);
}

/** The objects of the spec whose texts may fill a row, by the names of the row types. */
const fillers = memoized(({ desired }: Context) => {
  const byType = new Map<string, { node: PostgresNode; lists: (string | undefined)[][] }[]>();
  for (const node of desired.nodes) {
    const sql = isKind(node, 'sqlObject', 'view', 'column', 'check', 'index', 'policy') ? textOf(node) : '';
    const { types, lists } = rowsWritten(node.kind === 'sqlObject' ? `${sql};${bodyOf(sql) ?? ''}` : sql);
    for (const type of lists.length > 0 ? types : []) append(byType, type, { node, lists });
  }
  return byType;
});

/** The objects that would put values into the wrong fields if the table kept the order that it has. */
function misledBy(table: NodeOf<'table'>, order: readonly string[], context: Context): PostgresNode[] {
  const { name, columns } = table.definition.object;
  if (columns.every((column, position) => column.name === order[position])) return [];
  // A list that names the columns in the order that they will have is right as it is.
  const misleads = (list: readonly (string | undefined)[]): boolean =>
    list.length === order.length && list.some((item, position) => item !== order[position]);
  return (fillers(context).get(name) ?? []).filter(({ lists }) => lists.some(misleads)).map(({ node }) => node);
}

/** The composite type that gives the table its columns, unless they would be in its order. */
function mismatchedType(table: NodeOf<'table'>, order: readonly string[], { desired }: Context): PostgresNode[] {
  const { ofType } = table.definition.object.postgres ?? {};
  const type = ofType === undefined ? undefined : desired.get(ids.type(readName(ofType)));
  const isMatched =
    type?.kind !== 'type' || type.definition.object.attributes?.every(({ name }, at) => name === order[at]);
  return isMatched ? [] : [type];
}

/** What needs the table's columns in the spec's order, which altering it would not give. */
function needingOrder(id: string, context: Context): PostgresNode[] {
  const table = context.desired.get(id);
  if (table?.kind !== 'table' || !context.live.has(id) || isPartition(table.definition.object)) return [];
  const order = orderInPlace(id, context);
  return [...mismatchedType(table, order, context), ...misledBy(table, order, context)];
}

export function isMisordered(table: string, context: Context): boolean {
  return needingOrder(table, context).length > 0;
}

/** The tables to make anew in the spec's order. A table is left as it is while neither it nor its users change. */
export function misorderedTables(context: Context): Disturbance[] {
  const { live, desired, changes } = context;
  const isRewritten = (node: PostgresNode): boolean => {
    const old = live.get(node.id);
    return !old || node.kind === 'type' || !sameText(textOf(old), textOf(node));
  };
  return desired.nodes.flatMap(({ id, kind }) => {
    const users = kind === 'table' ? needingOrder(id, context) : [];
    const added = desired.children(id).filter((part) => part.kind === 'column' && changes.has(part.id));
    const [cause] = users.length > 0 ? [...added, ...users.filter(isRewritten)] : [];
    return cause ? [[id, cause] as const] : [];
  });
}
