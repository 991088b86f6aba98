import type { Catalog } from '../../core/schema/catalog.ts';
import type { Proposal, RunnerOptions } from '../../executor/job.ts';
import type { Database } from '../../providers/database.ts';

export interface RehearsalOptions {
  /** False skips the trial on an empty copy, which an engine with no transactional DDL otherwise gets. */
  readonly rehearse?: boolean;
}

/**
 * Where a failure halfway cannot be rolled back, this first tries the steps on an empty copy of the database. `read`
 * gives the catalog, if the job has not just read it.
 */
export function rehearsal(
  database: Database,
  { rehearse = true, signal }: RehearsalOptions & RunnerOptions,
  read = (): Promise<Catalog> => Promise.resolve(database.metaStore.catalog),
): { beforeChanges(plan: Pick<Proposal, 'steps'>): Promise<void> } {
  let due = rehearse && !database.execution.transactionalDdl;
  return {
    async beforeChanges({ steps }) {
      if (!due || steps.flatMap(({ sql }) => sql).length < 2) return;
      due = false;
      const before = await read();
      if (before.schema.tables.length === 0) return;
      await (await import('./empty-copy.ts')).tryOnEmptyCopy(database, before, steps, signal);
    },
  };
}
