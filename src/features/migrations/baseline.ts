import { proposalOf, type ExecutorOptions, type Proposal } from '../../executor/job.ts';
import { execute } from '../../executor/pipeline.ts';
import type { PlanStep } from '../../planner/plan.ts';
import { RefusalError } from '../../support/errors.ts';
import type { Database } from '../../providers/database.ts';
import { compareVersions, findVersion, type Migration } from './folder.ts';
import { type Entry, History } from './history.ts';
import type { MigrateOptions } from './migrate.ts';
import { compareHistory, type MigrationStatus } from './status.ts';

export type BaselineOptions = Pick<MigrateOptions, 'to'> & ExecutorOptions<Baseline>;

export interface Baseline extends Proposal {
  /** The migrations whose rows change, each in the state that it had. */
  readonly changed: readonly MigrationStatus[];
  /** Whether that changes a history that is there, rather than starts one. */
  readonly amends: boolean;
}

/** Makes the history say that the folder's migrations up to `to` are applied as they now are, and runs none of them. */
export function baseline(
  database: Database,
  migrations: readonly Migration[],
  options: BaselineOptions = {},
): Promise<Baseline> {
  const plan = (): Promise<Baseline> => planBaseline(database, migrations, options.to);
  return execute(database, { plan, skip: ['verification'] }, options);
}

async function planBaseline(
  database: Database,
  migrations: readonly Migration[],
  to: string | undefined,
): Promise<Baseline> {
  const history = new History(database, (await database.metaStore.update()).defaultSchema);
  const entries = await history.read();
  if (entries.length > 0 && to === undefined) {
    throw new RefusalError('history-exists', 'This database has a history of migrations already.', {
      hint: 'Pass --to with the last version that it has had.',
    });
  }
  const statuses = compareHistory(migrations, entries);
  const last = to === undefined ? statuses.at(-1) : findVersion(to, statuses);
  const changed = statuses.filter((status) => status.state !== 'applied' && last && compareVersions(status, last) <= 0);
  const operations = changed.map((status, index) => {
    const { migration, entry, version, name } = status;
    if (!migration) return history.remove(status);
    const { ordinal = (entries.at(-1)?.ordinal ?? 0) + index + 1, appliedAt = new Date().toISOString() } = entry ?? {};
    const row: Entry = {
      version,
      name,
      checksum: migration.checksum,
      state: 'applied',
      stepsDone: 0,
      stepsChecksum: '',
      ordinal,
      appliedAt,
    };
    return entry ? history.update(row) : history.insert(row);
  });
  const all = [history.create(), ...operations];
  const sql = all.flatMap((operation) => database.target.render([operation]));
  const step: PlanStep = { operations: all, sql, hazards: [], checks: [], transaction: 'shared' };
  // The SQL holds the time, so what is confirmed is which migration leaves which state.
  const pieces = changed.map(({ version, state }) => ({ name: `${version} ${state}`, steps: [] }));
  return { ...proposalOf([step]), pieces, changed, amends: entries.length > 0 && changed.length > 0 };
}
