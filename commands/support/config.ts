import { Flags, type Interfaces } from '@oclif/core';
import { TrueupError } from '../../src/support/errors.ts';
import { CONFIG_NAME, findConfig } from '../../src/project/config/find.ts';
import type { SettingName, Settings } from '../../src/project/config/settings.ts';
import { setFlag } from './flags.ts';

export const configFlags = {
  env: Flags.string({ helpValue: 'NAME', summary: 'An environment of the config. Also read from TRUEUP_ENV.' }),
  config: Flags.string({ helpValue: 'FILE', summary: `The config. By default, the nearest ${CONFIG_NAME}.` }),
};

/** The setting that fills each flag. The URL and the specs are looked up only by a command that needs them. */
const SETTING_OF_FLAG: Readonly<Record<string, SettingName>> = {
  each: 'each',
  concurrency: 'concurrency',
  'dev-url': 'devUrl',
  migrations: 'migrations',
  provider: 'provider',
  include: 'include',
  exclude: 'exclude',
  schema: 'schemas',
  allow: 'allow',
  deny: 'deny',
  online: 'online',
  'lock-timeout': 'lockTimeout',
  'statement-timeout': 'statementTimeout',
  disable: 'disable',
};

/** These add to the config's values. Any other flag replaces them. */
const ADDING_FLAGS = new Set(['allow', 'deny', 'exclude', 'disable']);

/** The config that a command line names or is run beside, if there is one. */
export async function settingsFor(argv: readonly string[]): Promise<Settings | undefined> {
  const environment = valuesOf('env', argv).at(-1) ?? (process.env.TRUEUP_ENV || undefined);
  const path = valuesOf('config', argv).at(-1) ?? findConfig('.');
  if (path !== undefined) return (await import('../../src/project/config/read.ts')).readConfig(path, environment);
  if (environment === undefined) return undefined;
  throw new TrueupError('missing-config', `There is no ${CONFIG_NAME} to define the environment "${environment}".`, {
    hint: 'Run the command inside the project, or pass --config. "trueup init" writes one.',
  });
}

/** The flags that the config adds to a command line. As words, they are parsed and checked like the user's own. */
export function flagsFrom(settings: Settings, flags: Interfaces.FlagInput, argv: readonly string[]): string[] {
  const given = Object.keys(flags).filter(
    (name) => valuesOf(name, argv).length + valuesOf(`no-${name}`, argv).length > 0,
  );
  const excludes = (a: string, b: string): boolean => flags[a]?.exclusive?.includes(b) ?? false;
  return Object.entries(flags).flatMap(([name, flag]) => {
    if (given.some((other) => excludes(name, other) || excludes(other, name))) return [];
    // The config's variables are the spec's. A --set of another kind is left alone.
    if (flag === setFlag) {
      const set = new Set(valuesOf(name, argv).map((pair) => pair.split('=')[0] ?? ''));
      return settings.variables(set).map(([variable, value]) => `--set=${variable}=${value}`);
    }
    const setting = SETTING_OF_FLAG[name];
    if (setting === undefined || (given.includes(name) && !ADDING_FLAGS.has(name))) return [];
    const values = settings.values(setting);
    if (flag.type === 'boolean') return values.includes('true') ? [`--${name}`] : [];
    return values.map((value) => `--${name}=${value}`);
  });
}

/** What follows each `--name`. The config has to be read before the command line can be parsed in earnest. */
function valuesOf(name: string, argv: readonly string[]): string[] {
  const end = argv.indexOf('--');
  return argv.slice(0, end < 0 ? undefined : end).flatMap((word, index) => {
    if (word === `--${name}`) return [argv[index + 1] ?? ''];
    return word.startsWith(`--${name}=`) ? [word.slice(name.length + 3)] : [];
  });
}
