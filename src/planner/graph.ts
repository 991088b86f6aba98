import { labelOf } from '../core/schema/identity.ts';
import { append, groupBy } from '../support/collections.ts';
import { TrueupError } from '../support/errors.ts';
import { titleOf, type SchemaNode } from './node.ts';

/** One side's objects, and what each needs. */
export class Graph<N extends SchemaNode = SchemaNode> {
  readonly nodes: readonly N[];
  readonly #byId = new Map<string, N>();
  readonly #recorded = new Map<string, string[]>();
  #children: Map<string | undefined, N[]> | undefined;
  #dependants: Map<string, N[]> | undefined;
  #byLabel: Map<string, N[]> | undefined;

  /** `recorded` holds dependencies that the server knows of, beyond those that the nodes state. */
  constructor(nodes: readonly N[], recorded: Iterable<readonly [string, string]> = []) {
    this.nodes = nodes;
    for (const node of nodes) {
      if (this.#byId.has(node.id)) {
        throw new TrueupError('duplicate-name', `The ${titleOf(node)} is defined twice.`, {
          hint: 'Remove one, or give it a name that this server tells apart from the other.',
        });
      }
      this.#byId.set(node.id, node);
    }
    for (const [dependant, dependency] of recorded) append(this.#recorded, dependant, dependency);
  }

  get(id: string): N | undefined {
    return this.#byId.get(id);
  }

  has(id: string): boolean {
    return this.#byId.has(id);
  }

  children(id: string): readonly N[] {
    this.#children ??= groupBy(this.nodes, (node) => node.parent);
    return this.#children.get(id) ?? [];
  }

  /** Ids that the node needs, its parent included. */
  dependencies(node: N): string[] {
    const ids = new Set([...(node.dependsOn ?? []), ...(this.#recorded.get(node.id) ?? [])]);
    if (node.parent !== undefined) ids.add(node.parent);
    for (const label of node.declared ?? []) for (const other of this.#labelled(label)) ids.add(other.id);
    ids.delete(node.id);
    return [...ids];
  }

  /** Ids that the node may need: those that its text mentions, and the parts of what it declares. */
  mentions(node: N): readonly string[] {
    if (!node.declared) return node.mentions ?? [];
    const parts = node.declared.flatMap((label) => this.#labelled(label)).flatMap(({ id }) => this.children(id));
    return [...(node.mentions ?? []), ...parts.map(({ id }) => id)];
  }

  /** Nodes that need this one, its children included. */
  dependants(id: string): readonly N[] {
    if (!this.#dependants) {
      this.#dependants = new Map();
      for (const node of this.nodes)
        for (const needed of this.dependencies(node)) append(this.#dependants, needed, node);
    }
    return this.#dependants.get(id) ?? [];
  }

  /** The outermost object that the node is part of, or the node itself. */
  owner(node: N): N {
    const parent = node.parent === undefined ? undefined : this.get(node.parent);
    return parent ? this.owner(parent) : node;
  }

  /** A name stands for every overload of it. */
  #labelled(label: string): readonly N[] {
    this.#byLabel ??= groupBy(this.nodes, (node) => labelOf({ ...node.identity, arguments: undefined }));
    return this.#byLabel.get(label) ?? [];
  }
}
