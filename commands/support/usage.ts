import { Errors } from '@oclif/core';
import { messageOf, TrueupError } from '../../src/support/errors.ts';
import { didYouMean } from '../../src/support/suggest.ts';
import type { CommandClass } from './command.ts';

export interface NamedCommand {
  readonly id: string;
  readonly type: CommandClass;
}

/** Flags that people bring from another command, or another tool. */
const ADVICE: Readonly<Record<string, string>> = {
  'apply --dry-run': 'Run "trueup plan" to see what apply would do.',
  'plan --dry-run': 'plan never changes anything, so leave it out.',
  'plan --yes': 'plan never asks, so leave it out.',
  'plan --allow': 'plan shows every hazard. Pass --allow to apply.',
};

/** oclif's messages run over several lines, and some give advice that is not true here. */
const REWORDINGS: readonly (readonly [RegExp, string])[] = [
  [/\s*See more help with --help$/, ''],
  [/\s*Note: --[^]*$/, ''],
  [/^The following errors? occurred:\s*/, ''],
  [/^Parsing (--[\w-]+)\s+/, '$1: '],
  [/Missing required flag ([\w-]+)/, '--$1 is required.'],
  [/^Missing \d+ required args?:\n(\w+) +(.*)[^]*/, 'The argument "$1" is missing: $2'],
];

/** A failure to parse a command line, in our words. Undefined for any other error. */
export function usageError(error: unknown, { id, type }: NamedCommand): TrueupError | undefined {
  const original = messageOf(error);
  if (!(error instanceof Errors.CLIError) && !original.startsWith('Parsing --')) return undefined;
  const message = REWORDINGS.reduce((text, [pattern, wording]) => text.replace(pattern, wording), original);
  const flag = /^Nonexistent flags?: (--[\w-]+)/.exec(message)?.[1];
  const names = Object.keys({ ...type.flags, ...type.baseFlags }).map((name) => `--${name}`);
  const hint = flag && (ADVICE[`${id} ${flag}`] ?? didYouMean(flag, names));
  return new TrueupError('usage', hidePasswords(message), { hint: hint ?? `See "trueup ${id} --help".` });
}

/** A usage error repeats what was typed, which may be a URL in the wrong place. */
export function hidePasswords(text: string): string {
  return text.replace(/(:\/\/[^\s:/@]*:)\S*@/g, '$1***@').replace(/(password=)[^\s;&]*/gi, '$1***');
}
