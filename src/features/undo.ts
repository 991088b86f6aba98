import { checkPolicy } from '../executor/gate.ts';
import { isIdle, type ExecutorOptions } from '../executor/job.ts';
import { execute } from '../executor/pipeline.ts';
import type { Plan } from '../planner/plan.ts';
import { loadUndoStorage } from '../providers/registry.ts';
import { withDatabase, type Database, type DatabaseSource } from '../providers/database.ts';
import { UndoFolder } from './undo/folder.ts';
import { manifestIn, UndoJob, type UndoPlan } from './undo/reversal.ts';
import { SavedValues } from './undo/values.ts';

/**
 * Takes back the apply that wrote `folder`, with the values that it destroyed. Resolves to the plan that did so, or to
 * undefined if the database is as it was before that apply already.
 */
export async function undo(
  source: DatabaseSource,
  folder: string,
  options: ExecutorOptions = {},
): Promise<Plan | undefined> {
  checkPolicy(options);
  const files = new UndoFolder(folder);
  await manifestIn(files);
  const work = async (database: Database): Promise<Plan | undefined> => {
    const values = new SavedValues(database, await loadUndoStorage(database.session.server.provider), options.signal);
    const onPlan = (plan: UndoPlan): unknown => !isIdle(plan) && options.onPlan?.(plan);
    const plan = await execute(database, new UndoJob(database, files, values, options), { ...options, onPlan });
    return isIdle(plan) ? undefined : plan;
  };
  return withDatabase(source, work, options);
}
