import { Flags } from '@oclif/core';
import { stepsAsSql } from '../src/report/plan.ts';
import { withProgress } from '../src/report/progress.ts';
import { confirm, print } from '../src/report/terminal.ts';
import { counted } from '../src/report/words.ts';
import { TrueupCommand } from './support/command.ts';
import { executionFlags, filesArg, hazardFlags, rehearseFlag, setFlag, urlFlag, yesFlag } from './support/flags.ts';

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
  protected override readonly makesChanges = true;

  async run(): Promise<void> {
    const { project, options } = await this.open(Run);
    const { steps } = await withProgress((progress) =>
      project.run({
        ...options,
        ...progress,
        onPlan: async (plan, server) => print(await stepsAsSql(plan, server)),
        confirm: options.yes ? undefined : (_, database) => confirm(`\nRun this on ${database}?`),
      }),
    );
    if (!options.dryRun) print(`\nPerformed ${steps.length} of ${counted(steps.length, 'step')}.`);
  }
}
