import { Flags } from '@oclif/core';
import { withDatabase } from '../src/providers/database.ts';
import { TrueupCommand } from './support/command.ts';
import { urlFlag } from './support/flags.ts';
import { databaseUrl } from './support/settings.ts';
import { printOrSave } from './support/terminal.ts';

export default class Snapshot extends TrueupCommand {
  static override summary = "Save a database's structure, to plan offline or detect drift.";
  static override examples = ['$ trueup snapshot --url postgres://localhost/shop --out shop.snapshot.json'];
  static override flags = {
    url: urlFlag,
    out: Flags.string({ helpValue: 'FILE', summary: 'Where to write. By default, standard output.' }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(Snapshot);
    const text = await withDatabase(databaseUrl(flags), async ({ metaStore }) => {
      await metaStore.update();
      return metaStore.serialize();
    });
    await printOrSave(text, flags.out);
  }
}
