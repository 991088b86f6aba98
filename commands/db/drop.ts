import { Flags } from '@oclif/core';
import { confirm, print } from '../../src/report/terminal.ts';
import { TrueupCommand } from '../support/command.ts';
import { urlFlag, yesFlag } from '../support/flags.ts';

export default class DbDrop extends TrueupCommand {
  static override summary = 'Drop the database that the URL names.';
  static override examples = ['$ trueup db drop --url postgres://localhost/shop_test --if-exists --yes'];
  static override flags = {
    url: urlFlag,
    'if-exists': Flags.boolean({ summary: 'Succeed if it is not there.' }),
    yes: yesFlag,
  };
  protected override readonly makesChanges = true;

  async run(): Promise<void> {
    const { project, options } = await this.open(DbDrop);
    const { database, changed } = await project.dropDatabase({
      ...options,
      confirm: options.yes ? undefined : (place, name) => confirm(`This drops ${place} and all its data.`, name),
    });
    print(changed ? `Dropped ${database}.` : `${database} does not exist.`);
  }
}
