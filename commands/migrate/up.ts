import { Flags } from '@oclif/core';
import { withDatabase } from '../../src/workflow/database.ts';
import { readMigrations } from '../../src/workflow/migrations/folder.ts';
import { migrateUp } from '../../src/workflow/migrations/migrate.ts';
import { TrueupCommand } from '../support/command.ts';
import { migrationsFolder, passageFlags, withPassageOptions } from '../support/migrations.ts';
import { databaseUrl } from '../support/settings.ts';

export default class MigrateUp extends TrueupCommand {
  static override summary = 'Apply the migrations that the database has not had.';
  static override examples = ['$ trueup migrate up --url postgres://localhost/shop', '$ trueup migrate up --dry-run'];
  static override flags = {
    ...passageFlags,
    to: Flags.string({ helpValue: 'VERSION', summary: 'Stop after this migration.' }),
    'out-of-order': Flags.boolean({ summary: 'Also apply a migration that is older than one that was applied.' }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(MigrateUp);
    const migrations = await readMigrations(migrationsFolder(flags));
    const outOfOrder = flags['out-of-order'];
    await withDatabase(
      databaseUrl(flags),
      (database) =>
        withPassageOptions(flags, database, 'Apply', (options) =>
          migrateUp(database, migrations, { ...options, outOfOrder }),
        ),
      { create: !flags['dry-run'] },
    );
  }
}
