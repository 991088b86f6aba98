import { Flags } from '@oclif/core';
import type { ExitCode } from '../../src/report/exit-codes.ts';
import { TrueupCommand } from '../support/command.ts';
import { migrateFlags } from '../support/flags.ts';
import { migrate } from '../support/migrations.ts';

export default class MigrateUp extends TrueupCommand {
  static override summary = 'Apply the migrations that the database has not had.';
  static override examples = ['$ trueup migrate up --url postgres://localhost/shop', '$ trueup migrate up --dry-run'];
  static override flags = {
    ...migrateFlags,
    to: Flags.string({ helpValue: 'VERSION', summary: 'Stop after this migration.' }),
    'out-of-order': Flags.boolean({ summary: 'Also apply a migration that is older than one that was applied.' }),
  };
  protected override readonly makesChanges = true;

  async run(): Promise<ExitCode | void> {
    const { project, options } = await this.open(MigrateUp);
    return migrate(project, 'migrateUp', options);
  }
}
