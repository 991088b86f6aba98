import { Flags } from '@oclif/core';
import { print } from '../../src/report/terminal.ts';
import { TrueupCommand } from '../support/command.ts';
import { urlFlag } from '../support/flags.ts';

export default class DbCreate extends TrueupCommand {
  static override summary = 'Create the database that the URL names.';
  static override examples = ['$ trueup db create --url postgres://localhost/shop --if-not-exists'];
  static override flags = {
    url: urlFlag,
    'if-not-exists': Flags.boolean({ summary: 'Succeed if it is there already.' }),
  };
  protected override readonly makesChanges = true;

  async run(): Promise<void> {
    const { project, options } = await this.open(DbCreate);
    const { database, changed } = await project.createDatabase(options);
    print(changed ? `Created ${database}.` : `${database} exists already.`);
  }
}
