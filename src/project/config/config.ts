import { relative, resolve } from 'node:path';
import { checkPolicy } from '../../executor/gate.ts';
import type { YamlDocument } from '../../spec/yaml/read-yaml.ts';
import { TrueupError } from '../../support/errors.ts';
import { CONCURRENCY, millisecondsOf } from '../settings.ts';
import { anchorUrl } from './anchor-url.ts';
import { variableExpander, variablesIn, type Expander } from './environment.ts';
import type { WrittenConfig, WrittenSettings } from './shape.ts';

export type SettingName = Exclude<keyof WrittenSettings, 'variables'>;

type NumberName = 'concurrency' | 'lockTimeout' | 'statementTimeout';

/** The settings as a call takes them. Times are in milliseconds. */
export type SettingValues = Omit<WrittenSettings, NumberName> & { readonly [Name in NumberName]?: number };

/** A config as one environment sees it. `${VAR}` is filled in only when a setting is asked for. */
export class Config {
  readonly #document: YamlDocument;
  readonly #folder: string;
  readonly #top: WrittenConfig;
  readonly #environment: string;
  readonly #chosen: WrittenSettings;
  readonly #expand: Expander;

  constructor(document: YamlDocument, folder: string, config: WrittenConfig, environment?: string) {
    this.#document = document;
    this.#folder = folder;
    this.#top = config;
    this.#environment = environment ?? '';
    this.#chosen = (environment !== undefined && config.environments?.[environment]) || {};
    this.#expand = variableExpander(folder);
  }

  states(name: SettingName): boolean {
    return (this.#chosen[name] ?? this.#top[name]) !== undefined;
  }

  /** Whether the chosen environment states it, rather than the top of the file. */
  isOfEnvironment(name: SettingName): boolean {
    return this.#chosen[name] !== undefined;
  }

  /** Whether it has environments, and none was chosen. */
  get leavesEnvironmentOpen(): boolean {
    return this.#environment === '' && Object.keys(this.#top.environments ?? {}).length > 0;
  }

  /** Whether the setting is written with `${variable}`. */
  usesVariable(name: SettingName, variable: string): boolean {
    return variablesIn(String(this.#chosen[name] ?? this.#top[name])).includes(variable);
  }

  /** Paths in it hold from the working directory. Text that comes out empty is left out. */
  value<Name extends SettingName>(name: Name): SettingValues[Name] {
    const written: WrittenSettings[SettingName] = this.#chosen[name] ?? this.#top[name];
    if (written === undefined || typeof written === 'boolean') return written as SettingValues[Name];
    const values = [written].flat().flatMap((text, index) =>
      this.#at(this.isOfEnvironment(name), [name, index], () => {
        const expanded = this.#expand(text, { namesDatabase: name === 'url' || name === 'each' });
        return expanded === '' ? [] : this.#parse(name, expanded);
      }),
    );
    return (typeof written === 'string' || values.length === 0 ? values[0] : values) as SettingValues[Name];
  }

  /** The spec's variables, but for those that have a value already. */
  variables(given: object): Record<string, string> {
    const own = this.#chosen.variables ?? {};
    const expand = (name: string, text: string): string =>
      this.#at(Object.hasOwn(own, name), ['variables', name], () => this.#expand(text));
    const wanted = Object.entries({ ...this.#top.variables, ...own }).filter(([name]) => !Object.hasOwn(given, name));
    return Object.fromEntries(wanted.map(([name, text]) => [name, expand(name, text)]));
  }

  #parse(name: SettingName, text: string): string | number {
    if (name === 'url' || name === 'devUrl') return anchorUrl(text, this.#folder);
    if (name === 'specs' || name === 'migrations') return relative('.', resolve(this.#folder, text)) || '.';
    if (name === 'lockTimeout' || name === 'statementTimeout') return millisecondsOf(text, name);
    if (name === 'allow' || name === 'deny') checkPolicy({ allow: [text] });
    if (name !== 'concurrency') return text;
    const { min, max } = CONCURRENCY;
    if (Number(text) >= min && Number(text) <= max) return Number(text);
    throw new TrueupError('usage', `concurrency is not between ${min} and ${max}.`);
  }

  /** Gives an error in reading a value that value's place in the file. */
  #at<T>(ofEnvironment: boolean, path: readonly (string | number)[], read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof TrueupError) || error.position) throw error;
      const position = this.#document.positionOf(ofEnvironment ? ['environments', this.#environment, ...path] : path);
      throw new TrueupError(error.code, error.message, { hint: error.hint, position });
    }
  }
}
