import { existsSync } from 'node:fs';
import { Args, Flags } from '@oclif/core';
import { TrueupError } from '../../src/project/index.ts';
import { printPlan } from '../../src/report/plan.ts';
import { print, warn } from '../../src/report/terminal.ts';
import { TrueupCommand } from '../support/command.ts';
import {
  devUrlFlag,
  filesArg,
  filterFlags,
  migrationsFlag,
  onlineFlag,
  providerFlag,
  setFlag,
  urlFlag,
} from '../support/flags.ts';

export default class MigrateNew extends TrueupCommand {
  static override summary = 'Write the migration that leads from the last one to the spec.';
  static override description =
    'Runs the migrations on a scratch database, and plans from there. No other database is changed.';
  static override examples = [
    '$ trueup migrate new add_pages schema/ --url postgres://localhost/shop',
    '$ trueup migrate new add_pages schema.yaml --provider sqlite',
    '$ trueup migrate new fix_prices --sql',
  ];
  static override strict = false;
  static override args = {
    name: Args.string({ required: true, ignoreStdin: true, description: 'What it does, such as add_pages.' }),
    spec: filesArg('Files or folders, or - for standard input.'),
  };
  static override flags = {
    url: urlFlag,
    'dev-url': devUrlFlag,
    provider: providerFlag(),
    migrations: migrationsFlag,
    sql: Flags.boolean({ summary: 'Write an empty SQL file to fill in, and read no spec.' }),
    ...filterFlags,
    online: onlineFlag,
    set: setFlag,
  };
  protected override readonly makesChanges = true;

  async run(): Promise<void> {
    const { project, args, options } = await this.open(MigrateNew);
    if (/\/$|\.(?:ya?ml|json|xml|sql)$/i.test(args.name) && existsSync(args.name)) {
      throw new TrueupError('usage', `${args.name} stands where the migration's name belongs.`, {
        hint: `Write it as in "trueup migrate new add_pages ${args.name}".`,
      });
    }
    const { paths, plan, warnings } = await project.migrateNew(args.name, options);
    if (paths.length === 0) print('No changes: the migrations give the spec already.');
    if (plan) await printPlan(plan, {});
    warnings.forEach(warn);
    for (const path of paths) print(`Wrote ${path}`);
  }
}
