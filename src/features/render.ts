import { stepsAsWritten } from '../executor/read-steps.ts';
import { operationsOf } from '../spec/load.ts';
import type { OperationTarget } from '../core/operation/target.ts';
import type { PlanStep } from '../planner/plan.ts';
import { TrueupError } from '../support/errors.ts';
import type { Database } from '../providers/database.ts';
import { creationSteps } from '../providers/creation-steps.ts';
import { loadProvider } from '../providers/registry.ts';
import { sqlScript, type ScriptOptions } from '../providers/sql-script.ts';
import type { ProviderName } from '../support/engines.ts';
import { desiredSchema, type Spec, type SpecOptions } from '../spec/spec.ts';

export async function render(
  spec: Spec,
  provider: ProviderName,
  options: SpecOptions & ScriptOptions,
): Promise<string> {
  const target = (await loadProvider(provider)).target({ provider });
  return sqlScript(await stepsOf(spec, target, undefined, options), { provider }, options);
}

/** Operations as they are written, and so SQL files if they are to run on `database`; otherwise what builds the spec. */
export async function stepsOf(
  spec: Spec,
  target: OperationTarget,
  database?: Database,
  options?: SpecOptions,
): Promise<readonly PlanStep[]> {
  const { onlyOperations, sqlFiles, files } = spec.documents;
  if (database && sqlFiles.length > 0) {
    if (sqlFiles.length < files.length) {
      throw new TrueupError('mixed-documents', 'SQL files cannot be run together with other documents.', {
        hint: 'Run each kind by itself.',
      });
    }
    const { sqlSteps } = await import('./migrations/sql-steps.ts');
    return sqlFiles.flatMap(({ name, text }) => sqlSteps({ path: name, format: 'sql', text }, target));
  }
  if (onlyOperations) return stepsAsWritten(operationsOf(spec.documents, target), database ?? { target });
  return creationSteps(await desiredSchema(spec, target, options), target.server);
}
