import { refuseObstacles } from '../executor/gate.ts';
import type { PlanStep } from '../planner/plan.ts';
import { loadProvider } from './registry.ts';
import { emptyCatalog } from '../core/schema/catalog.ts';
import type { Schema } from '../core/schema/schema.ts';
import type { ServerInfo } from '../support/engines.ts';
import { planWithRows } from '../planner/reference-data/plan-rows.ts';

/** The steps that build a schema in an empty database. */
export async function creationSteps(desired: Schema, server: ServerInfo): Promise<readonly PlanStep[]> {
  const provider = await loadProvider(server.provider);
  const target = provider.target(server);
  const { steps, obstacles } = await planWithRows(provider, { desired, catalog: emptyCatalog(server), target });
  refuseObstacles(obstacles);
  return steps;
}
