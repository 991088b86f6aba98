import type { PlanStep } from '../planner/plan.ts';
import { TrueupError } from '../support/errors.ts';
import { describeFailedStep, explainFailure } from './failure.ts';
import { refuseOpenTransaction } from './lock.ts';
import { Runner, type RunnerOptions, type ExecutionTarget } from './runner.ts';

export interface RunOptions extends RunnerOptions {
  /** Undo only the step that fails, and go on. */
  readonly continueOnError?: boolean;
}

/**
 * Performs steps in order, each under a savepoint, and undoes none that has committed. It takes no lock: see `withLock`.
 * Resolves to a description of each that failed and was passed over.
 */
export async function runSteps(
  database: ExecutionTarget,
  steps: readonly PlanStep[],
  options: RunOptions = {},
): Promise<string[]> {
  refuseOpenTransaction(database);
  const runner = new Runner(database, options);
  const failures: string[] = [];
  const passOver = (step: PlanStep, error: TrueupError): void => {
    failures.push(describeFailedStep(step, steps, error));
  };
  try {
    await runner.attempt(() => runner.performAll(steps, options.continueOnError ? { passOver } : {}));
    return failures;
  } catch (error) {
    throw explainFailure(error, runner, steps, 'Mend the cause, and run the operations that remain.');
  }
}
