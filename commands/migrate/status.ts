import { Flags } from '@oclif/core';
import { statusAsJson, statusAsText, statusPresenter } from '../../src/report/migrations.ts';
import { withDatabase } from '../../src/providers/database.ts';
import { readMigrations } from '../../src/features/migrations/folder.ts';
import { migrationStatus } from '../../src/features/migrations/migrate.ts';
import { type ExitCode, exitCodes, TrueupCommand } from '../support/command.ts';
import { migrationsFlag, migrationsFolder } from '../support/migrations.ts';
import { databaseUrls } from '../support/settings.ts';
import { isFleet, targetFlags } from '../support/targets.ts';
import { print, styleOf } from '../support/terminal.ts';

export default class MigrateStatus extends TrueupCommand {
  static override summary = 'Show which migrations the database has had.';
  static override examples = [
    '$ trueup migrate status --url postgres://localhost/shop',
    '$ trueup migrate status --exit-code',
  ];
  static override flags = {
    ...targetFlags,
    migrations: migrationsFlag,
    format: Flags.option({ options: ['text', 'json'] as const })({ default: 'text', summary: 'How to print it.' }),
    'exit-code': Flags.boolean({ summary: 'Exit with 2 unless every migration is applied as it is.' }),
  };

  async run(): Promise<ExitCode> {
    const { flags } = await this.parse(MigrateStatus);
    const migrations = await readMigrations(migrationsFolder(flags));
    const urls = databaseUrls(flags);
    if (isFleet(urls, flags))
      return (await import('../support/migrate-fleet.ts')).statusOfFleet(urls, migrations, flags);
    const statuses = await withDatabase(urls[0], (database) => migrationStatus(database, migrations));
    print(flags.format === 'json' ? statusAsJson(statuses) : statusAsText(statuses, styleOf(process.stdout)));
    return flags['exit-code'] && statusPresenter.differs(statuses) ? exitCodes.differences : exitCodes.done;
  }
}
