import { joinedRuns } from '../core/operation/joined-runs.ts';
import { modifiersOf } from '../core/operation/modifiers.ts';
import { toEdits } from '../core/schema/operations/to-edit.ts';
import { toOperation } from '../core/schema/operations/to-operation.ts';
import type { PlanStep } from '../planner/plan.ts';
import type { ExecutionTarget } from './job.ts';

/**
 * A step that a person wrote, made to keep the attributes that its operations do not name. A planner's steps, stored or
 * not, carry whole objects already.
 */
export async function completeStep(step: PlanStep, { session, execution, target }: ExecutionTarget): Promise<PlanStep> {
  if (step.stored !== false || !execution.completeEdit) return step;
  const operations = [...step.operations];
  for (const [at, operation] of step.operations.entries()) {
    if (!/^(?:ALTER|RENAME|COMMENT)_/.test(operation.type)) continue;
    const [edit] = toEdits(operation, target.server.provider);
    const whole = edit && (await execution.completeEdit(edit, session));
    if (whole) operations[at] = toOperation(whole, target, modifiersOf(operation));
  }
  if (operations.every((operation, at) => operation === step.operations[at])) return step;
  return { ...step, operations, sql: joinedRuns(operations).flatMap((joined) => target.render(joined)) };
}
