import { isDatabaseError } from '../connection/database-error.ts';
import { joinedRuns } from '../operation/joined-runs.ts';
import type { ServerOperation } from '../operation/server-operation.ts';
import type { OperationTarget } from '../operation/target.ts';
import type { PlanStep } from '../planner/plan.ts';
import { TrueupError } from '../support/errors.ts';
import { refuseOpenTransaction } from './apply.ts';
import { describeFailedStep, explainFailure } from './failure.ts';
import { hazardsOf } from './operation-hazards.ts';
import { Runner, type RunnerOptions, type Site } from './runner.ts';

export interface RunOptions extends RunnerOptions {
  /** Undo only the step that fails, and go on. */
  readonly continueOnError?: boolean;
}

/** One step for each operation, with those that join it. */
export function stepsAsWritten(
  operations: readonly ServerOperation[],
  target: OperationTarget,
  site?: Site,
): PlanStep[] {
  return joinedRuns(operations).map((joined) => ({
    operations: joined,
    sql: site?.execution.perform ? renderIfPossible(joined, target) : target.render(joined),
    hazards: joined.flatMap((operation) => hazardsOf(operation, target.server.provider)),
    checks: [],
    transaction: joined.every((operation) => target.runsInTransaction(operation)) ? 'shared' : 'none',
  }));
}

/** An engine may be able to perform what it has no fixed SQL for, such as a change that needs a table rebuilt. */
function renderIfPossible(joined: readonly ServerOperation[], target: OperationTarget): string[] {
  try {
    return target.render(joined);
  } catch (error) {
    if (error instanceof TrueupError && error.code === 'unsupported-operation') return [];
    throw error;
  }
}

/** Performs steps in order, each under a savepoint. Resolves to a description of each that failed and was passed over. */
export async function runSteps(site: Site, steps: readonly PlanStep[], options: RunOptions = {}): Promise<string[]> {
  refuseOpenTransaction(site);
  const runner = new Runner(site, options);
  const failures: string[] = [];
  const restore = await site.execution.prepare(site.session);
  try {
    for (const [index, step] of steps.entries()) {
      options.onProgress?.({ step: index + 1, steps: steps.length, sql: step.sql });
      const wasInTransaction = site.execution.transactionalDdl && step.transaction !== 'none';
      await runner.perform(step).catch((error: unknown) => {
        const fatal =
          isDatabaseError(error, 'cancelled', 'connection-lost') || wasInTransaction !== site.session.inTransaction;
        if (!options.continueOnError || !(error instanceof TrueupError) || fatal) throw error;
        failures.push(describeFailedStep(step, steps, error));
        runner.current = undefined;
      });
    }
    await runner.commit();
    return failures;
  } catch (error) {
    await runner.rollback();
    throw explainFailure(error, runner, steps, 'Mend the cause, and run the operations that remain.');
  } finally {
    await restore().catch(() => {});
  }
}
