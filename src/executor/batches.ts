import type { PlanStep } from '../planner/plan.ts';
import { runsOf } from '../support/collections.ts';
import type { Execution } from './execution.ts';

const stepsInBatch = 250;

/** Steps that only create new objects share a round trip, where the engine allows. Any other goes alone. */
export function inBatches(steps: readonly PlanStep[], execution: Execution, limit: number): PlanStep[][] {
  const mayShare = (step: PlanStep): boolean =>
    Boolean(execution.batchesCreates && execution.transactionalDdl && step.createsOnly) &&
    step.transaction === 'shared' &&
    step.checks.length === 0;
  const size = Math.min(limit, stepsInBatch);
  return runsOf(steps, (step, batch) => batch.length < size && mayShare(step) && mayShare(batch[0]));
}
