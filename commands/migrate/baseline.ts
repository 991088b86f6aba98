import { Flags } from '@oclif/core';
import { withDatabase } from '../../src/workflow/database.ts';
import { baseline } from '../../src/workflow/migrations/baseline.ts';
import { labelOf, readMigrations } from '../../src/workflow/migrations/folder.ts';
import { TrueupCommand } from '../support/command.ts';
import { urlFlag } from '../support/flags.ts';
import { migrationsFlag, migrationsFolder } from '../support/migrations.ts';
import { databaseUrl } from '../support/settings.ts';
import { note, print } from '../support/terminal.ts';

export default class MigrateBaseline extends TrueupCommand {
  static override summary = 'Record migrations as applied, without running them.';
  static override description =
    'For a database that has their changes already. It also accepts edited files, and forgets missing ones.';
  static override examples = [
    '$ trueup migrate baseline --url postgres://localhost/shop',
    '$ trueup migrate baseline --to 3',
  ];
  static override flags = {
    url: urlFlag,
    migrations: migrationsFlag,
    yes: Flags.boolean({ char: 'y', summary: 'Accepted for scripts. This command never asks.' }),
    to: Flags.string({
      helpValue: 'VERSION',
      summary: 'The last migration that the database has had. Default: the last.',
    }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(MigrateBaseline);
    const migrations = await readMigrations(migrationsFolder(flags));
    const changed = await withDatabase(databaseUrl(flags), (database) =>
      baseline(database, migrations, { to: flags.to, onNotice: note }),
    );
    for (const status of changed)
      print(status.migration ? `Recorded ${labelOf(status)} as applied.` : `Forgot ${labelOf(status)}.`);
    if (changed.length === 0) print('The history says that already.');
  }
}
