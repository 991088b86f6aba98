import { Flags } from '@oclif/core';
import { describeAddress } from '../../src/core/connection/address.ts';
import { baselineAsText } from '../../src/report/migrations.ts';
import { withDatabase } from '../../src/providers/database.ts';
import { baseline, type Baseline } from '../../src/features/migrations/baseline.ts';
import { readMigrations } from '../../src/features/migrations/folder.ts';
import { exitCodes, TrueupCommand, type ExitCode } from '../support/command.ts';
import { migrationsFlag, migrationsFolder } from '../support/migrations.ts';
import { databaseUrls } from '../support/settings.ts';
import { isFleet, rolloutFlags, targetFlags } from '../support/targets.ts';
import { confirm, note, print } from '../support/terminal.ts';

export default class MigrateBaseline extends TrueupCommand {
  static override summary = 'Record migrations as applied, without running them.';
  static override description =
    'For a database that has their changes already. It also accepts edited files and forgets missing ones. It asks before it changes a history that is there.';
  static override examples = [
    '$ trueup migrate baseline --url postgres://localhost/shop',
    '$ trueup migrate baseline --to 3',
  ];
  static override flags = {
    ...targetFlags,
    migrations: migrationsFlag,
    yes: Flags.boolean({ char: 'y', summary: 'Do not ask before changing a history that is there.' }),
    to: Flags.string({
      helpValue: 'VERSION',
      summary: 'The last migration that the database has had. Default: the last.',
    }),
    ...rolloutFlags,
  };

  async run(): Promise<ExitCode> {
    const { flags } = await this.parse(MigrateBaseline);
    const migrations = await readMigrations(migrationsFolder(flags));
    const urls = databaseUrls(flags);
    if (isFleet(urls, flags))
      return (await import('../support/migrate-fleet.ts')).baselineFleet(urls, migrations, flags);
    const { changed } = await withDatabase(urls[0], (database) => {
      const ask = async (plan: Baseline): Promise<void> => {
        if (!plan.amends) return;
        note(`The history would say:\n${baselineAsText(plan.changed)}\n`);
        await confirm(`Record this on ${describeAddress(database.session.address)}, and run nothing?`);
      };
      return baseline(database, migrations, { to: flags.to, onNotice: note, confirm: flags.yes ? undefined : ask });
    });
    print(changed.length > 0 ? `The history now says:\n${baselineAsText(changed)}` : 'The history says that already.');
    return exitCodes.done;
  }
}
