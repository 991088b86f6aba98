import { Flags } from '@oclif/core';
import { plan } from '../src/workflow/plan.ts';
import { exitCodes, TrueupCommand, type ExitCode } from './support/command.ts';
import { filesArg, filterFlags, onlineFlag, setFlag, urlFlag } from './support/flags.ts';
import { planFormats, printPlan } from './support/plan-output.ts';
import { databaseUrl } from './support/settings.ts';
import { loadSpec } from './support/spec.ts';

export default class PlanCommand extends TrueupCommand {
  static override summary = 'Show what would make the database match the spec.';
  static override examples = [
    '$ trueup plan schema.yaml --url postgres://localhost/shop',
    '$ trueup plan schema/ --format sql',
    '$ trueup plan schema/ --exit-code',
  ];
  static override strict = false;
  static override args = { spec: filesArg('Files or folders, or - for standard input.') };
  static override flags = {
    url: urlFlag,
    format: Flags.option({ options: planFormats, default: 'text' as const, summary: 'How to show the plan.' })(),
    'exit-code': Flags.boolean({ summary: 'Exit with 2 if there is anything to do.' }),
    ...filterFlags,
    online: onlineFlag,
    set: setFlag,
  };

  async run(): Promise<ExitCode> {
    const { argv, flags } = await this.parse(PlanCommand);
    const found = await plan(databaseUrl(flags), await loadSpec(argv, flags), { ...flags, schemas: flags.schema });
    await printPlan(found, flags.format);
    return flags['exit-code'] && found.steps.length + found.obstacles.length > 0
      ? exitCodes.differences
      : exitCodes.done;
  }
}
