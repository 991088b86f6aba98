import { Args } from '@oclif/core';
import { describeAddress, parseAddress } from '../src/core/connection/address.ts';
import { Gate } from '../src/executor/gate.ts';
import { undo } from '../src/features/undo.ts';
import { TrueupCommand } from './support/command.ts';
import { hazardFlags, urlFlag, yesFlag } from './support/flags.ts';
import { printPlanText } from './support/plan-output.ts';
import { databaseUrl } from './support/settings.ts';
import { executionFlags, supervised } from './support/supervision.ts';
import { confirm, print } from './support/terminal.ts';

export default class Undo extends TrueupCommand {
  static override summary = 'Reverse an apply --undo-dir, dropped values included.';
  static override description = 'Refuses if the schema has changed since that apply.';
  static override examples = [
    '$ trueup undo undo/ --url postgres://localhost/shop',
    '$ trueup undo undo/ --yes --allow data-loss:orders.note',
  ];
  static override args = {
    dir: Args.string({ description: 'The folder that the apply wrote.', required: true, ignoreStdin: true }),
  };
  static override flags = { url: urlFlag, yes: yesFlag, ...hazardFlags, ...executionFlags };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Undo);
    const url = databaseUrl(flags);
    const gate = new Gate(flags);
    const plan = await supervised(flags, (given) =>
      undo(url, args.dir, {
        ...flags,
        ...given,
        onPlan: (found) => printPlanText(found, gate),
        confirm: flags.yes ? undefined : () => confirm(`\nUndo this on ${describeAddress(parseAddress(url))}?`),
      }),
    );
    print(
      plan
        ? '\nUndone. The database has the schema and the values from before the apply.'
        : 'There is nothing to undo.',
    );
  }
}
