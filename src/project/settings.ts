import { existsSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import type { ValueInput } from '../core/values/value-type.ts';
import type { Fleet } from '../features/fleets/targets.ts';
import type { Spec, SpecOptions } from '../spec/spec.ts';
import { parseDuration } from '../support/duration.ts';
import { TrueupError } from '../support/errors.ts';
import { chooseUrls, conflictWithConfig, noDatabase } from './choose-urls.ts';
import { anchorUrl } from './config/anchor-url.ts';
import type { Config, SettingValues } from './config/config.ts';
import { checkOutFile } from './out-file.ts';

export interface UrlOptions {
  /** By default, from the chosen environment, TRUEUP_URL, DATABASE_URL or the top of the config. */
  readonly url?: string | readonly string[];
}

type UrlRequest = UrlOptions & Pick<SpecOptions, 'onWarning'> & { readonly dryRun?: boolean };

/** A call is taken to change its databases unless it says otherwise. */
type Use = 'read' | 'change';

/** Options that have the name and the meaning of the config's settings. */
export type Setting<Name extends keyof SettingValues> = Pick<SettingValues, Name>;

export interface FileOptions extends SpecOptions {
  /** Files, folders, or `-` for standard input. By default, the config's specs. */
  readonly files?: readonly string[];
  /** Values for `##name::type`. */
  readonly variables?: Readonly<Record<string, ValueInput>>;
}

type Options = Omit<SettingValues, 'variables'> & FileOptions & Partial<Record<(typeof PATHS)[number], string>>;

const FILTERS = ['include', 'exclude', 'schemas'] as const;
const SPEC = ['variables', 'devUrl'] as const;
const EXECUTION = ['allow', 'deny', 'lockTimeout', 'statementTimeout'] as const;
const MIGRATIONS = ['migrations', 'concurrency'] as const;

/** The settings that each command takes from the config. `url`, `each` and `specs` are looked up only when needed. */
export const SETTINGS_OF = {
  plan: [...SPEC, ...FILTERS, 'online', 'concurrency'],
  apply: [...SPEC, ...FILTERS, 'online', 'concurrency', ...EXECUTION],
  'apply --plan': EXECUTION,
  undo: EXECUTION,
  inspect: [...SPEC, ...FILTERS, 'provider'],
  diff: [...SPEC, ...FILTERS, 'provider', 'online'],
  snapshot: [],
  validate: ['variables', 'provider', 'disable'],
  render: [...SPEC, 'provider'],
  diagram: [...SPEC, ...FILTERS, 'provider'],
  run: ['variables', ...EXECUTION],
  describe: ['provider'],
  sql: [],
  'migrate new': [...SPEC, ...FILTERS, 'provider', 'online', 'migrations'],
  'migrate up': [...MIGRATIONS, ...EXECUTION],
  'migrate down': [...MIGRATIONS, ...EXECUTION],
  'migrate status': MIGRATIONS,
  'migrate baseline': MIGRATIONS,
  /** For a report that says which hazards would stop a call. */
  'hazard policy': ['allow', 'deny'],
} as const;

/** These add to the config's values, as `variables` do. Any other option replaces them. */
const ADDING = new Set(['allow', 'deny', 'exclude', 'disable']);
const PATHS = ['out', 'plan', 'undoDir', 'file', 'migrations'] as const;

export const CONCURRENCY = { min: 1, max: 64 } as const;

export function millisecondsOf(text: string, subject = `"${text}"`): number {
  const milliseconds = parseDuration(text);
  if (milliseconds !== undefined) return milliseconds;
  throw new TrueupError('usage', `${subject} is not a time such as 500ms, 5s or 10m.`);
}

/** Where a call's options meet the config and the project's working directory. */
export class Settings {
  readonly #config: Config | undefined;
  readonly #cwd: string | undefined;

  constructor(config?: Config, cwd?: string) {
    this.#config = config;
    this.#cwd = cwd === undefined ? undefined : resolve(cwd);
  }

  /** A call's options, with what the config adds to them, and with paths that hold from the process's own folder. */
  merge<O extends object>(command: keyof typeof SETTINGS_OF, call: O): O & { migrations: string } {
    const options: Options = call;
    const { devUrl, files, variables = {} } = options;
    const merged: Record<string, unknown> = { ...options };
    for (const name of PATHS) merged[name] = options[name] && this.path(options[name]);
    merged.files = files?.map((file) => this.path(file));
    merged.devUrl = devUrl && this.anchored(devUrl);

    for (const name of SETTINGS_OF[command]) {
      if (name === 'variables') merged[name] = { ...this.#config?.variables(variables), ...variables };
      else if (options[name] === undefined) merged[name] = this.#config?.value(name);
      else if (ADDING.has(name)) merged[name] = [this.#config?.value(name) ?? [], options[name]].flat();
    }
    merged.migrations ??= this.path('migrations');
    checkOutFile(merged);
    return merged as O & { migrations: string };
  }

  /** There may be none. */
  namedUrls(options: UrlRequest, use: Use = 'change'): readonly string[] {
    const chosen = chooseUrls(options.url, this.#config);
    const urls = chosen.ofConfig ? chosen.urls : chosen.urls.map((url) => this.anchored(url));
    const conflict = chosen.variable === 'DATABASE_URL' ? conflictWithConfig(urls[0] ?? '', this.#config) : undefined;
    if (!conflict) return urls;
    if (use === 'change' && !options.dryRun) throw conflict;
    const message = `${conflict.message} This reads the first, and a change would be refused.`;
    options.onWarning?.({ code: conflict.code, severity: 'warning', message, hint: conflict.hint });
    return urls;
  }

  urls(options: UrlRequest, use?: Use): [string, ...string[]] {
    const [first, ...others] = this.namedUrls(options, use);
    if (first === undefined) throw noDatabase(chooseUrls(options.url, this.#config));
    return [first, ...others];
  }

  url(options: UrlRequest, use?: Use): string {
    const [url, ...others] = this.urls(options, use);
    if (others.length === 0) return url;
    throw new TrueupError('many-urls', `The config names ${others.length + 1} databases, and this command takes one.`, {
      hint: 'Pass --url.',
    });
  }

  /** One URL, or many targets. A caller must ask for those with `fleet`, since their failures are not thrown. */
  targets(options: UrlRequest & Setting<'each'> & { readonly fleet?: object }, use?: Use): string | Fleet {
    const urls = this.urls(options, use);
    const patterns = options.each ?? this.#config?.value('each') ?? [];
    if (urls.length === 1 && patterns.length === 0) return urls[0];
    if (options.fleet) return { urls, patterns };
    throw new TrueupError('many-urls', 'Many databases are named, and this call takes one.', {
      hint: 'Pass `fleet: {}` to get a result for each.',
    });
  }

  specFiles({ files = [] }: FileOptions): readonly string[] {
    return requireFiles(files.length > 0 ? files : this.#config?.value('specs'));
  }

  /** Takes options that have been merged. */
  async loadSpec(options: FileOptions, files = this.specFiles(options)): Promise<Spec> {
    const spec = await (await import('../spec/spec.ts')).load(files, { variables: options.variables });
    for (const warning of spec.warnings) options.onWarning?.(warning);
    return spec;
  }

  path(path: string): string {
    return this.#cwd === undefined || path === '-' || isAbsolute(path) ? path : join(this.#cwd, path);
  }

  /** For what may be either a path or a URL. */
  location(text: string): string {
    return /^[a-z][\w+]+:/i.test(text) && !existsSync(this.path(text)) ? this.anchored(text) : this.path(text);
  }

  /** With a SQLite file's path taken from the project's working directory. */
  anchored(url: string): string {
    return this.#cwd === undefined ? url : anchorUrl(url, this.#cwd);
  }
}

export function requireFiles(files: readonly string[] = []): readonly string[] {
  if (files.length > 0) return files;
  throw new TrueupError('no-documents', 'No file was named.', {
    hint: 'Name a file, a folder, or - for standard input.',
  });
}
