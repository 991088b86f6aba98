import { joinedRuns } from '../core/operation/joined-runs.ts';
import type { ServerOperation } from '../core/operation/server-operation.ts';
import type { OperationTarget } from '../core/operation/target.ts';
import type { PlanStep } from '../planner/plan.ts';
import { restoreSteps } from '../planner/stored-steps.ts';
import { TrueupError } from '../support/errors.ts';
import { describeFailedStep, explainFailure } from './failure.ts';
import { refuseOpenTransaction } from './lock.ts';
import { hazardsOf } from './operation-hazards.ts';
import { Runner, type RunnerOptions, type ExecutionTarget } from './runner.ts';

export interface RunOptions extends RunnerOptions {
  /** Undo only the step that fails, and go on. */
  readonly continueOnError?: boolean;
}

/**
 * The steps that a document stores, and one for each other operation with those that join it. The data checks come just
 * before the first stored step, so operations before that may mend rows.
 */
export function stepsAsWritten(
  operations: readonly ServerOperation[],
  target: OperationTarget,
  database?: ExecutionTarget,
): PlanStep[] {
  const steps = stepsIn(operations, target, database);
  const early = steps.flatMap(({ checks }) => checks.filter(({ at }) => at !== 'step'));
  if (early.length === 0) return steps;
  const checks = early.map((check) => ({ ...check, at: 'step' as const }));
  const first = restoreSteps(operations).findIndex(({ stored }) => stored);
  return steps.toSpliced(first, 0, { operations: [], sql: [], hazards: [], checks, transaction: 'shared' });
}

/** Like `stepsAsWritten`, with the data checks left in their steps. */
export function stepsIn(
  operations: readonly ServerOperation[],
  target: OperationTarget,
  database?: ExecutionTarget,
): PlanStep[] {
  return restoreSteps(operations).map(({ stored, ...step }) => {
    const sql = joinedRuns(step.operations).flatMap((joined) =>
      database?.execution.perform ? renderIfPossible(joined, target) : target.render(joined),
    );
    if (stored) return { ...step, sql, stored };
    const hazards = step.operations.flatMap((operation) => [
      ...hazardsOf(operation, target.server.provider),
      ...(database?.execution.hazardsOf?.(operation) ?? []),
    ]);
    const fits = step.operations.every((operation) => target.runsInTransaction(operation));
    return { ...step, sql, hazards, transaction: fits ? 'shared' : 'none' };
  });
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
