import { Args, type Interfaces } from '@oclif/core';
import type { ExitCode } from '../src/report/exit-codes.ts';
import { reportPlan } from '../src/report/plan.ts';
import { TrueupCommand } from './support/command.ts';
import { planOutputFlags, planningFlags, providerFlag } from './support/flags.ts';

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
    ...planningFlags,
  };

  async run(): Promise<ExitCode> {
    const { project, args, options } = await this.open(Diff);
    return reportPlan(await project.diff(args.from, args.to, options), options);
  }
}
