import { Args, Flags, type Interfaces } from '@oclif/core';
import { providerNames } from '../../src/support/engines.ts';

export const urlFlag = Flags.string({
  helpValue: 'URL',
  summary: 'The database. Also read from TRUEUP_URL, then DATABASE_URL.',
});

export const providerFlag = Flags.option({ options: providerNames, summary: 'The engine to write for.' });

export const yesFlag = Flags.boolean({ char: 'y', summary: 'Do not ask for confirmation.' });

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
