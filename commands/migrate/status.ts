import { Flags } from '@oclif/core';
import { isUnsettled } from '../../src/project/index.ts';
import { exitCodeOfComparison, type ExitCode } from '../../src/report/exit-codes.ts';
import { reportFleet } from '../../src/report/fleet.ts';
import { statusAsJson, statusAsText, statusPresenter } from '../../src/report/migrations.ts';
import { print, styleOf } from '../../src/report/terminal.ts';
import { TrueupCommand } from '../support/command.ts';
import { migrationsFlag, targetFlags } from '../support/flags.ts';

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
    const { project, options } = await this.open(MigrateStatus);
    const result = await project.migrateStatus({ ...options, fleet: {} });
    if ('targets' in result) return reportFleet(result, statusPresenter, options);
    print(options.format === 'json' ? statusAsJson(result) : statusAsText(result, styleOf(process.stdout)));
    return exitCodeOfComparison(isUnsettled(result), options);
  }
}
