import type { PlanStep } from '../planner/plan.ts';
import { PartialError, RefusalError, TrueupError } from '../support/errors.ts';
import { counted, shortened } from '../support/words.ts';
import type { Runner } from './runner.ts';

const mostListed = 10;

/** The error to report once a runner has failed and rolled back: which step it was, and what state that leaves. */
export function explainFailure(error: unknown, runner: Runner, steps: readonly PlanStep[], remedy: string): unknown {
  const { current, committed, partlyDone, inDoubt } = runner;
  const changed = runner.hasChanged || inDoubt;
  if (!(error instanceof TrueupError) || (!changed && error instanceof RefusalError)) return error;
  const message = current ? describeFailedStep(current, steps, error) : error.message;
  if (!changed) {
    const hint = [error.hint, 'Nothing was changed.'].filter(Boolean).join(' ');
    const plain = steps.length === 0 && error.code !== 'cancelled';
    return plain ? error : new TrueupError(error.code, message, { hint, cause: error });
  }
  const remaining = steps.filter((step) => !committed.has(step));
  const doubt = inDoubt ? ' The server may have committed more before the connection was lost.' : '';
  const state = `${steps.length - remaining.length} of ${counted(steps.length, 'step')} took effect${partlyDone ? ', and part of this one' : ''}.${doubt}`;
  const rest = remaining.length > 0 ? ` Still to do:\n${listSteps(remaining)}` : '';
  const hint = [error.hint, remedy].filter(Boolean).join(' ');
  return new PartialError(error.code, `${message}\n${state}${rest}`, { hint, cause: error });
}

export function describeFailedStep(step: PlanStep, steps: readonly PlanStep[], error: TrueupError): string {
  const outcome = error.code === 'cancelled' ? 'was interrupted.' : `failed: ${error.message}`;
  return `Step ${steps.indexOf(step) + 1} of ${steps.length} ${outcome}\n${listSteps([step], 300)}`;
}

export function listSteps(steps: readonly PlanStep[], length = 100): string {
  const statements = steps.flatMap(({ sql, operations }) =>
    sql.length > 0 ? sql : operations.map(({ type }) => type),
  );
  const lines = statements.slice(0, mostListed).map((sql) => `    ${shortened(sql, length)}`);
  if (statements.length > mostListed) lines.push(`    and ${statements.length - mostListed} more`);
  return lines.join('\n');
}
