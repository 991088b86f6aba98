import { Flags } from '@oclif/core';
import { CONFIG_NAME } from '../src/project/index.ts';
import { print, warn } from '../src/report/terminal.ts';
import { counted } from '../src/report/words.ts';
import { TrueupCommand } from './support/command.ts';
import { filterFlags, urlFlag } from './support/flags.ts';

export default class Init extends TrueupCommand {
  static override summary = 'Start a project, from an existing database if one is named.';
  static override description = 'Writes trueup.yaml and a spec folder. It overwrites nothing, and saves no password.';
  static override examples = ['$ trueup init', '$ trueup init --url postgres://localhost/shop --exclude "audit_*"'];
  static override baseFlags = {};
  static override flags = {
    url: urlFlag,
    specs: Flags.string({ helpValue: 'DIR', default: 'schema', summary: 'The folder for the spec.' }),
    ...filterFlags,
    'no-grants': Flags.boolean({ summary: 'Leave grants out of the spec.' }),
    'no-owners': Flags.boolean({ summary: 'Leave owners out of the spec.' }),
  };
  protected override readonly makesChanges = true;

  async run(): Promise<void> {
    const { project, options } = await this.open(Init);
    const started = await project.init({ ...options, grants: !options.noGrants, owners: !options.noOwners });
    const { specFiles, variableToSet } = started;
    started.warnings.forEach(warn);
    const spec = specFiles > 0 ? ` and ${counted(specFiles, 'file')} in` : ', for the spec that is already in';
    print(`Wrote ${CONFIG_NAME}${spec} ${options.specs}.`);
    if (variableToSet !== undefined) {
      if (options.url !== undefined) print('The URL may hold a password, so it was not saved.');
      print(`Set ${variableToSet}, in the environment or in a .env file that you do not commit.`);
    }
    print('Edit the spec, then run "trueup plan" and "trueup apply".');
  }
}
