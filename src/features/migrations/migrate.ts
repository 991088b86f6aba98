import { Gate, type HazardPolicy } from '../../executor/gate.ts';
import { withLock } from '../../executor/lock.ts';
import type { RunnerOptions } from '../../executor/runner.ts';
import type { Hazard } from '../../planner/hazard.ts';
import { ownTables } from '../../core/schema/own-tables.ts';
import { PartialError, RefusalError, TrueupError } from '../../support/errors.ts';
import { counted } from '../../support/words.ts';
import type { Database } from '../../providers/database.ts';
import { Risks } from '../written-steps.ts';
import { compareVersions, findVersion, labelOf, type Migration } from './folder.ts';
import { type Entry, History } from './history.ts';
import { type MigrationRun, performPassage, preparePassage } from './migration-run.ts';
import { compareHistory, type MigrationStatus, refuseStates } from './status.ts';

export interface MigrateOptions extends HazardPolicy, RunnerOptions {
  /** A version: the last to apply, or the last to keep. For reverting, `0` keeps none. */
  readonly to?: string;
  /** Apply a migration that is older than one that was applied. */
  readonly outOfOrder?: boolean;
  /** How many to revert. Default: 1. */
  readonly count?: number;
  /** Stop after `onPlan`. */
  readonly dryRun?: boolean;
  /** Called with what is to be done, before any of it is. */
  readonly onPlan?: (passages: readonly MigrationRun[]) => void | Promise<void>;
  /** Asked, with no lock held, of what passed the gate. It throws to decline. */
  readonly confirm?: () => Promise<void>;
  readonly onDone?: (passage: MigrationRun) => void;
}

type Choose = (statuses: readonly MigrationStatus[]) => MigrationRun[];

export async function migrationStatus(
  database: Database,
  migrations: readonly Migration[],
): Promise<MigrationStatus[]> {
  return compareHistory(migrations, await new History(database).read());
}

/** Applies what is pending, one migration at a time, and resolves to those that it applied. */
export function migrateUp(
  database: Database,
  migrations: readonly Migration[],
  options: MigrateOptions = {},
): Promise<MigrationRun[]> {
  const last = options.to === undefined ? undefined : findVersion(options.to, migrations);
  return migrate(database, migrations, options, (statuses) => {
    refuseStates(statuses, ['edited', 'missing', 'partly-reverted']);
    const due = statuses.filter(
      (status) => status.state !== 'applied' && (!last || compareVersions(status, last) <= 0),
    );
    if (!options.outOfOrder) refuseStates(due, ['out-of-order']);
    const unfinishedFirst = [...due.filter(({ entry }) => entry), ...due.filter(({ entry }) => !entry)];
    return unfinishedFirst.map(({ migration, entry }) => preparePassage(database, migration as Migration, 'up', entry));
  });
}

/** Reverts the migrations that were applied last, and resolves to them. */
export function migrateDown(
  database: Database,
  migrations: readonly Migration[],
  options: MigrateOptions = {},
): Promise<MigrationRun[]> {
  const { to, count = 1 } = options;
  return migrate(database, migrations, options, (statuses) => {
    refuseStates(statuses, ['partly-applied']);
    const kept = to === undefined ? undefined : /^0+$/.test(to) ? { version: '0' } : findVersion(to, statuses);
    const latestFirst = statuses
      .filter(({ entry }) => entry)
      .sort((a, b) => (b.entry?.ordinal ?? 0) - (a.entry?.ordinal ?? 0));
    const due = kept ? latestFirst.filter((status) => compareVersions(status, kept) > 0) : latestFirst.slice(0, count);
    refuseStates(due, ['edited', 'missing']);
    return due.map(({ migration, entry }) => preparePassage(database, migration as Migration, 'down', entry));
  });
}

