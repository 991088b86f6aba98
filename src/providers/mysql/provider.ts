import type { Planning } from '../../planner/rule.ts';
import type { Provider } from '../provider.ts';
import { readCatalog } from './catalog.ts';
import { clients } from './clients.ts';
import { conversions } from './conversions.ts';
import { decompose } from './decompose.ts';
import type { Details } from './model/details.ts';
import { execution } from './execution.ts';
import { journal } from './journal.ts';
import { merge } from './merge.ts';
import type { MysqlNode } from './nodes.ts';
import { reconcile } from './reconcile.ts';
import { resolve } from './resolve.ts';
import { rules } from './rules.ts';
import { rename } from './rules/rename.ts';
import { rowRules } from './row-rules.ts';
import { restate, simplify } from './simplify.ts';
import { targetFor } from './target.ts';
import { tenancy } from './tenancy.ts';

const planning: Planning<MysqlNode, Details> = {
  resolve,
  reconcile,
  decompose,
  conversions,
  clients,
  rename,
  rules,
  merge,
};

export const provider: Provider = {
  target: targetFor,
  readCatalog,
  simplify,
  restate,
  planning,
  rows: rowRules,
  execution,
  journal,
  tenancy,
  indexesForeignKeys: true,
};
