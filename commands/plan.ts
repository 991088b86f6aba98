import { Flags } from '@oclif/core';
import { TrueupError } from '../src/project/index.ts';
import { exitCodes, type ExitCode } from '../src/report/exit-codes.ts';
import { planPresenter, reportFleet } from '../src/report/fleet.ts';
import { reportPlan } from '../src/report/plan.ts';
import { note } from '../src/report/terminal.ts';
import { shellWord } from '../src/report/words.ts';
import { TrueupCommand } from './support/command.ts';
import { filesArg, filterFlags, onlineFlag, planOutputFlags, specFlags, targetFlags } from './support/flags.ts';

export default class PlanCommand extends TrueupCommand {
  static override summary = 'Show what would make the database match the spec.';
  static override examples = [
    '$ trueup plan schema.yaml --url postgres://localhost/shop',
    '$ trueup plan schema/ --format sql',
    '$ trueup plan schema/ --exit-code',
    '$ trueup plan schema/ --check-data --out release.plan.yaml',
  ];
  static override strict = false;
  static override args = { spec: filesArg('Files or folders, or - for standard input.') };
  static override flags = {
    ...targetFlags,
    ...planOutputFlags,
    ...filterFlags,
    out: Flags.string({ helpValue: 'FILE', summary: 'Save the plan, for apply --plan, as YAML, XML or JSON.' }),
    'check-data': Flags.boolean({ summary: 'Also search the rows for what would stop the plan.' }),
    online: onlineFlag,
    ...specFlags,
  };

  async run(): Promise<ExitCode> {
    const { project, options } = await this.open(PlanCommand);
    const { out, format, checkData } = options;
    const call = { ...options, fleet: {} };
    if (format === 'sql' && typeof project.settings.targets(call) !== 'string') {
      throw new TrueupError('usage', 'One SQL script cannot serve many targets.', {
        hint: 'Use --format json, or name one target.',
      });
    }
    const result = await project.plan(call);
    if ('targets' in result) {
      const code = await reportFleet(result, planPresenter(options), options);
      const refused = checkData && result.targets.some((target) => target.result?.obstacles.length);
      return refused && code !== exitCodes.error ? exitCodes.refused : code;
    }
    const code = await reportPlan(result, options);
    if (result.obstacles.length > 0 && (out !== undefined || checkData)) {
      if (out !== undefined) note(`The plan cannot be applied, so ${out} was not written.`);
      return exitCodes.refused;
    }
    if (checkData && result.steps.length > 0) note('The rows pass the checks of this plan.');
    if (out !== undefined) note(`Saved as ${out}. Perform it with "trueup apply --plan ${shellWord(out)}".`);
    return code;
  }
}
