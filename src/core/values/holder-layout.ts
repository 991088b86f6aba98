import { groupBy } from '../../support/collections.ts';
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
  /** The columns that fill the holders. */
  readonly keyColumns: readonly number[];
  /** The columns to show in a list of choices: the others, or else those. */
  readonly shownColumns: readonly number[];
}

export interface HolderLayout {
  readonly nodes: readonly HolderNode[];
  readonly groups: readonly HolderGroup[];
  readonly sources: readonly HolderSource[];
}

export function layOut(holders: readonly Holder[]): HolderLayout {
  const nodes = holders.map((holder) => ({ holder, source: holder.source, hints: holder.hints }));
  const groups = Array.from(groupBy(nodes, (node) => node.source?.model ?? node).values(), toGroup);
  return { nodes, groups, sources: groups.filter((group): group is HolderSource => group.model !== undefined) };
}

function toGroup(nodes: readonly HolderNode[]): HolderGroup | HolderSource {
  const model = nodes[0]?.source?.model;
  if (!model) return { nodes, model };
  const keyColumns = [...new Set(nodes.map(({ source }) => source?.column ?? 0))];
  const others = [...model.columns.keys()].filter((column) => !keyColumns.includes(column));
  return { nodes, model, keyColumns, shownColumns: others.length > 0 ? others : keyColumns };
}
