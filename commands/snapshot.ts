import { Flags } from '@oclif/core';
import { print } from '../src/report/terminal.ts';
import { TrueupCommand } from './support/command.ts';
import { urlFlag } from './support/flags.ts';

export default class Snapshot extends TrueupCommand {
  static override summary = "Save a database's structure, to plan offline or detect drift.";
  static override examples = ['$ trueup snapshot --url postgres://localhost/shop --out shop.snapshot.json'];
  static override flags = {
    url: urlFlag,
    out: Flags.string({ helpValue: 'FILE', summary: 'Where to write. By default, standard output.' }),
  };

  async run(): Promise<void> {
    const { project, options } = await this.open(Snapshot);
    print(await project.snapshot(options));
  }
}
