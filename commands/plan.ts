import { Flags } from '@oclif/core';
import { shellWord } from '../src/support/words.ts';
import { planWhileLoading } from '../src/features/plan.ts';
import type { Spec } from '../src/spec/spec.ts';
import { exitCodes, TrueupCommand, type ExitCode } from './support/command.ts';
import { devUrlFlag, filesArg, filterFlags, onlineFlag, setFlag } from './support/flags.ts';
import { exitCodeOf, planOutputFlags, printPlan } from './support/plan-output.ts';
import { databaseUrls } from './support/settings.ts';
import { loadSpec, specOptions } from './support/spec.ts';
import { isFleet, refuseWithFleet, targetFlags } from './support/targets.ts';
import { note } from './support/terminal.ts';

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
    set: setFlag,
    'dev-url': devUrlFlag,
  };

  async run(): Promise<ExitCode> {
    const { argv, flags } = await this.parse(PlanCommand);
    const urls = databaseUrls(flags);
    const spec = (): Promise<Spec> => loadSpec(argv, flags);
    const options = { ...flags, ...specOptions(flags), schemas: flags.schema, checkData: flags['check-data'] };
    if (isFleet(urls, flags)) {
      refuseWithFleet({ out: flags.out });
      return (await import('./support/fleet.ts')).planFleet(urls, await spec(), options, flags);
    }
    const { out } = flags;
    const found = await (out === undefined
      ? planWhileLoading(urls[0], spec, options)
      : (await import('../src/features/saved-plans.ts')).savePlan(urls[0], await spec(), out, options));
    await printPlan(found, flags.format);
    if (found.obstacles.length > 0 && (out !== undefined || options.checkData)) {
      if (out !== undefined) note(`The plan cannot be applied, so ${out} was not written.`);
      return exitCodes.refused;
    }
    if (options.checkData && found.steps.length > 0) note('The rows pass the checks of this plan.');
    if (out !== undefined) note(`Saved as ${out}. Perform it with "trueup apply --plan ${shellWord(out)}".`);
    return exitCodeOf(found, flags);
  }
}
