import { identify } from '../../core/schema/identity.ts';
import type { Table } from '../../core/schema/table.ts';
import { hazard } from '../../planner/hazard.ts';
import type { ClientRules } from '../../planner/rule.ts';
import type { Context, Reordered } from './nodes.ts';
import { rowidAlias } from './types.ts';

export const clients: ClientRules<Context> = {
  fillsItself: (column, table) => rowidAlias(table) === column,
  hazards: ({ schemas }) =>
    schemas.desired.tables
      .filter((table: Reordered<Table>) => table.isOutOfOrder)
      .map((table) =>
        hazard('breaks-clients', identify('table', table), 'moves columns that clients may use by position'),
      ),
};
