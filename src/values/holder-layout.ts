import type { Holder, HolderHints } from './holder.ts';
import type { SourceModel, ValueSource } from './value-source.ts';

/** All that a form needs to know of one holder. */
export interface HolderNode {
  readonly holder: Holder;
  readonly source: ValueSource | undefined;
  readonly hints: HolderHints;
}

/** One input of a form: a free holder alone, or all the holders that one row of `model` fills together. */
export interface HolderGroup {
  readonly nodes: readonly HolderNode[];
  readonly model: SourceModel | undefined;
}

/** The group of a model that offers choices. */
export interface HolderSource extends HolderGroup {
  readonly model: SourceModel;
}

export interface HolderLayout {
  readonly nodes: readonly HolderNode[];
  readonly groups: readonly HolderGroup[];
  readonly sources: readonly HolderSource[];
}

export function layOut(holders: readonly Holder[]): HolderLayout {
  const nodes = holders.map((holder) => ({ holder, source: holder.source, hints: holder.hints }));
  const groups = new Map<object, { nodes: HolderNode[]; model: SourceModel | undefined }>();
  for (const node of nodes) {
    const model = node.source?.model;
    const group = groups.get(model ?? node);
    if (group) group.nodes.push(node);
    else groups.set(model ?? node, { nodes: [node], model });
  }
  const all: HolderGroup[] = [...groups.values()];
  return { nodes, groups: all, sources: all.filter((group): group is HolderSource => group.model !== undefined) };
}
