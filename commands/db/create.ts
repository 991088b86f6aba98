import { Flags } from '@oclif/core';
import { describeAddress, parseAddress } from '../../src/core/connection/address.ts';
import { createDatabase } from '../../src/features/databases.ts';
import { TrueupCommand } from '../support/command.ts';
import { urlFlag } from '../support/flags.ts';
import { databaseUrl } from '../support/settings.ts';
import { print } from '../support/terminal.ts';

export default class DbCreate extends TrueupCommand {
  static override summary = 'Create the database that the URL names.';
  static override examples = ['$ trueup db create --url postgres://localhost/shop --if-not-exists'];
  static override flags = {
    url: urlFlag,
    'if-not-exists': Flags.boolean({ summary: 'Succeed if it is there already.' }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(DbCreate);
    const url = databaseUrl(flags);
    const created = await createDatabase(url, { ifNotExists: flags['if-not-exists'] });
    const name = describeAddress(parseAddress(url));
    print(created ? `Created ${name}.` : `${name} exists already.`);
  }
}
