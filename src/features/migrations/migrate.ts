import type { Catalog } from '../../core/schema/catalog.ts';
import { proposalOf, type ApplyHook, type ExecutorOptions, type Job, type Proposal } from '../../executor/job.ts';
import { execute } from '../../executor/pipeline.ts';
import type { Hazard } from '../../planner/hazard.ts';
import { ownTables } from '../../core/schema/own-tables.ts';
import { PartialError, RefusalError, TrueupError } from '../../support/errors.ts';
import { counted, sentences } from '../../support/words.ts';
import type { Database } from '../../providers/database.ts';
import { rehearsal, type RehearsalOptions } from '../recovery/rehearsal.ts';
import { Risks } from '../written-steps.ts';
import { compareVersions, findVersion, type Migration } from './folder.ts';
import { type Entry, History } from './history.ts';
import { prepareRun, recordedSteps, type MigrationRun } from './migration-run.ts';
import { refuseUnexpectedParts } from './rebuilt-tables.ts';
import { compareHistory, type MigrationStatus, refuseStates } from './status.ts';

/** The migrations that are to be applied or reverted, in order. */
export interface MigrationPlan extends Proposal {
  readonly pieces: readonly MigrationRun[];
  /** The history before them. */
  readonly entries: readonly Entry[];
  /** Whether the database is empty before them. */
  readonly fromNothing: boolean;
}

export interface MigrateOptions extends ExecutorOptions<MigrationPlan>, RehearsalOptions {
  /** A version: the last to apply, or the last to keep. For reverting, `0` keeps none. */
  readonly to?: string;
  /** Apply a migration that is older than one that was applied. */
  readonly outOfOrder?: boolean;
  /** How many to revert. Default: 1. */
  readonly count?: number;
  readonly onDone?: (run: MigrationRun) => void;
}

type Choose = (statuses: readonly MigrationStatus[]) => MigrationRun[];

export async function migrationStatus(
  database: Database,
  migrations: readonly Migration[],
): Promise<MigrationStatus[]> {
  return compareHistory(migrations, await new History(database).read());
}

/** Applies what is pending, one migration at a time, and resolves to what it applied. */
export function migrateUp(
  database: Database,
  migrations: readonly Migration[],
  options: MigrateOptions = {},
): Promise<MigrationPlan> {
  const last = options.to === undefined ? undefined : findVersion(options.to, migrations);
  return migrate(database, migrations, options, (statuses) => {
    refuseStates(statuses, ['edited', 'missing', 'partly-reverted']);
    const due = statuses.filter(
      (status) => status.state !== 'applied' && (!last || compareVersions(status, last) <= 0),
    );
    if (!options.outOfOrder) refuseStates(due, ['out-of-order']);
    const unfinishedFirst = [...due.filter(({ entry }) => entry), ...due.filter(({ entry }) => !entry)];
    return unfinishedFirst.map(({ migration, entry }) => prepareRun(database, migration as Migration, 'up', entry));
  });
}

/** Reverts the migrations that were applied last, and resolves to them. */
export function migrateDown(
  database: Database,
  migrations: readonly Migration[],
  options: MigrateOptions = {},
): Promise<MigrationPlan> {
  const { to, count = 1 } = options;
  return migrate(database, migrations, options, (statuses) => {
    refuseStates(statuses, ['partly-applied']);
    const kept = to === undefined ? undefined : /^0+$/.test(to) ? { version: '0' } : findVersion(to, statuses);
    const latestFirst = statuses
      .filter(({ entry }) => entry)
      .sort((a, b) => (b.entry?.ordinal ?? 0) - (a.entry?.ordinal ?? 0));
    const due = kept ? latestFirst.filter((status) => compareVersions(status, kept) > 0) : latestFirst.slice(0, count);
    refuseStates(due, ['edited', 'missing']);
    return due.map(({ migration, entry }) => prepareRun(database, migration as Migration, 'down', entry));
  });
}

