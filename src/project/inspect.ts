import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inspectSchema, specFormats, writeSpec, type Inspected, type InspectOptions } from '../features/inspect.ts';
import { isFolder, writeSpecFolder } from '../spec/write-folder.ts';
import { TrueupError } from '../support/errors.ts';
import { saveOrReturn, type OutOptions } from './out-file.ts';
import type { FileOptions, Setting, Settings, UrlOptions } from './settings.ts';

export { specFormats };

/** With `files`, those are converted and no database is read. `out` may also be a folder, which gets a file an object. */
export type InspectCall = UrlOptions &
  FileOptions &
  InspectOptions &
  OutOptions &
  Setting<'provider'> & {
    /** Replace files even where they hold what a person wrote. */
    readonly force?: boolean;
  };

export interface WrittenSpec {
  readonly text?: string;
  readonly warnings: readonly string[];
}

export async function inspect(settings: Settings, call: InspectCall): Promise<WrittenSpec> {
  const options = settings.merge('inspect', call);
  const { out } = options;
  const format = options.format ?? specFormats.find((ending) => out?.toLowerCase().endsWith(`.${ending}`)) ?? 'yaml';
  const folder = out !== undefined && isFolder(out) ? out : undefined;
  if (folder !== undefined && format !== 'yaml') {
    throw new TrueupError('usage', `A folder is written as YAML, not as ${format}.`, { hint: 'Give --out a file.' });
  }
  const convert = async (): Promise<Inspected> => {
    const { inspectSpec, withRowFilesFrom } = await import('../features/convert.ts');
    const converted = await inspectSpec(
      await settings.loadSpec(options),
      settings.namedUrls(options, 'read')[0],
      options,
    );
    const beside = out === undefined ? settings.path('.') : dirname(out);
    const home = folder === undefined ? beside : join(folder, 'tables');
    return format === 'sql' ? converted : { ...converted, schema: withRowFilesFrom(home, converted.schema) };
  };
  const inspected = await (options.files?.length ? convert() : inspectSchema(settings.url(options, 'read'), options));
  const { schema, warnings, server } = inspected;
  const screen = async (files: Map<string, string>): Promise<Map<string, string>> => {
    if (options.force || ![...files.keys()].some((path) => existsSync(path))) return files;
    return (await import('../spec/handwritten.ts')).sparingHandwritten(files, server?.provider);
  };
  if (folder !== undefined) return { warnings: [...warnings, ...(await writeSpecFolder(schema, folder, screen))] };
  const text = await writeSpec(inspected, format);
  if (out === undefined || out === '-') return { text, warnings };
  for (const due of (await screen(new Map([[out, text]]))).values()) await saveOrReturn(due, options);
  return { warnings };
}
