import { Flags } from '@oclif/core';
import type { ExitCode } from '../../src/report/exit-codes.ts';
import { TrueupCommand } from '../support/command.ts';
import { migrateFlags } from '../support/flags.ts';
import { migrate } from '../support/migrations.ts';

export default class MigrateDown extends TrueupCommand {
  static override summary = 'Revert the migration that was applied last.';
  static override examples = ['$ trueup migrate down --allow data-loss', '$ trueup migrate down --to 20260105093000'];
  static override flags = {
    ...migrateFlags,
    count: Flags.integer({ min: 1, helpValue: 'N', summary: 'Revert this many.', exclusive: ['to'] }),
    to: Flags.string({ helpValue: 'VERSION', summary: 'Revert all that come after this migration; with 0, all.' }),
  };
  protected override readonly makesChanges = true;

  async run(): Promise<ExitCode | void> {
    const { project, options } = await this.open(MigrateDown);
    return migrate(project, 'migrateDown', options);
  }
}
