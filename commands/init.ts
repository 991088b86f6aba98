import { Flags } from '@oclif/core';
import { counted } from '../src/support/words.ts';
import { CONFIG_NAME } from '../src/project/config/find.ts';
import { init } from '../src/project/init.ts';
import { TrueupCommand } from './support/command.ts';
import { filterFlags, urlFlag } from './support/flags.ts';
import { urlVariable } from './support/settings.ts';
import { print, warn } from './support/terminal.ts';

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

  async run(): Promise<void> {
    const { flags } = await this.parse(Init);
    const variable = flags.url === undefined ? urlVariable() : undefined;
    const url = variable === undefined ? flags.url : process.env[variable];
    const started = await init({
      ...flags,
      url,
      urlVariable: variable,
      schemas: flags.schema,
      grants: !flags['no-grants'],
      owners: !flags['no-owners'],
    });
    started.warnings.forEach(warn);

    const { specFiles } = started;
    const spec = specFiles > 0 ? ` and ${counted(specFiles, 'file')} in` : ', for the spec that is already in';
    print(`Wrote ${CONFIG_NAME}${spec} ${flags.specs}.`);
    if (started.urlVariable !== undefined && variable === undefined) {
      const reason = url === undefined ? '' : 'The URL may hold a password, so it was not saved.\n';
      print(`${reason}Set ${started.urlVariable}, in the environment or in a .env file that you do not commit.`);
    }
    print('Edit the spec, then run "trueup plan" and "trueup apply".');
  }
}
