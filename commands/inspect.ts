import { dirname, join } from 'node:path';
import { Flags } from '@oclif/core';
import { inspectSchema, specFormats, writeSpec, type Inspected, type SpecFormat } from '../src/features/inspect.ts';
import { isFolder, writeSpecFolder } from '../src/spec/write-folder.ts';
import { TrueupError } from '../src/support/errors.ts';
import { TrueupCommand } from './support/command.ts';
import { devUrlFlag, filesArg, filterFlags, providerFlag, setFlag, urlFlag } from './support/flags.ts';
import { databaseUrl, namedUrls } from './support/settings.ts';
import { loadSpec, specOptions } from './support/spec.ts';
import { printOrSave, warn } from './support/terminal.ts';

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
    ...filterFlags,
    'no-grants': Flags.boolean({ summary: 'Leave grants out, so that the spec does not manage them.' }),
    'no-owners': Flags.boolean({ summary: 'Leave owners out, so that the spec does not manage them.' }),
    provider: providerFlag({ summary: 'The engine that the documents are for, if no URL says.' }),
    set: setFlag,
    'dev-url': devUrlFlag,
  };

  async run(): Promise<void> {
    const { argv, flags } = await this.parse(Inspect);
    const { out, format = formatOf(out) } = flags;
    const folder = out !== undefined && isFolder(out) ? out : undefined;
    if (folder !== undefined && format !== 'yaml') {
      throw new TrueupError('usage', `A folder is written as YAML, not as ${format}.`, { hint: 'Give --out a file.' });
    }
    const options = {
      ...flags,
      ...specOptions(flags),
      schemas: flags.schema,
      grants: !flags['no-grants'],
      owners: !flags['no-owners'],
    };
    const convert = async (): Promise<Inspected> => {
      const { inspectSpec, withRowFilesFrom } = await import('../src/features/convert.ts');
      const converted = await inspectSpec(await loadSpec(argv, flags), namedUrls(flags)[0], options);
      const home = folder === undefined ? dirname(out ?? '.') : join(folder, 'tables');
      return format === 'sql' ? converted : { ...converted, schema: withRowFilesFrom(home, converted.schema) };
    };
    const inspected = await (argv.length === 0 ? inspectSchema(databaseUrl(flags), options) : convert());
    inspected.warnings.forEach(warn);
    if (folder === undefined) await printOrSave(await writeSpec(inspected, format), out);
    else (await writeSpecFolder(inspected.schema, folder)).forEach(warn);
  }
}

function formatOf(out = ''): SpecFormat {
  return specFormats.find((format) => out.toLowerCase().endsWith(`.${format}`)) ?? 'yaml';
}
