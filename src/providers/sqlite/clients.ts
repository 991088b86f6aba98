import type { ClientRules } from '../../planner/rule.ts';
import type { Context } from './nodes.ts';
import { rowidAlias } from './types.ts';

export const clients: ClientRules<Context> = {
  fillsItself: (column, table) => rowidAlias(table) === column,
};
