import { Flags } from '@oclif/core';
import { describeAddress } from '../../src/core/connection/address.ts';
import { checkPolicy, type HazardPolicy } from '../../src/executor/gate.ts';
import { counted } from '../../src/support/words.ts';
import { labelOf } from '../../src/features/migrations/folder.ts';
import type { MigrateOptions, MigrationPlan } from '../../src/features/migrations/migrate.ts';
import { passageAsSql } from '../../src/report/migrations.ts';
import { withDatabase, type Database } from '../../src/providers/database.ts';
import { exitCodes, type ExitCode } from './command.ts';
import { hazardFlags, rehearseFlag, yesFlag } from './flags.ts';
import { type ExecutionFlags, executionFlags, supervised } from './supervision.ts';
import { databaseUrls, type Configured } from './settings.ts';
import { isFleet, rolloutFlags, targetFlags, type RolloutFlags } from './targets.ts';
import { confirm, note, print } from './terminal.ts';

export const migrationsFlag = Flags.string({
  helpValue: 'DIR',
  summary: 'The folder of migrations. Default: migrations.',
});

export function migrationsFolder(flags: { readonly migrations?: string }): string {
  return flags.migrations ?? 'migrations';
}

/** What `migrate up` and `migrate down` share. */
export const passageFlags = {
  ...targetFlags,
  migrations: migrationsFlag,
  yes: yesFlag,
  ...hazardFlags,
  'dry-run': Flags.boolean({ summary: 'Show the SQL, and perform nothing.' }),
  rehearse: rehearseFlag,
  ...executionFlags,
  ...rolloutFlags,
};

export interface PassageFlags extends HazardPolicy, ExecutionFlags, RolloutFlags, Configured {
  readonly url?: readonly string[];
  readonly yes: boolean;
  readonly 'dry-run': boolean;
}

/** One direction of migrating, with its words. */
export interface Mover {
  readonly verb: 'Apply' | 'Revert';
  readonly done: 'Applied' | 'Reverted';
  /** Whether a missing SQLite file is created. */
  readonly creates: boolean;
  move(database: Database, options: MigrateOptions): Promise<MigrationPlan>;
}

/** Shows the SQL, asks, and tells of each migration as it is done. */
export async function migrateTargets(mover: Mover, flags: PassageFlags): Promise<ExitCode> {
  checkPolicy(flags);
  const urls = databaseUrls(flags);
  if (isFleet(urls, flags)) return (await import('./migrate-fleet.ts')).migrateFleet(urls, mover, flags);
  const work = (database: Database): Promise<unknown> =>
    supervised(flags, (limits) => mover.move(database, { ...passageOptions(flags, database, mover), ...limits }));
  await withDatabase(urls[0], work, { create: mover.creates && !flags['dry-run'] });
  return exitCodes.done;
}

function passageOptions(flags: PassageFlags, database: Database, mover: Mover): MigrateOptions {
  const { verb } = mover;
  return {
    ...flags,
    dryRun: flags['dry-run'],
    async onPlan({ pieces }) {
      if (pieces.length === 0) print(`There is nothing to ${verb.toLowerCase()}.`);
      for (const passage of pieces) print(`${await passageAsSql(passage, database.session.server)}\n`);
    },
    confirm: flags.yes
      ? undefined
      : ({ pieces }) =>
          confirm(`${verb} ${counted(pieces.length, 'migration')} on ${describeAddress(database.session.address)}?`),
    onDone: ({ migration }) => note(`${mover.done} ${labelOf(migration)}.`),
  };
}
