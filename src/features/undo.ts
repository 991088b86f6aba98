import { checkPolicy } from '../executor/gate.ts';
import { isIdle } from '../executor/job.ts';
import { execute } from '../executor/pipeline.ts';
import type { Plan } from '../planner/plan.ts';
import { withDatabase, type Database, type DatabaseSource } from '../providers/database.ts';
import { UndoFolder } from './undo/folder.ts';
import { UndoJob, type UndoOptions, type UndoPlan } from './undo/job.ts';
import { SavedValues } from './undo/values.ts';

/**
 * Takes back the apply that wrote the folder at `path`, with the values that it destroyed. Resolves to the plan that did
 * so, or to undefined if the database is as it was before that apply already.
 */
export async function undo(source: DatabaseSource, path: string, options: UndoOptions = {}): Promise<Plan | undefined> {
  checkPolicy(options);
  const folder = new UndoFolder(path);
  await folder.open();
  const { valueSets, rowChanges } = folder.manifest;
  // A commit would let writers in between the comparison of a table's rows and the writing of its values.
  const mayCommit = rowChanges.length === 0 && valueSets.every(({ kind }) => kind === 'table' || kind === 'reversible');
  const commitEvery = mayCommit ? options.commitEvery : undefined;
  const work = async (database: Database): Promise<Plan | undefined> => {
    const job = new UndoJob(folder, await SavedValues.of(database, options.signal), options);
    const onPlan = (plan: UndoPlan): unknown => !isIdle(plan) && options.onPlan?.(plan);
    const plan = await execute(database, job, { ...options, commitEvery, onPlan });
    return isIdle(plan) ? undefined : plan;
  };
  return withDatabase(source, work, options);
}
