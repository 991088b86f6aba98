import { Args, Flags } from '@oclif/core';
import { printPlan } from '../src/report/plan.ts';
import { withProgress } from '../src/report/progress.ts';
import { confirm, print } from '../src/report/terminal.ts';
import { TrueupCommand } from './support/command.ts';
import { executionFlags, hazardFlags, urlFlag, yesFlag } from './support/flags.ts';

export default class Undo extends TrueupCommand {
  static override summary = 'Reverse an apply --undo-dir, dropped values included.';
  static override description = 'Refuses on another database, or if the schema has changed since that apply.';
  static override examples = [
    '$ trueup undo undo/ --url postgres://localhost/shop',
    '$ trueup undo undo/ --yes --allow data-loss:orders.note',
  ];
  static override args = {
    dir: Args.string({ description: 'The folder that the apply wrote.', required: true, ignoreStdin: true }),
  };
  static override flags = {
    url: urlFlag,
    yes: yesFlag,
    moved: Flags.boolean({ summary: 'This is the database that the apply changed, though copied or restored since.' }),
    ...hazardFlags,
    ...executionFlags,
  };
  protected override readonly makesChanges = true;

  async run(): Promise<void> {
    const { project, args, options } = await this.open(Undo);
    const undone = await withProgress((progress) =>
      project.undo(args.dir, {
        ...options,
        ...progress,
        onPlan: (plan) => printPlan(plan, options, project.settings.merge('hazard policy', options)),
        confirm: options.yes ? undefined : (_, database) => confirm(`\nUndo this on ${database}?`),
      }),
    );
    if (undone) print('\nUndone. The database has the schema from before the apply, and the values that it replaced.');
    else print('There is nothing to undo.');
  }
}