async function migrate(
  database: Database,
  migrations: readonly Migration[],
  options: MigrateOptions,
  choose: Choose,
): Promise<MigrationRun[]> {
  const gate = new Gate(options);
  const entries = await new History(database).read();
  const chosen = choose(compareHistory(migrations, entries));
  if (chosen.length === 0) {
    await options.onPlan?.([]);
    return [];
  }

  const { schema, defaultSchema, unmanaged } = await database.metaStore.update();
  // Building a database from nothing drops only what the same run has made.
  const tables = schema.tables.filter(({ name }) => !Object.values<string>(ownTables).includes(name));
  const fromNothing = entries.length + tables.length + schema.sequences.length + unmanaged.length === 0;
  const assess = async (due: readonly MigrationRun[]): Promise<MigrationRun[]> => {
    const risks = new Risks(database, gate);
    const assessed: MigrationRun[] = [];
    for (const passage of due) assessed.push({ ...passage, steps: await risks.addTo(passage.steps) });
    return assessed;
  };
  const passages = fromNothing ? chosen : await assess(chosen);
  await options.onPlan?.(passages);
  if (options.dryRun) return [];
  const matters = ({ kind }: Hazard): boolean => !(fromNothing && kind === 'data-loss');
  gate.admit({
    hazards: passages.flatMap(({ steps }) => steps.flatMap((step) => step.hazards)).filter(matters),
    obstacles: [],
  });
  await options.confirm?.();

  const history = new History(database, defaultSchema);
  return withLock(database, options, async () => {
    // Another run may have done some of it meanwhile. What is left is done if it is what was approved.
    const current = await history.read();
    const left =
      JSON.stringify(current) === JSON.stringify(entries)
        ? passages
        : await assess(stillApproved(passages, choose(compareHistory(migrations, current))));
    await performAll(database, left, history, current, options);
    return left;
  });
}

function stillApproved(approved: readonly MigrationRun[], due: MigrationRun[]): MigrationRun[] {
  const versions = new Set(approved.map(({ migration }) => migration.version));
  if (due.every(({ migration }) => versions.has(migration.version))) return due;
  throw new RefusalError('schema-drift', 'Another run changed the history of migrations meanwhile.', {
    hint: 'Run "trueup migrate status" to see where the database stands.',
  });
}

async function performAll(
  database: Database,
  passages: readonly MigrationRun[],
  history: History,
  entries: readonly Entry[],
  options: MigrateOptions,
): Promise<void> {
  for (const [index, passage] of passages.entries()) {
    const ordinal = (entries.at(-1)?.ordinal ?? 0) + index + 1;
    await performPassage(database, passage, { history, ordinal }, options).catch((error: unknown) => {
      throw error instanceof TrueupError ? explain(error, passage, index, entries.length === 0) : error;
    });
    options.onDone?.(passage);
  }
}

/** Names the migration. Once an earlier one has taken effect, no failure is a mere refusal. */
function explain(
  error: TrueupError,
  { migration, direction }: MigrationRun,
  before: number,
  firstEver: boolean,
): TrueupError {
  const message = `Migration ${labelOf(migration)}: ${error.message}`;
  const exists = firstEver && error.code === 'duplicate-object';
  const advice = exists && 'If the database has had this change already, record that with "trueup migrate baseline".';
  const partly = error instanceof PartialError;
  if (before === 0 && !partly) {
    const hint = [error.hint, advice].filter(Boolean).join(' ');
    return new (error instanceof RefusalError ? RefusalError : TrueupError)(error.code, message, {
      hint,
      cause: error,
    });
  }
  const earlier =
    before > 0 && `${counted(before, 'migration')} before it took effect${partly ? '' : ', and nothing of this one'}.`;
  const own = (partly ? (error.cause as TrueupError | undefined)?.hint : error.hint)
    ?.replace('Nothing was changed.', '')
    .trim();
  const hint = [own, advice, earlier, `Mend the cause, and run "trueup migrate ${direction}" again.`];
  return new PartialError(error.code, message, { hint: hint.filter(Boolean).join(' '), cause: error });
}
