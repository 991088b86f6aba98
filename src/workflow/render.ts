import { operationsOf } from '../documents/load.ts';
import { stepsAsWritten } from '../executor/run.ts';
import type { OperationTarget } from '../operation/target.ts';
import type { PlanStep } from '../planner/plan.ts';
import { TrueupError } from '../support/errors.ts';
import type { Database } from './database.ts';
import { stepsFromNothing } from './from-nothing.ts';
import { desiredSchema, type Spec, type SpecOptions } from './spec.ts';

/** Operations as they are written, and so SQL files if they are to run on `site`; otherwise what builds the spec. */
export async function stepsOf(
  spec: Spec,
  target: OperationTarget,
  site?: Database,
  options?: SpecOptions,
): Promise<readonly PlanStep[]> {
  const { onlyOperations, sqlFiles, files } = spec.documents;
  if (site && sqlFiles.length > 0) {
    if (sqlFiles.length < files.length) {
      throw new TrueupError('mixed-documents', 'SQL files cannot be run together with other documents.', {
        hint: 'Run each kind by itself.',
      });
    }
    const { sqlSteps } = await import('./migrations/sql-steps.ts');
    return sqlFiles.flatMap(({ name, text }) => sqlSteps({ path: name, format: 'sql', text }, target));
  }
  if (onlyOperations) return stepsAsWritten(operationsOf(spec.documents, target), target, site);
  return stepsFromNothing(await desiredSchema(spec, target, options), target.server);
}
