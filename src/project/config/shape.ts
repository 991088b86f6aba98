import { lintCodes } from '../../spec/lint/codes.ts';
import {
  choice,
  dictionary,
  explicitFlag,
  type Field,
  integer,
  name,
  oneOrList,
  optional,
  required,
  struct,
  text,
} from '../../spec/declarative/shape.ts';
import { type ProviderName, providerNames } from '../../support/engines.ts';

/** What the top of the config, or one environment, says. Text may still hold `${VAR}`. */
export interface WrittenSettings {
  readonly url?: readonly string[];
  readonly each?: readonly string[];
  readonly concurrency?: string;
  readonly specs?: readonly string[];
  readonly devUrl?: string;
  readonly migrations?: string;
  readonly provider?: ProviderName;
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
  readonly schemas?: readonly string[];
  readonly allow?: readonly string[];
  readonly deny?: readonly string[];
  readonly online?: boolean;
  readonly lockTimeout?: string;
  readonly statementTimeout?: string;
  readonly variables?: Readonly<Record<string, string>>;
  readonly disable?: readonly string[];
}

export interface WrittenConfig extends WrittenSettings {
  readonly environments?: Readonly<Record<string, WrittenSettings>>;
}

const settings: Readonly<Record<keyof WrittenSettings, Field>> = {
  url: optional(oneOrList(name), 'The database, or a list of them. Take a password from ${VAR}; never write it here.'),
  each: optional(oneOrList(name), 'Patterns of schemas or databases, each of which is a target.'),
  concurrency: optional(integer, 'How many targets to work on at once.'),
  specs: optional(oneOrList(name), 'The files and folders of the spec, relative to this file.'),
  devUrl: optional(text, 'A server for scratch databases, in place of the target server.'),
  migrations: optional(name, 'The folder of versioned migrations, relative to this file.'),
  provider: optional(choice(...providerNames), 'The engine, for commands that have no database to ask.'),
  include: optional(oneOrList(name), 'Manage only what matches one of these, such as table:app_*.'),
  exclude: optional(oneOrList(name), 'Leave alone what matches one of these, such as audit_*.'),
  schemas: optional(oneOrList(name), 'Manage only the objects of these schemas.'),
  allow: optional(oneOrList(name), 'Hazards to accept, such as data-loss or data-loss:orders.note.'),
  deny: optional(oneOrList(name), 'Hazards to refuse, such as rewrites-table.'),
  online: optional(explicitFlag, 'Use only steps that block no reader or writer for long.'),
  lockTimeout: optional(text, 'How long a statement may wait for a lock, such as 5s.'),
  statementTimeout: optional(text, 'How long a statement may run, such as 10m.'),
  variables: optional(dictionary(text), "Values for the spec's ##name::type variables."),
  disable: optional(oneOrList(choice(...Object.keys(lintCodes))), 'Lints to switch off, by code.'),
};

export const configShape = struct('config', {
  version: required({ kind: 'text', form: 'version' }, 'The version of this format: 1.'),
  ...settings,
  environments: optional(
    dictionary(struct('environment', settings, { shorthand: { text: 'url', list: 'url' } })),
    'Named sets of settings, chosen with --env. Each setting replaces the one above; variables are merged.',
  ),
});
