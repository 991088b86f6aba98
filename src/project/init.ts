import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile } from 'node:fs/promises';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { Inspected, InspectOptions } from '../features/inspect.ts';
import { writeSchemaFiles } from '../spec/write.ts';
import { type Data, writeYaml } from '../spec/yaml/write-yaml.ts';
import { TrueupError } from '../support/errors.ts';
import { fileError, replaceFile } from '../support/files.ts';
import { packagePath } from '../support/package-root.ts';
import { chooseUrls, variableFor } from './choose-urls.ts';
import { CONFIG_NAME, configIn } from './config/find.ts';
import type { Settings } from './settings.ts';

export interface InitOptions extends Omit<InspectOptions, 'format'> {
  /** The spec's folder. Default: `schema`. */
  readonly specs?: string;
  /** A database to start from. By default, that of TRUEUP_URL or DATABASE_URL, if either is set. */
  readonly url?: string;
}

export interface Started {
  /** How many files the spec got. None if its folder had some already. */
  readonly specFiles: number;
  /** The environment variable that the config takes its URL from, if it has yet to be set. */
  readonly variableToSet?: string;
  readonly warnings: readonly string[];
}

const STARTER = `version: 1
tables:
#  - name: customers
#    columns:
#      - { name: id, type: bigint, primaryKey: true, autoIncrement: true }
#      - { name: email, type: varchar(200), notNull: true, unique: true }
`;

const ENVIRONMENTS = `
# Choose one with --env. \${NAME} comes from the environment, or from a .env file beside this one.
# environments:
#   production:
#     url: \${PRODUCTION_URL}
#     deny: [rewrites-table]
#     lockTimeout: 5s
`;

/** Starts a project in the working directory. It overwrites nothing, and writes nothing until it has read the database. */
export async function init(settings: Settings, options: InitOptions): Promise<Started> {
  const { specs = 'schema' } = options;
  const { urls, variable } = chooseUrls(options.url);
  const [url] = urls;
  const [root, folder] = [settings.path('.'), settings.path(specs)];
  const existing = configIn(root);
  if (existing !== undefined) throw inTheWay(`${existing} is there already.`, 'Edit it, or start in another folder.');
  const hasSpec = await isOccupied(folder);
  if (hasSpec && url !== undefined) {
    const hint = 'Choose another folder with --specs, or name no database to keep this spec.';
    throw inTheWay(`${specs} is not empty.`, hint);
  }

  const inspected =
    url === undefined
      ? undefined
      : await (await import('../features/inspect.ts')).inspectSchema(settings.anchored(url), options);
  const spec = inspected ? writeSchemaFiles(inspected.schema) : new Map(hasSpec ? [] : [['schema.yaml', STARTER]]);
  const urlVariable = variable ?? (url === undefined || mayHoldSecret(url) ? variableFor(url) : undefined);
  const schemas = await editorSchemas(root);
  for (const [name, text] of spec) await create(join(folder, name), text, join(schemas, 'spec.json'));
  const written = urlVariable === undefined ? literal(url ?? '') : `\${${urlVariable}}`;
  const config = configText(written, specs, options, inspected);
  await create(join(root, CONFIG_NAME), config, join(schemas, 'config.json'));
  const variableToSet = variable === undefined ? urlVariable : undefined;
  return { specFiles: spec.size, variableToSet, warnings: inspected?.warnings ?? [] };
}

function configText(url: string, specs: string, options: InitOptions, inspected: Inspected | undefined): string {
  const config: Record<string, Data> = { version: 1, url, specs: literal(specs) };
  if (inspected?.server) config.provider = inspected.server.provider;
  for (const filter of ['include', 'exclude', 'schemas'] as const) {
    const patterns = options[filter];
    if (patterns?.length) config[filter] = patterns.map(literal);
  }
  return writeYaml(config) + ENVIRONMENTS;
}

function literal(text: string): string {
  return text.replaceAll('${', () => '$${');
}

/** Errs towards yes: the URL is then merely kept out of the file. */
function mayHoldSecret(url: string): boolean {
  const rest = url.replace(/^\w+:(?:\/\/)?/, '');
  const parameters = /^(?:sqlite3?|file):/i.test(url) ? '' : rest.replace(/[?&]sslmode=[\w-]+/, '');
  return /:.*@|pass|pwd/is.test(rest) || /[?&].*[=%]/s.test(parameters);
}

/** The folder of the JSON Schemas. A package outside the project is not there for the rest of the team, so it is copied. */
async function editorSchemas(root: string): Promise<string> {
  const local = join(root, 'node_modules', 'trueup', 'schemas');
  if (existsSync(local)) return local;
  for (const name of ['spec.json', 'config.json']) {
    const copy = join(root, '.trueup', name);
    if (!existsSync(copy)) await create(copy, await readFile(packagePath('schemas', name), 'utf8'));
  }
  return join(root, '.trueup');
}

async function create(path: string, text: string, schema?: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true }).catch((error: unknown) =>
    Promise.reject(fileError(error, 'write', path)),
  );
  await replaceFile(path, schema === undefined ? text : editorComment(path, schema) + text, { overwrite: false });
}

function editorComment(path: string, schema: string): string {
  const link = relative(dirname(resolve(path)), schema).replaceAll(sep, '/');
  return `# yaml-language-server: $schema=${isAbsolute(link) || link.startsWith('../') ? '' : './'}${link}\n`;
}

async function isOccupied(folder: string): Promise<boolean> {
  if (!existsSync(folder)) return false;
  const names = await readdir(folder).catch((error: unknown) => Promise.reject(fileError(error, 'read', folder)));
  return names.some((name) => !name.startsWith('.'));
}

function inTheWay(message: string, hint: string): TrueupError {
  return new TrueupError('file-exists', message, { hint });
}
