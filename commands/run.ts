import { Flags } from '@oclif/core';
import { describeAddress } from '../src/core/connection/address.ts';
import { Gate } from '../src/executor/gate.ts';
import { withLock } from '../src/executor/lock.ts';
import { runSteps } from '../src/executor/run.ts';
import { PartialError, TrueupError } from '../src/support/errors.ts';
import { counted } from '../src/support/words.ts';
import { withDatabase, type Database } from '../src/providers/database.ts';
import { stepsOf } from '../src/features/render.ts';
import { Risks } from '../src/features/written-steps.ts';
import { sqlScript } from '../src/providers/sql-script.ts';
import { TrueupCommand } from './support/command.ts';
import { filesArg, hazardFlags, setFlag, urlFlag, yesFlag } from './support/flags.ts';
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
    ...executionFlags,
  };

  async run(): Promise<void> {
    const { argv, flags } = await this.parse(Run);
    const gate = new Gate(flags);
    const continueOnError = flags['continue-on-error'];
    const spec = await loadSpec(inputFiles(argv), flags);
    const perform = async (database: Database): Promise<void> => {
      const { session, target } = database;
      const risks = new Risks(database, gate, { continueOnError });
      const steps = await risks.addTo(await stepsOf(spec, target, database));
      print(await sqlScript(steps, session.server, { annotated: true }));
      if (flags['dry-run']) return;
      gate.admit({ hazards: steps.flatMap((step) => step.hazards), obstacles: [] });
      if (!flags.yes) await confirm(`\nRun this on ${describeAddress(session.address)}?`);
      const failures = await supervised(flags, (given) =>
        withLock(database, given, () => runSteps(database, steps, { ...given, continueOnError })),
      );
      const done = `Performed ${steps.length - failures.length} of ${counted(steps.length, 'step')}.`;
      if (failures.length === 0) return print(`\n${done}`);
      throw new (failures.length < steps.length ? PartialError : TrueupError)(
        'steps-failed',
        [done, ...failures].join('\n'),
      );
    };
    await withDatabase(databaseUrl(flags), perform, { create: !flags['dry-run'] });
  }
}
