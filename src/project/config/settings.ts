import { relative, resolve } from 'node:path';
import type { YamlDocument } from '../../spec/yaml/read-yaml.ts';
import { anchorUrl } from './anchor-url.ts';
import { EnvironmentVariables } from './environment.ts';
import type { WrittenConfig, WrittenSettings } from './shape.ts';

export type SettingName = Exclude<keyof WrittenSettings, 'variables'>;

/** A config as one environment sees it. `${VAR}` is filled in only when a setting is asked for. */
export class Settings {
  readonly #document: YamlDocument;
  readonly #folder: string;
  readonly #top: WrittenConfig;
  readonly #environment: string;
  readonly #chosen: WrittenSettings;
  readonly #variables: EnvironmentVariables;

  constructor(document: YamlDocument, folder: string, config: WrittenConfig, environment?: string) {
    this.#document = document;
    this.#folder = folder;
    this.#top = config;
    this.#environment = environment ?? '';
    this.#chosen = (environment !== undefined && config.environments?.[environment]) || {};
    this.#variables = new EnvironmentVariables(folder);
  }

  /** Whether the chosen environment states it, rather than the top of the file. */
  isOfEnvironment(name: SettingName): boolean {
    return this.#chosen[name] !== undefined;
  }

  /** Its values as text, with paths that hold from the working directory. One that comes out empty is left out. */
  values(name: SettingName): string[] {
    const written = this.#chosen[name] ?? this.#top[name] ?? [];
    const texts = typeof written === 'object' ? written : [String(written)];
    return texts
      .map((text, index) => this.#expand(text, this.isOfEnvironment(name), name, index))
      .filter((value) => value !== '')
      .map((value) => this.#anchor(name, value));
  }

  /** The spec's variables, but for those that have a value already. */
  variables(given: ReadonlySet<string>): [name: string, value: string][] {
    const own = this.#chosen.variables ?? {};
    return Object.entries({ ...this.#top.variables, ...own })
      .filter(([name]) => !given.has(name))
      .map(([name, text]) => [name, this.#expand(text, Object.hasOwn(own, name), 'variables', name)]);
  }

  #expand(text: string, ofEnvironment: boolean, ...path: (string | number)[]): string {
    const start = ofEnvironment ? ['environments', this.#environment] : [];
    return this.#variables.expand(text, () => this.#document.positionOf([...start, ...path]));
  }

  #anchor(name: SettingName, value: string): string {
    if (name === 'url' || name === 'devUrl') return anchorUrl(value, this.#folder);
    if (name !== 'specs' && name !== 'migrations') return value;
    return relative('.', resolve(this.#folder, value)) || '.';
  }
}
