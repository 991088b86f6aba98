import { Args, type Interfaces } from '@oclif/core';
import { diff } from '../src/features/diff.ts';
import { openSource, refuseTwoInputs } from '../src/features/source.ts';
import { TrueupCommand, type ExitCode } from './support/command.ts';
import { devUrlFlag, filterFlags, onlineFlag, providerFlag, setFlag } from './support/flags.ts';
import { exitCodeOf, planOutputFlags, printPlan } from './support/plan-output.ts';
import { variableValues } from './support/settings.ts';
import { specOptions } from './support/spec.ts';

const sourceArg = (description: string): Interfaces.Arg<string> =>
  Args.string({ required: true, ignoreStdin: true, description });

export default class Diff extends TrueupCommand {
  static override summary = 'Plan between any two sources.';
  static override description = 'A source is a URL, a spec, a SQL file, a snapshot or a folder of migrations.';
  static override examples = [
    '$ trueup diff production.snapshot.json schema/ --format markdown',
    '$ trueup diff production.snapshot.json "$DATABASE_URL" --exit-code',
    '$ trueup diff old.yaml new.yaml --provider postgres --format sql',
  ];
  static override args = { from: sourceArg('What there is.'), to: sourceArg('What there should be.') };
  static override flags = {
    ...planOutputFlags,
    provider: providerFlag({ summary: 'The engine, if neither source is a database or a snapshot.' }),
    ...filterFlags,
    online: onlineFlag,
    set: setFlag,
    'dev-url': devUrlFlag,
  };

  async run(): Promise<ExitCode> {
    const { args, flags } = await this.parse(Diff);
    refuseTwoInputs(args.from, args.to);
    const options = { ...flags, ...specOptions(flags), schemas: flags.schema, variables: variableValues(flags) };
    const plan = await diff(await openSource(args.from, options), await openSource(args.to, options), options);
    await printPlan(plan, flags.format);
    return exitCodeOf(plan, flags);
  }
}
