import { Flags } from '@oclif/core';
import { withDatabase } from '../../src/workflow/database.ts';
import { readMigrations } from '../../src/workflow/migrations/folder.ts';
import { migrateDown } from '../../src/workflow/migrations/migrate.ts';
import { TrueupCommand } from '../support/command.ts';
import { migrationsFolder, passageFlags, withPassageOptions } from '../support/migrations.ts';
import { databaseUrl } from '../support/settings.ts';

export default class MigrateDown extends TrueupCommand {
  static override summary = 'Revert the migration that was applied last.';
  static override examples = ['$ trueup migrate down --allow data-loss', '$ trueup migrate down --to 20260105093000'];
  static override flags = {
    ...passageFlags,
    count: Flags.integer({ min: 1, helpValue: 'N', summary: 'Revert this many.', exclusive: ['to'] }),
    to: Flags.string({ helpValue: 'VERSION', summary: 'Revert all that come after this migration; with 0, all.' }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(MigrateDown);
    const migrations = await readMigrations(migrationsFolder(flags));
    await withDatabase(databaseUrl(flags), (database) =>
      withPassageOptions(flags, database, 'Revert', (options) => migrateDown(database, migrations, options)),
    );
  }
}
