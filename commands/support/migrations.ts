import { Flags } from '@oclif/core';
import { describeAddress } from '../../src/connection/address.ts';
import type { HazardPolicy } from '../../src/executor/gate.ts';
import { counted } from '../../src/support/words.ts';
import { labelOf } from '../../src/workflow/migrations/folder.ts';
import type { MigrateOptions } from '../../src/workflow/migrations/migrate.ts';
import { sqlScript } from '../../src/workflow/script.ts';
import type { Database } from '../../src/workflow/database.ts';
import { hazardFlags, urlFlag, yesFlag } from './flags.ts';
import { type ExecutionFlags, executionFlags, supervised } from './supervision.ts';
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
  url: urlFlag,
  migrations: migrationsFlag,
  yes: yesFlag,
  ...hazardFlags,
  'dry-run': Flags.boolean({ summary: 'Show the SQL, and perform nothing.' }),
  ...executionFlags,
};

type Verb = 'Apply' | 'Revert';

interface PassageFlags extends HazardPolicy, ExecutionFlags {
  readonly yes: boolean;
  readonly 'dry-run': boolean;
}

/** Gives `work` options that show the SQL, ask, and tell of each migration as it is done. */
export async function withPassageOptions(
  flags: PassageFlags,
  database: Database,
  verb: Verb,
  work: (options: MigrateOptions) => Promise<unknown>,
): Promise<void> {
  await supervised(flags, (limits) => work({ ...passageOptions(flags, database, verb), ...limits }));
}

function passageOptions(flags: PassageFlags, { session }: Database, verb: Verb): MigrateOptions {
  let count = 0;
  return {
    ...flags,
    dryRun: flags['dry-run'],
    async onPlan(passages) {
      count = passages.length;
      if (count === 0) print(`There is nothing to ${verb.toLowerCase()}.`);
      for (const { migration, steps } of passages) {
        print(`-- ${verb} ${labelOf(migration)}\n\n${await sqlScript(steps, session.server, { annotated: true })}\n`);
      }
    },
    confirm: flags.yes
      ? undefined
      : () => confirm(`${verb} ${counted(count, 'migration')} on ${describeAddress(session.address)}?`),
    onDone: ({ migration }) => note(`${verb === 'Apply' ? 'Applied' : 'Reverted'} ${labelOf(migration)}.`),
  };
}
