import type { Planning } from '../../planner/rule.ts';
import type { Provider } from '../provider.ts';
import { readCatalog, type Details } from './catalog.ts';
import { clients } from './clients.ts';
import { conversions } from './conversions.ts';
import { decompose } from './decompose.ts';
import { execution } from './execution.ts';
import { merge } from './merge.ts';
import type { PostgresNode } from './nodes.ts';
import { reconcile } from './reconcile.ts';
import { checkTargets } from './reconcile/grant-targets.ts';
import { resolve } from './resolve.ts';
import { rowRules } from './row-rules.ts';
import { disturbances, rename, rules } from './rules.ts';
import { restate, simplify } from './simplify.ts';
import { targetFor } from './target.ts';
import { tenancy } from './tenancy.ts';

const planning: Planning<PostgresNode, Details> = {
  resolve,
  reconcile,
  checkTargets,
  needsRepair: ({ details }) => Boolean(details?.invalidIndexes.length),
  decompose,
  conversions,
  disturbances,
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
  tenancy,
};
