import { Args, Flags, type Interfaces } from '@oclif/core';
import { CONCURRENCY, CONFIG_NAME, millisecondsOf, providerNames } from '../../src/project/index.ts';
import { withoutPasswordsOf } from '../../src/report/misplaced-urls.ts';

export const configFlags = {
  env: Flags.string({ helpValue: 'NAME', summary: 'An environment of the config. Also read from TRUEUP_ENV.' }),
  config: Flags.string({ helpValue: 'FILE', summary: `The config. By default, the nearest ${CONFIG_NAME}.` }),
};

export const urlFlag = Flags.string({
  helpValue: 'URL',
  summary: 'The database. Also read from TRUEUP_URL, then DATABASE_URL.',
});

export const providerFlag = Flags.option({ options: providerNames, summary: 'The engine to write for.' });

export const yesFlag = Flags.boolean({ char: 'y', summary: 'Do not ask for confirmation.' });

export const showValuesFlag = Flags.boolean({ summary: 'Show the values of rows, also in a log, Markdown or JSON.' });

export const showPasswordsFlag = Flags.boolean({ summary: 'Keep the passwords in the SQL, so that it can be run.' });

/** A flag that may be given many times, and takes one value each time, so that it never swallows a file name. */
export function repeatedFlag(helpValue: string, summary: string): Interfaces.OptionFlag<string[] | undefined> {
  return Flags.string({ helpValue, summary, multiple: true, multipleNonGreedy: true });
}

export const setFlag = repeatedFlag('NAME=VALUE', 'Give a ##name::type variable its value.');

/** For a command with `strict = false`, whose `argv` then holds every file. */
export function filesArg(description: string): ReturnType<typeof Args.string> {
  return Args.string({ description, ignoreStdin: true });
}

export const hazardFlags = {
  allow: repeatedFlag('HAZARD[:OBJECT]', 'Accept a hazard, such as data-loss or data-loss:orders.note.'),
  deny: repeatedFlag('HAZARD[:OBJECT]', 'Refuse a hazard, such as rewrites-table or blocks-writes.'),
};

export const rehearseFlag = Flags.boolean({
  allowNo: true,
  default: true,
  summary: 'On MySQL, first try the plan on an empty copy.',
});

export const onlineFlag = Flags.boolean({ summary: 'Use only steps that block no reader or writer for long.' });

export const filterFlags = {
  include: repeatedFlag('[KIND:]NAME', 'Manage only what matches, such as table:app_*.'),
  exclude: repeatedFlag('[KIND:]NAME', 'Leave alone what matches, such as audit_* or index:*_tmp.'),
  schema: repeatedFlag('NAME', 'Manage only the objects of this schema.'),
};

export const devUrlFlag = Flags.string({
  helpValue: 'URL',
  summary: 'A server on which to make, and then drop, a scratch database for SQL files.',
});

export const specFlags = { set: setFlag, 'dev-url': devUrlFlag };

export const planningFlags = { ...filterFlags, online: onlineFlag, ...specFlags };

export const planOutputFlags = {
  format: Flags.option({ options: ['text', 'sql', 'json', 'markdown'] as const })({
    default: 'text',
    summary: 'How to show the plan.',
  }),
  'exit-code': Flags.boolean({ summary: 'Exit with 2 if there is anything to do.' }),
  'show-values': showValuesFlag,
  'show-passwords': showPasswordsFlag,
};

const durationFlag = Flags.custom<number>({
  helpValue: 'TIME',
  parse: async (text) => millisecondsOf(text, withoutPasswordsOf([text], `"${text}"`)),
});

/** For each command that changes a database. */
export const executionFlags = {
  'lock-timeout': durationFlag({ summary: 'How long a statement may wait for a lock; 0 for ever. Default: 2s.' }),
  'lock-retries': Flags.integer({ min: 0, helpValue: 'N', summary: 'Tries after such a wait. Default: 5.' }),
  'statement-timeout': durationFlag({ summary: 'How long a statement may run, such as 10m.' }),
  'commit-every': Flags.integer({
    min: 1,
    helpValue: 'N',
    summary: 'Commit every N steps, for a plan too large for one transaction.',
  }),
  'show-values': showValuesFlag,
};

export const targetFlags = {
  url: repeatedFlag('URL', 'The database; repeat it for many. Also read from TRUEUP_URL, then DATABASE_URL.'),
  each: repeatedFlag('PATTERN', 'Work on each PostgreSQL schema or MySQL database that matches.'),
  concurrency: Flags.integer({ ...CONCURRENCY, default: 4, helpValue: 'N', summary: 'How many targets at once.' }),
};

export const rolloutFlags = {
  canaries: Flags.integer({ min: 0, default: 1, helpValue: 'N', summary: 'How many targets to change singly, first.' }),
  'continue-on-error': Flags.boolean({ summary: 'Go on to the other targets when one fails.' }),
};

export const migrationsFlag = Flags.string({
  helpValue: 'DIR',
  summary: 'The folder of migrations. Default: migrations.',
});

/** What `migrate up` and `migrate down` share. */
export const migrateFlags = {
  ...targetFlags,
  migrations: migrationsFlag,
  yes: yesFlag,
  ...hazardFlags,
  'dry-run': Flags.boolean({ summary: 'Show the SQL, and perform nothing.' }),
  rehearse: rehearseFlag,
  ...executionFlags,
  ...rolloutFlags,
};
