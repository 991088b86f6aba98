import type { Rules } from '../../planner/rule.ts';
import type { Details } from './model/details.ts';
import type { MysqlNode } from './nodes.ts';
import { columnRule } from './rules/column.ts';
import { databaseRule } from './rules/database.ts';
import { foreignKeyRule } from './rules/foreign-key.ts';
import { indexRule, keyRule } from './rules/constraints.ts';
import { programRule } from './rules/program.ts';
import { sequenceRule } from './rules/sequence.ts';
import { tableRule } from './rules/table.ts';
import { triggerRule } from './rules/trigger.ts';
import { viewRule } from './rules/view.ts';

export const rules: Rules<MysqlNode, Details> = {
  database: databaseRule,
  table: tableRule,
  column: columnRule,
  primaryKey: keyRule,
  index: indexRule,
  check: keyRule,
  foreignKey: foreignKeyRule,
  view: viewRule,
  sequence: sequenceRule,
  program: programRule,
  trigger: triggerRule,
};
