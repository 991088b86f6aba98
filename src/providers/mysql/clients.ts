import { labelHazards } from '../../planner/client-hazards.ts';
import { hazard, type Hazard } from '../../planner/hazard.ts';
import { findOnBothSides } from '../../planner/future-rows.ts';
import { usedByPosition } from '../../planner/positional-use.ts';
import type { Change, ClientRules } from '../../planner/rule.ts';
import type { Context, MysqlNode } from './nodes.ts';
import { dialect } from './syntax.ts';
import { parseType } from './types.ts';

export const clients: ClientRules<Context> = {
  // An ENUM that is NOT NULL has its first label as its default, in strict mode too.
  fillsItself: ({ type, notNull }) => Boolean(notNull) && parseType(type).name === 'enum',
  hazards: (context) =>
    [...context.changes.values()].flatMap((change) => [
      ...hazardsOf(change, context),
      ...misplacedValues(change, context),
    ]),
};

function hazardsOf({ from, to }: Change<MysqlNode>, context: Context): Hazard[] {
  if (from?.kind === 'column' && to?.kind === 'column') {
    const [old, wanted] = [from, to].map(({ definition }) => parseType(definition.part.type).members);
    return old && wanted ? labelHazards(to.identity, old, wanted) : [];
  }
  if (from?.kind !== 'index' || from.definition.part.method !== 'fulltext') return [];
  const table = context.desired.get(from.parent ?? '');
  const columnsOf = ({ columns }: typeof from.definition.part): string => columns.map(({ name }) => name).join();
  const isKept =
    table?.kind !== 'table' ||
    table.definition.indexes.some(
      (one) => one.method === 'fulltext' && columnsOf(one) === columnsOf(from.definition.part),
    );
  return isKept ? [] : [hazard('breaks-clients', from.identity, 'MATCH on its columns fails')];
}

/**
 * A new text is written for the spec's order of columns. Moving stored columns would not do: until the text had been
 * replaced too, the old one would put clients' values into the wrong ones.
 */
function misplacedValues(change: Change<MysqlNode>, context: Context): Hazard[] {
  const { to } = change;
  const isRewritten = !('changed' in change) || change.changed.includes('sql');
  if (!isRewritten || (to?.kind !== 'trigger' && to?.kind !== 'program')) return [];
  return [...new Set(usedByPosition(to.definition, dialect))].flatMap((name) => {
    const [old = [], wanted = []] = findOnBothSides(name, context).map((table) =>
      table?.columns.map((one) => one.name),
    );
    const order = old.filter((column) => wanted.includes(column));
    if (wanted.filter((column) => old.includes(column)).every((column, at) => column === order[at])) return [];
    const reason = `it uses ${name} by position, whose columns are in another order than in the spec: ${order.join(', ')}`;
    return hazard('breaks-dependants', to.identity, reason);
  });
}
