import { Flags } from '@oclif/core';
import { describeAddress } from '../src/core/connection/address.ts';
import { checkPolicy } from '../src/executor/gate.ts';
import { counted } from '../src/support/words.ts';
import { withDatabase, type Database } from '../src/providers/database.ts';
import { run } from '../src/features/run.ts';
import { sqlScript } from '../src/providers/sql-script.ts';
import { TrueupCommand } from './support/command.ts';
import { filesArg, hazardFlags, rehearseFlag, setFlag, urlFlag, yesFlag } from './support/flags.ts';
import { databaseUrl, inputFiles } from './support/settings.ts';
import { loadSpec } from './support/spec.ts';
import { executionFlags, supervised } from './support/supervision.ts';
import { confirm, print } from './support/terminal.ts';

export default class Run extends TrueupCommand {
  static override summary = 'Perform operations as written, in order.';
  static override examples = ['$ trueup run add-pages.xml --url sqlite:books.db', '$ trueup run operations/ --dry-run'];
  static override strict = false;
  static override args = { document: filesArg('Operation files or folders, or - for standard input.') };
  static override flags = {
    url: urlFlag,
    yes: yesFlag,
    ...hazardFlags,
    'dry-run': Flags.boolean({ summary: 'Show the SQL, and perform nothing.' }),
    'continue-on-error': Flags.boolean({ summary: 'Undo only an operation that fails, and go on.' }),
    set: setFlag,
    rehearse: rehearseFlag,
    ...executionFlags,
  };

  async run(): Promise<void> {
    const { argv, flags } = await this.parse(Run);
    checkPolicy(flags);
    const dryRun = flags['dry-run'];
    const spec = await loadSpec(inputFiles(argv), flags);
    const perform = async (database: Database): Promise<void> => {
      const { server, address } = database.session;
      const { steps } = await supervised(flags, (given) =>
        run(database, spec, {
          ...flags,
          ...given,
          dryRun,
          continueOnError: flags['continue-on-error'],
          onPlan: async (plan) => print(await sqlScript(plan.steps, server, { annotated: true })),
          confirm: flags.yes ? undefined : () => confirm(`\nRun this on ${describeAddress(address)}?`),
        }),
      );
      if (!dryRun) print(`\nPerformed ${steps.length} of ${counted(steps.length, 'step')}.`);
    };
    await withDatabase(databaseUrl(flags), perform, { create: !flags['dry-run'] });
  }
}
