import { fleetAsJson, groupOutcomes, type Presenter } from '../../src/report/fleet.ts';
import { baselineAsText, passageAsSql, statusPresenter } from '../../src/report/migrations.ts';
import { RefusalError } from '../../src/support/errors.ts';
import { withDatabase, type Database } from '../../src/providers/database.ts';
import { survey } from '../../src/features/fleets/rollout.ts';
import { findTargets, type Target } from '../../src/features/fleets/targets.ts';
import { baseline, type Baseline, type BaselineOptions } from '../../src/features/migrations/baseline.ts';
import { labelOf, type Migration } from '../../src/features/migrations/folder.ts';
import { migrationStatus, type MigrateOptions } from '../../src/features/migrations/migrate.ts';
import type { MigrationStatus } from '../../src/features/migrations/status.ts';
import { exitCodes, type ExitCode } from './command.ts';
import type { Mover, PassageFlags } from './migrations.ts';
import { changeEach, showOutcomes, type Change } from './rollout.ts';
import { supervised } from './supervision.ts';
import type { FleetFlags, RolloutFlags } from './targets.ts';
import { note, print } from './terminal.ts';

/** The text of each migration that a target is to have, or has had. */
const textsPresenter: Presenter<readonly string[]> = {
  differs: (texts) => texts.length > 0,
  key: (texts) => texts,
  text: (texts) => texts.join('\n'),
};

export async function migrateFleet(urls: readonly string[], mover: Mover, flags: PassageFlags): Promise<ExitCode> {
  const targets = await findTargets(urls, flags.each);
  return supervised(flags, (limits) => {
    const move = (target: Target, options: MigrateOptions, approved?: readonly string[]): Promise<string[]> => {
      const create = mover.creates && !options.dryRun;
      const work = async (database: Database): Promise<string[]> => {
        const scripts: string[] = [];
        const onPlan: MigrateOptions['onPlan'] = async (passages) => {
          for (const passage of passages) scripts.push(await passageAsSql(passage, database.session.server));
          if (approved && !scripts.every((script) => approved.includes(script)))
            throw new RefusalError('schema-drift', 'Its migrations are not those that were confirmed.');
        };
        const done = await mover.move(database, { ...flags, ...limits, ...options, onPlan, onProgress: undefined });
        return options.dryRun ? scripts : done.map(({ migration }) => `${mover.done} ${labelOf(migration)}.`);
      };
      return withDatabase(target, work, { create });
    };
    const change: Change<readonly string[]> = {
      presenter: textsPresenter,
      preview: (target) => move(target, { dryRun: true }),
      perform: (target, approved) => move(target, {}, approved && (approved.result ?? [])),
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
  const nothing: Baseline = { changed: [], amends: false };
  const change: Change<Baseline> = {
    presenter: { differs: ({ changed }) => changed.length > 0, key: text, text },
    preview: (target) => record(target, { dryRun: true }),
    perform: (target, preview) => record(target, { approved: preview && (preview.result ?? nothing) }),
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
