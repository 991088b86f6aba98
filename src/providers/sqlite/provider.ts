import type { Planning } from '../../planner/rule.ts';
import type { Provider } from '../provider.ts';
import { readCatalog, type Details } from './catalog.ts';
import { clients } from './clients.ts';
import { conversions } from './conversions.ts';
import { decompose } from './decompose.ts';
import { execution } from './execution.ts';
import { merge } from './merge.ts';
import type { SqliteNode } from './nodes.ts';
import { reconcile } from './reconcile.ts';
import { resolve } from './resolve.ts';
import { rowRules } from './row-rules.ts';
import { rename, rules } from './rules.ts';
import { simplify } from './simplify.ts';
import { targetFor } from './target.ts';

const planning: Planning<SqliteNode, Details> = {
  resolve,
  reconcile,
  decompose,
  conversions,
  clients,
  rename,
  rules,
  merge,
};

export const provider: Provider = { target: targetFor, readCatalog, simplify, planning, rows: rowRules, execution };