async function migrate(
  database: Database,
  migrations: readonly Migration[],
  options: MigrateOptions,
  choose: Choose,
): Promise<MigrationPlan> {
  let chosen: { readonly history: string; readonly runs: readonly MigrationRun[] } | undefined;
  async function plan(): Promise<MigrationPlan> {
    const entries = await new History(database).read();
    // The files are parsed again only if another run has changed the history.
    const history = JSON.stringify(entries);
    if (chosen?.history !== history) chosen = { history, runs: choose(compareHistory(migrations, entries)) };
    return assess(database, chosen.runs, entries, options);
  }
  const subjobs = (approved: MigrationPlan): Job[] => jobsOf(database, approved, options);
  return execute(database, { plan, reviewsBeforeLock: true, subjobs, skip: ['verification'] }, options);
}

async function assess(
  database: Database,
  runs: readonly MigrationRun[],
  entries: readonly Entry[],
  options: MigrateOptions,
): Promise<MigrationPlan> {
  const fromNothing = runs.length > 0 && isBlank(await database.metaStore.update()) && entries.length === 0;
  const risks = new Risks(database, options);
  const pieces: MigrationRun[] = [];
  for (const run of runs) {
    const steps = await (fromNothing ? risks.addToFirstBuild(run.steps) : risks.addTo(run.steps));
    pieces.push({ ...run, steps });
  }
  const { steps, hazards, obstacles } = proposalOf(pieces.flatMap((run) => run.steps));
  // Building a database from nothing drops only what the same run has made.
  const matters = ({ kind }: Hazard): boolean => !(fromNothing && kind === 'data-loss');
  return { steps, hazards: hazards.filter(matters), obstacles, pieces, entries, fromNothing };
}

function isBlank({ schema, unmanaged }: Catalog): boolean {
  const tables = schema.tables.filter(({ name }) => !Object.values<string>(ownTables).includes(name));
  return tables.length + schema.sequences.length + unmanaged.length === 0;
}

function jobsOf(database: Database, { pieces, entries, fromNothing }: MigrationPlan, options: MigrateOptions): Job[] {
  return pieces.map((run, index) => {
    const history = new History(database, database.metaStore.catalog.defaultSchema);
    const ordinal = (entries.at(-1)?.ordinal ?? 0) + index + 1;
    const steps = recordedSteps(database, run, { history, ordinal }, options);
    const trial = rehearsal(database, { ...options, ...(fromNothing && { rehearse: false }) }, () =>
      database.metaStore.update(),
    );
    const hook: ApplyHook = {
      async beforeChanges() {
        if (Object.keys(run.expected).length > 0) {
          refuseUnexpectedParts(run.expected, (await database.metaStore.update()).schema);
        }
        await trial.beforeChanges(run);
      },
      succeeded: async () => options.onDone?.(run),
      failed: async ({ error }, report) =>
        report instanceof TrueupError && error instanceof TrueupError
          ? explain(report, error, run, index, entries.length === 0)
          : report,
    };
    // All of them passed the gate, and were vetted, before the first began.
    return { plan: async () => proposalOf(steps), hooks: [hook], skip: ['gate', 'vetting', 'verification'] };
  });
}

/** Names the migration. Once an earlier one has taken effect, no failure is a mere refusal. */
function explain(
  report: TrueupError,
  cause: TrueupError,
  { name, direction }: MigrationRun,
  before: number,
  firstEver: boolean,
): TrueupError {
  const { code, outcome = 'unchanged' } = report;
  const message = `Migration ${name}: ${report.message}`;
  const exists = firstEver && code === 'duplicate-object';
  const advice = exists && 'If the database has had this change already, record that with "trueup migrate baseline".';
  if (before === 0 && outcome === 'unchanged') {
    const details = { hint: sentences(cause.hint, advice) || undefined, cause: report, outcome };
    return new (report instanceof RefusalError ? RefusalError : TrueupError)(code, message, details);
  }
  const ofThis = outcome === 'unchanged' ? ', and nothing of this one' : '';
  const earlier = before > 0 && `${counted(before, 'migration')} before it took effect${ofThis}.`;
  const hint = sentences(cause.hint, advice, earlier, `Mend the cause, and run "trueup migrate ${direction}" again.`);
  return new PartialError(code, message, {
    hint,
    cause: report,
    outcome: outcome === 'in-doubt' ? outcome : 'partial',
  });
}
