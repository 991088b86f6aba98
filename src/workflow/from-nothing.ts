import { Gate } from '../executor/gate.ts';
import type { PlanStep } from '../planner/plan.ts';
import { loadProvider } from '../providers/registry.ts';
import { emptyCatalog } from '../schema/catalog.ts';
import type { Schema } from '../schema/schema.ts';
import type { ServerInfo } from '../support/engines.ts';
import { planWithRows } from './reference-data/plan-rows.ts';

/** The steps that build a schema in an empty database. */
export async function stepsFromNothing(desired: Schema, server: ServerInfo): Promise<readonly PlanStep[]> {
  const provider = await loadProvider(server.provider);
  const target = provider.target(server);
  const { steps, obstacles } = await planWithRows(provider, { desired, catalog: emptyCatalog(server), target });
  new Gate().admit({ hazards: [], obstacles });
  return steps;
}
