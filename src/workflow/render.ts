import { operationsOf } from '../documents/load.ts';
import { Gate } from '../executor/gate.ts';
import { stepsAsWritten } from '../executor/run.ts';
import type { OperationTarget } from '../operation/target.ts';
import type { PlanStep } from '../planner/plan.ts';
import { loadProvider } from '../providers/registry.ts';
import { emptyCatalog } from '../schema/catalog.ts';
import type { Schema } from '../schema/schema.ts';
import type { ServerInfo } from '../support/engines.ts';
import { planWithRows } from './reference-data/plan-rows.ts';
import type { Database } from './database.ts';
import { desiredSchema, type Spec, type SpecOptions } from './spec.ts';

/** Operations as they are written; for any other spec, what builds it from nothing. */
export async function stepsOf(
  spec: Spec,
  target: OperationTarget,
  site?: Database,
  options?: SpecOptions,
): Promise<readonly PlanStep[]> {
  if (spec.documents.onlyOperations) return stepsAsWritten(operationsOf(spec.documents, target), target, site);
  return stepsFromNothing(await desiredSchema(spec, target, { ...options, like: site?.session }), target.server);
}

export async function stepsFromNothing(desired: Schema, server: ServerInfo): Promise<readonly PlanStep[]> {
  const provider = await loadProvider(server.provider);
  const target = provider.target(server);
  const { steps, obstacles } = await planWithRows(provider, {
    desired,
    catalog: emptyCatalog(server),
    target,
  });
  new Gate().admit({ hazards: [], obstacles });
  return steps;
}
