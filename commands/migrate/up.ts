import { Flags } from '@oclif/core';
import { readMigrations } from '../../src/features/migrations/folder.ts';
import { migrateUp } from '../../src/features/migrations/migrate.ts';
import { TrueupCommand, type ExitCode } from '../support/command.ts';
import { migrateTargets, migrationsFolder, passageFlags, type Mover } from '../support/migrations.ts';

export default class MigrateUp extends TrueupCommand {
  static override summary = 'Apply the migrations that the database has not had.';
  static override examples = ['$ trueup migrate up --url postgres://localhost/shop', '$ trueup migrate up --dry-run'];
  static override flags = {
    ...passageFlags,
    to: Flags.string({ helpValue: 'VERSION', summary: 'Stop after this migration.' }),
    'out-of-order': Flags.boolean({ summary: 'Also apply a migration that is older than one that was applied.' }),
  };

  async run(): Promise<ExitCode> {
    const { flags } = await this.parse(MigrateUp);
    const migrations = await readMigrations(migrationsFolder(flags));
    const outOfOrder = flags['out-of-order'];
    const move: Mover['move'] = (database, options) => migrateUp(database, migrations, { ...options, outOfOrder });
    return migrateTargets({ verb: 'Apply', done: 'Applied', creates: true, move }, flags);
  }
}
