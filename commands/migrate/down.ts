import { Flags } from '@oclif/core';
import { readMigrations } from '../../src/features/migrations/folder.ts';
import { migrateDown } from '../../src/features/migrations/migrate.ts';
import { TrueupCommand, type ExitCode } from '../support/command.ts';
import { migrateTargets, migrationsFolder, passageFlags, type Mover } from '../support/migrations.ts';

export default class MigrateDown extends TrueupCommand {
  static override summary = 'Revert the migration that was applied last.';
  static override examples = ['$ trueup migrate down --allow data-loss', '$ trueup migrate down --to 20260105093000'];
  static override flags = {
    ...passageFlags,
    count: Flags.integer({ min: 1, helpValue: 'N', summary: 'Revert this many.', exclusive: ['to'] }),
    to: Flags.string({ helpValue: 'VERSION', summary: 'Revert all that come after this migration; with 0, all.' }),
  };

  async run(): Promise<ExitCode> {
    const { flags } = await this.parse(MigrateDown);
    const migrations = await readMigrations(migrationsFolder(flags));
    const move: Mover['move'] = (database, options) => migrateDown(database, migrations, options);
    return migrateTargets({ verb: 'Revert', done: 'Reverted', creates: false, move }, flags);
  }
}
