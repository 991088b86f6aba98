import { Flags } from '@oclif/core';
import type { ExitCode } from '../src/report/exit-codes.ts';
import { planPresenter, reportFleet, rolloutCallbacks } from '../src/report/fleet.ts';
import { printPlan } from '../src/report/plan.ts';
import { withProgress } from '../src/report/progress.ts';
import { confirm, print } from '../src/report/terminal.ts';
import { counted, shellWord } from '../src/report/words.ts';
import { TrueupCommand } from './support/command.ts';
import {
  executionFlags,
  filesArg,
  hazardFlags,
  planningFlags,
  rehearseFlag,
  rolloutFlags,
  targetFlags,
  yesFlag,
} from './support/flags.ts';

export default class Apply extends TrueupCommand {
  static override summary = 'Make the database match the spec.';
  static override description = 'Plans, asks, checks the data, performs the plan, and verifies the result.';
  static override examples = [
    '$ trueup apply schema.yaml --url postgres://localhost/shop',
    '$ trueup apply schema/ --yes --allow data-loss:orders.note --undo-dir undo/',
    '$ trueup apply --plan release.plan.yaml --yes',
  ];
  static override strict = false;
  static override args = { spec: filesArg('Files or folders, or - for standard input.') };
  static override flags = {
    ...targetFlags,
    plan: Flags.string({
      helpValue: 'FILE',
      summary: 'Perform a plan that plan --out saved, unless the database has drifted.',
      exclusive: ['include', 'exclude', 'schema', 'online', 'set', 'dev-url', 'each'],
    }),
    yes: yesFlag,
    ...hazardFlags,
    ...planningFlags,
    'undo-dir': Flags.string({ helpValue: 'DIR', summary: 'First save there all that trueup undo needs.' }),
    rehearse: rehearseFlag,
    ...executionFlags,
    ...rolloutFlags,
  };
  protected override readonly makesChanges = true;

  async run(): Promise<ExitCode | void> {
    const { project, options } = await this.open(Apply);
    const policy = project.settings.merge('hazard policy', options);
    const result = await withProgress((progress) =>
      project.apply({
        ...options,
        ...progress,
        onPlan: (plan) => printPlan(plan, options, policy),
        confirm: options.yes ? undefined : (_, database) => confirm(`\nApply this to ${database}?`),
        fleet: rolloutCallbacks(planPresenter(options, policy), options.yes),
      }),
    );
    if ('targets' in result) return reportFleet(result, planPresenter(options, policy));
    if (result.steps.length === 0) return;
    print(`\nApplied ${counted(result.steps.length, 'step')}. The database matches the spec.`);
    if (options.undoDir !== undefined) print(`To take it back, run "trueup undo ${shellWord(options.undoDir)}".`);
  }
}
