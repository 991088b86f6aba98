import type { Change } from '../../../planner/rule.ts';
import { append, groupBy, memoized } from '../../../support/collections.ts';
import type { BodyNode, Context, SqliteNode } from '../nodes.ts';
import { fold } from '../syntax.ts';

/** The plan's changes, arranged for the questions that altering one table raises. */
interface TableChanges {
  /** By folded table name, the changes to what its CREATE TABLE says. */
  readonly bodies: ReadonlyMap<string, readonly Change<BodyNode>[]>;
  /** By folded table name, the statements of its triggers that the plan leaves alone, in order of creation. */
  readonly triggers: ReadonlyMap<string, readonly string[]>;
  readonly dropsViewsOrTriggers: boolean;
}

export const tableChangesOf = memoized(({ changes, live }: Context): TableChanges => {
  const all = [...changes.values()];
  const triggers = new Map<string, string[]>();
  for (const { kind, id, definition } of live.nodes) {
    if (kind === 'trigger' && !changes.has(id)) append(triggers, fold(definition.table ?? ''), definition.sql);
  }
  return {
    bodies: groupBy(all.filter(isOfBody), (change) => fold((change.to ?? change.from).definition.table.name)),
    triggers,
    dropsViewsOrTriggers: all.some(({ from }) => from?.kind === 'view' || from?.kind === 'trigger'),
  };
});

export function isOfBody(change: Change<SqliteNode>): change is Change<BodyNode> {
  const { kind } = change.to ?? change.from;
  return kind === 'table' || kind === 'column' || kind === 'constraint';
}
