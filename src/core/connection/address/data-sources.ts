import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type * as Xml from 'fast-xml-parser';
import { decodeText } from '../../../support/decode-text.ts';
import { messageOf, TrueupError } from '../../../support/errors.ts';
import type { Environment } from './types.ts';

export interface DataSource {
  readonly name: string;
  /** As libgda spells it: `PostgreSQL`, `MySQL` or `SQLite`. */
  readonly provider: string;
  readonly description: string | undefined;
  /** @internal A function, because it may hold a password. */
  connectionString(): string;
}

interface ConfigFile {
  'libgda-config'?: { section?: { path?: string; entry?: { name?: string; value?: string }[] }[] };
}

const sectionPrefix = '/apps/libgda/Datasources/';

/** The data sources in libgda's config files. The user's come first, and hide the system's of the same name. */
export function listDataSources(environment: Environment = process.env): DataSource[] {
  const dataHome = environment.XDG_DATA_HOME || join(environment.HOME ?? homedir(), '.local', 'share');
  const files = [join(dataHome, 'libgda', 'config'), '/etc/libgda-6.0/config', '/etc/libgda-5.0/config'];
  const sources = new Map<string, DataSource>();
  for (const source of files.filter(existsSync).flatMap(readDataSources)) {
    if (!sources.has(source.name)) sources.set(source.name, source);
  }
  return [...sources.values()];
}

function readDataSources(file: string): DataSource[] {
  const sections = readConfig(file)['libgda-config']?.section ?? [];
  return sections.flatMap(({ path, entry = [] }) => {
    if (!path?.startsWith(sectionPrefix)) return [];
    const entries = new Map(entry.map(({ name, value }) => [name, value]));
    const pair = (key: string, value?: string): string => (value ? `${key}=${encodeURIComponent(value)}` : '');
    const parts = [
      entries.get('DSN'),
      entries.get('Auth'),
      pair('USERNAME', entries.get('Username')),
      pair('PASSWORD', entries.get('Password')),
    ];
    return {
      name: path.slice(sectionPrefix.length),
      provider: entries.get('Provider') ?? '',
      description: entries.get('Description'),
      connectionString: () => parts.filter(Boolean).join(';'),
    };
  });
}

function readConfig(file: string): ConfigFile {
  // Loaded here, since most runs name no data source and addresses are parsed synchronously.
  const { XMLParser, XMLValidator } = createRequire(import.meta.url)('fast-xml-parser') as typeof Xml;
  try {
    const text = decodeText(readFileSync(file), { file });
    const verdict = XMLValidator.validate(text);
    // The parser's own message quotes the text, which may be a password.
    if (verdict !== true) throw new Error(`line ${verdict.err.line} is not well-formed XML`);
    return new XMLParser({
      ignoreAttributes: false,
      attributeNamePrefix: '',
      htmlEntities: true,
      isArray: (name) => name === 'section' || name === 'entry',
    }).parse(text) as ConfigFile;
  } catch (error) {
    throw new TrueupError('invalid-data-sources', `Cannot read the data sources in ${file}: ${messageOf(error)}.`);
  }
}
