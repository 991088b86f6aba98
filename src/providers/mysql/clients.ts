import { labelHazards } from '../../planner/client-hazards.ts';
import { hazard, type Hazard } from '../../planner/hazard.ts';
import type { Change, ClientRules } from '../../planner/rule.ts';
import type { Context, MysqlNode } from './nodes.ts';
import { parseType } from './types.ts';

export const clients: ClientRules<Context> = {
  // An ENUM that is NOT NULL has its first label as its default, in strict mode too.
  fillsItself: ({ type, notNull }) => Boolean(notNull) && parseType(type).name === 'enum',
  hazards: (context) => [...context.changes.values()].flatMap((change) => hazardsOf(change, context)),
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
