import { Flags } from '@oclif/core';
import { specFormats } from '../src/project/inspect.ts';
import { print, warn } from '../src/report/terminal.ts';
import { TrueupCommand } from './support/command.ts';
import { filesArg, filterFlags, providerFlag, specFlags, urlFlag } from './support/flags.ts';

export default class Inspect extends TrueupCommand {
  static override summary = 'Write the spec of an existing database, or convert documents.';
  static override examples = [
    '$ trueup inspect --url postgres://localhost/shop --out schema.yaml',
    '$ trueup inspect --out schema/ --no-grants',
    '$ trueup inspect dump.sql --dev-url postgres://localhost/postgres',
  ];
  static override strict = false;
  static override args = { document: filesArg('SQL files or other documents to convert, in place of a database.') };
  static override flags = {
    url: urlFlag,
    format: Flags.option({ options: specFormats, summary: 'By default, what --out ends in, or else yaml.' })(),
    out: Flags.string({ helpValue: 'FILE|DIR/', summary: 'Where to write. A folder gets one file an object.' }),
    force: Flags.boolean({ summary: 'Replace files even if that erases comments, hints, rows or variables.' }),
    ...filterFlags,
    'no-grants': Flags.boolean({ summary: 'Leave grants out, so that the spec does not manage them.' }),
    'no-owners': Flags.boolean({ summary: 'Leave owners out, so that the spec does not manage them.' }),
    provider: providerFlag({ summary: 'The engine that the documents are for, if no URL says.' }),
    ...specFlags,
  };

  async run(): Promise<void> {
    const { project, options } = await this.open(Inspect);
    const { text, warnings } = await project.inspect({
      ...options,
      grants: !options.noGrants,
      owners: !options.noOwners,
    });
    warnings.forEach(warn);
    print(text);
  }
}
