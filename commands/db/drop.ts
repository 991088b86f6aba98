import { Flags } from '@oclif/core';
import { describeAddress } from '../../src/core/connection/address.ts';
import { dropDatabase, namedDatabase } from '../../src/features/databases.ts';
import { TrueupCommand } from '../support/command.ts';
import { urlFlag, yesFlag } from '../support/flags.ts';
import { databaseUrl } from '../support/settings.ts';
import { confirm, print } from '../support/terminal.ts';

export default class DbDrop extends TrueupCommand {
  static override summary = 'Drop the database that the URL names.';
  static override examples = ['$ trueup db drop --url postgres://localhost/shop_test --if-exists --yes'];
  static override flags = {
    url: urlFlag,
    'if-exists': Flags.boolean({ summary: 'Succeed if it is not there.' }),
    yes: yesFlag,
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(DbDrop);
    const url = databaseUrl(flags);
    const { name, address } = namedDatabase(url);
    const place = describeAddress(address);
    if (!flags.yes) await confirm(`This drops ${place} and all its data.`, name);
    const dropped = await dropDatabase(url, { ifExists: flags['if-exists'] });
    print(dropped ? `Dropped ${place}.` : `${place} does not exist.`);
  }
}
