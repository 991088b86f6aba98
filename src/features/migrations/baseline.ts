import { withLock } from '../../executor/lock.ts';
import { runSteps } from '../../executor/run.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import { RefusalError } from '../../support/errors.ts';
import type { Database } from '../../providers/database.ts';
import { compareVersions, findVersion, type Migration } from './folder.ts';
import { type Entry, History } from './history.ts';
import type { MigrateOptions } from './migrate.ts';
import { compareHistory, type MigrationStatus } from './status.ts';

export interface BaselineOptions extends Pick<MigrateOptions, 'to' | 'dryRun' | 'signal' | 'onNotice'> {
  /** What a dry run gave. Anything else is refused. */
  readonly approved?: Baseline;
}

export interface Baseline {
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
  const work = (): Promise<Baseline> => record(database, migrations, options);
  return options.dryRun ? work() : withLock(database, options, work);
}

async function record(
  database: Database,
  migrations: readonly Migration[],
  { to, dryRun, approved }: BaselineOptions,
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
  const due = { changed, amends: entries.length > 0 && changed.length > 0 };
  if (approved && changed.length > 0 && outline(due) !== outline(approved)) {
    throw new RefusalError('schema-drift', 'The history of migrations has changed meanwhile.', {
      hint: 'Run the command again.',
    });
  }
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
  if (changed.length > 0 && !dryRun) await change(database, [history.create(), ...operations]);
  return due;
}

function outline({ changed, amends }: Baseline): string {
  return JSON.stringify([amends, changed.map(({ version, state }) => [version, state])]);
}

async function change(database: Database, operations: readonly ServerOperation[]): Promise<void> {
  const sql = operations.flatMap((operation) => database.target.render([operation]));
  await runSteps(database, [{ operations, sql, hazards: [], checks: [], transaction: 'shared' }]);
}
