import { Flags } from '@oclif/core';
import type { ExitCode } from '../../src/report/exit-codes.ts';
import { reportFleet, rolloutCallbacks } from '../../src/report/fleet.ts';
import { baselineAsText } from '../../src/report/migrations.ts';
import { confirm, note, print } from '../../src/report/terminal.ts';
import { TrueupCommand } from '../support/command.ts';
import { migrationsFlag, rolloutFlags, targetFlags } from '../support/flags.ts';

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
  protected override readonly makesChanges = true;

  async run(): Promise<ExitCode | void> {
    const { project, options } = await this.open(MigrateBaseline);
    const presenter = { text: baselineAsText };
    const result = await project.migrateBaseline({
      ...options,
      onNotice: note,
      confirm: options.yes
        ? undefined
        : async (plan, database) => {
            if (!plan.amends) return;
            note(`The history would say:\n${baselineAsText(plan)}\n`);
            await confirm(`Record this on ${database}, and run nothing?`);
          },
      fleet: rolloutCallbacks(presenter, options.yes, ({ amends }) => amends),
    });
    if ('targets' in result) return reportFleet(result, presenter);
    print(
      result.changed.length > 0 ? `The history now says:\n${baselineAsText(result)}` : 'The history says that already.',
    );
  }
}
