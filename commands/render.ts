import { printScript } from '../src/report/script.ts';
import { TrueupCommand } from './support/command.ts';
import { filesArg, providerFlag, showPasswordsFlag, specFlags } from './support/flags.ts';

export default class Render extends TrueupCommand {
  static override summary = 'Print the DDL of a spec or of operations, with no database.';
  static override examples = ['$ trueup render schema.yaml --provider postgres'];
  static override strict = false;
  static override args = { document: filesArg('Files or folders, or - for standard input.') };
  static override flags = {
    provider: providerFlag({ required: true }),
    'show-passwords': showPasswordsFlag,
    ...specFlags,
  };

  async run(): Promise<void> {
    const { project, options } = await this.open(Render);
    await printScript((script) => project.render({ ...options, ...script }));
  }
}
