import type { MigrationRun } from '../../src/features/migrations/migration-run.ts';
import { fleetAsJson, groupOutcomes, type Presenter } from '../../src/report/fleet.ts';
import { baselineAsText, passageAsSql, statusPresenter } from '../../src/report/migrations.ts';
import { withDatabase, type Database } from '../../src/providers/database.ts';
import { approvedIn, survey } from '../../src/features/fleets/rollout.ts';
import { findTargets, type Target } from '../../src/features/fleets/targets.ts';
import { baseline, type Baseline, type BaselineOptions } from '../../src/features/migrations/baseline.ts';
import { type Migration } from '../../src/features/migrations/folder.ts';
import { migrationStatus, type MigrateOptions, type MigrationPlan } from '../../src/features/migrations/migrate.ts';
import type { MigrationStatus } from '../../src/features/migrations/status.ts';
import { exitCodes, type ExitCode } from './command.ts';
import type { Mover, PassageFlags } from './migrations.ts';
import { changeEach, showOutcomes, type Change } from './rollout.ts';
import { supervised } from './supervision.ts';
import type { FleetFlags, RolloutFlags } from './targets.ts';
import { note, print } from './terminal.ts';

/** With the text of each migration that a target is to have, or has had. */
type Described = MigrationPlan & { readonly texts: readonly string[] };

const textsPresenter: Presenter<Described> = {
  differs: ({ texts }) => texts.length > 0,
  key: ({ texts }) => texts,
  text: ({ texts }) => texts.join('\n'),
};

export async function migrateFleet(urls: readonly string[], mover: Mover, flags: PassageFlags): Promise<ExitCode> {
  const targets = await findTargets(urls, flags.each);
  return supervised(flags, (limits) => {
    const move = (target: Target, options: MigrateOptions): Promise<Described> => {
      const work = async (database: Database): Promise<Described> => {
        const plan = await mover.move(database, { ...flags, ...limits, ...options, onProgress: undefined });
        const describe = async (run: MigrationRun): Promise<string> =>
          options.dryRun ? passageAsSql(run, database.session.server) : `${mover.done} ${run.name}.`;
        return { ...plan, texts: await Promise.all(plan.pieces.map(describe)) };
      };
      return withDatabase(target, work, { create: mover.creates && !options.dryRun });
    };
    const change: Change<Described> = {
      presenter: textsPresenter,
      preview: (target) => move(target, { dryRun: true }),
      perform: (target, preview) => move(target, { approved: approvedIn(preview) }),
    };
    return changeEach(targets, change, flags, limits.signal);
  });
}

export async function baselineFleet(
  urls: readonly string[],
  migrations: readonly Migration[],
  flags: RolloutFlags & { readonly yes: boolean; readonly to?: string },
): Promise<ExitCode> {
  const record = (target: Target, options: BaselineOptions): Promise<Baseline> =>
    withDatabase(target, (database) => baseline(database, migrations, { ...options, to: flags.to, onNotice: note }));
  const text = ({ changed }: Baseline): string => baselineAsText(changed);
  const change: Change<Baseline> = {
    presenter: { differs: ({ changed }) => changed.length > 0, key: text, text },
    preview: (target) => record(target, { dryRun: true }),
    perform: (target, preview) => record(target, { approved: approvedIn(preview) }),
    asks: ({ amends }) => amends,
  };
  return changeEach(await findTargets(urls, flags.each), change, flags);
}

export async function statusOfFleet(
  urls: readonly string[],
  migrations: readonly Migration[],
  flags: FleetFlags & { readonly format: 'text' | 'json'; readonly 'exit-code': boolean },
): Promise<ExitCode> {
  const read = (target: Target): Promise<readonly MigrationStatus[]> =>
    withDatabase(target, (database) => migrationStatus(database, migrations));
  const outcomes = await survey(await findTargets(urls, flags.each), read, flags);
  if (flags.format === 'text') showOutcomes(outcomes, statusPresenter, false);
  else print(fleetAsJson(groupOutcomes(outcomes, statusPresenter, false), statusPresenter));
  if (outcomes.some(({ error }) => error)) return exitCodes.error;
  const differs = outcomes.some(({ result }) => result && statusPresenter.differs(result));
  return flags['exit-code'] && differs ? exitCodes.differences : exitCodes.done;
}
