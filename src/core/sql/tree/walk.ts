import { shapes } from './shapes.ts';
import type { SqlNode } from './statements.ts';

/** Code that recurses over a tree may count on it being no deeper. */
export const MAX_DEPTH = 400;

export interface Visit {
  readonly node: SqlNode;
  readonly parent: SqlNode | undefined;
  /** The root's is 0. */
  readonly depth: number;
}

const properties = new Map(Object.entries(shapes).map(([kind, shape]) => [kind, Object.keys(shape)]));

export function isNode(value: unknown): value is SqlNode {
  return typeof value === 'object' && value !== null && properties.has((value as SqlNode).kind);
}

export function propertyOf(node: SqlNode, key: string): unknown {
  return (node as unknown as Record<string, unknown>)[key];
}

export function childrenOf(node: SqlNode): SqlNode[] {
  const children: SqlNode[] = [];
  for (const key of properties.get(node.kind) ?? []) {
    const value = propertyOf(node, key);
    if (isNode(value)) children.push(value);
    else if (Array.isArray(value)) for (const item of value) if (isNode(item)) children.push(item);
  }
  return children;
}

/** Every node, each before its children, in the order of the SQL. */
export function* walkSql(root: SqlNode): Generator<Visit> {
  const pending: Visit[] = [{ node: root, parent: undefined, depth: 0 }];
  for (let visit = pending.pop(); visit; visit = pending.pop()) {
    yield visit;
    const { node: parent, depth } = visit;
    for (const node of childrenOf(parent).reverse()) pending.push({ node, parent, depth: depth + 1 });
  }
}

/** A copy in which each node, children first, is what `replace` makes of it. `original` is the node as it was. */
export function transformSql<Root extends SqlNode>(
  root: Root,
  replace: (node: SqlNode, original: SqlNode) => SqlNode,
): Root {
  const visit = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(visit);
    if (!isNode(value)) return value;
    const copy: unknown = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, visit(item)]));
    return replace(copy as SqlNode, value);
  };
  return visit(root) as Root;
}
