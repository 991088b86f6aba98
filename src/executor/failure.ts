import type { PlanStep } from '../planner/plan.ts';
import { loggedSql } from '../planner/shown-plan.ts';
import { PartialError, RefusalError, TrueupError } from '../support/errors.ts';
import { counted, sentences, shortened } from '../support/words.ts';
import type { Failure } from './job.ts';

const mostListed = 10;

/** The error to report once a job has failed and rolled back: which step it was, and what state that leaves. */
export function explainFailure(failure: Failure, remedy = 'run the same command to finish'): unknown {
  const { error, outcome, steps, committed, partlyDone } = failure;
  if (!(error instanceof TrueupError) || (outcome === 'unchanged' && error instanceof RefusalError)) return error;
  const message = describeFailure(failure, error);
  if (outcome === 'unchanged') {
    const hadBegun = steps.length > 0 || error.code === 'cancelled';
    return hadBegun ? new TrueupError(error.code, message, { hint: error.hint, cause: error, outcome }) : error;
  }
  const remaining = steps.filter((step) => !committed.has(step));
  const share = `${steps.length - remaining.length} of ${counted(steps.length, 'step')}`;
  const state = sentences(
    `${share} took effect${partlyDone ? ', and part of this one' : ''}.`,
    outcome === 'in-doubt' && 'The server may have committed more before the connection was lost.',
    remaining.length > 0 &&
      `Still to do:
${listSteps(remaining)}`,
  );
  const hint = sentences(error.hint, `Mend the cause, and ${remedy}.`);
  return new PartialError(
    error.code,
    `${message}
${state}`,
    { hint, cause: error, outcome },
  );
}

/** The error's message, with the step that it came from. */
export function describeFailure({ step, steps }: Pick<Failure, 'step' | 'steps'>, error: TrueupError): string {
  if (!step) return error.message;
  const fate = error.code === 'cancelled' ? 'was interrupted.' : `failed: ${error.message}`;
  return `Step ${steps.indexOf(step) + 1} of ${steps.length} ${fate}
${listSteps([step], 300)}`;
}

export function listSteps(steps: readonly PlanStep[], length = 100): string {
  const statements = steps.flatMap((step) =>
    step.sql.length > 0 ? loggedSql(step) : step.operations.map(({ type }) => type),
  );
  const lines = statements.slice(0, mostListed).map((sql) => `    ${shortened(sql, length)}`);
  if (statements.length > mostListed) lines.push(`    and ${statements.length - mostListed} more`);
  return lines.join('\n');
}
