import type { ExecutorOptions } from '../executor/apply.ts';
import { Gate } from '../executor/gate.ts';
import { refuseOpenTransaction, withLock } from '../executor/lock.ts';
import type { Plan } from '../planner/plan.ts';
import { loadUndoStorage } from '../providers/registry.ts';
import { withDatabase, type DatabaseSource } from '../providers/database.ts';
import { UndoFolder } from './undo/folder.ts';
import { manifestIn, Reversal } from './undo/reversal.ts';
import { SavedValues } from './undo/values.ts';

export type UndoOptions = ExecutorOptions;

/**
 * Takes back the apply that wrote `folder`, with the values that it destroyed. Resolves to the plan that did so, or to
 * undefined if the database is as it was before that apply already.
 */
export async function undo(
  source: DatabaseSource,
  folder: string,
  options: UndoOptions = {},
): Promise<Plan | undefined> {
  const gate = new Gate(options);
  const files = new UndoFolder(folder);
  await manifestIn(files);
  return withDatabase(source, async (database) => {
    refuseOpenTransaction(database);
    const values = new SavedValues(database, await loadUndoStorage(database.session.server.provider), options.signal);
    const review = async (shows: boolean): Promise<Reversal | undefined> => {
      const reversal = await Reversal.of(database, files, values, options);
      if (shows && reversal) options.onPlan?.(reversal.plan);
      if (reversal) gate.admit(reversal.plan);
      return reversal;
    };
    if (options.confirm) {
      const reversal = await review(true);
      if (!reversal) return undefined;
      await options.confirm(reversal.plan);
    }
    return withLock(database, options, async () => (await review(!options.confirm))?.perform());
  });
}
