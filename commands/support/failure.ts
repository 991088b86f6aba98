import { Errors } from '@oclif/core';
import { DocumentError, messageOf, PartialError, RefusalError, TrueupError } from '../../src/support/errors.ts';
import { didYouMean } from '../../src/support/suggest.ts';
import { exitCodes, type CommandClass, type ExitCode } from './command.ts';
import { note, styleOf } from './terminal.ts';

/** Says what went wrong, with no stack trace unless TRUEUP_DEBUG asks for one, and gives the exit code. */
export function reportFailure(error: unknown, command?: { id: string; type: CommandClass }): ExitCode {
  const { colors } = styleOf(process.stderr);
  const say = (title: string, message: string, hint?: string): void =>
    note(`${colors.red(colors.bold(`${title}:`))} ${message}${hint ? `\n${hint.replace(/^/gm, '  ')}` : ''}`);

  if (error instanceof DocumentError) {
    note(error.message);
  } else if (error instanceof RefusalError) {
    say('Refused', error.message, [error.hint, 'Nothing was changed.'].filter(Boolean).join(' '));
    return exitCodes.refused;
  } else if (error instanceof PartialError) {
    say('Partly applied', error.message, error.hint);
    return exitCodes.partlyApplied;
  } else if (error instanceof TrueupError) {
    const { position: at } = error;
    say('Error', `${at ? `${at.file}:${at.line}:${at.column}: ` : ''}${error.message}`, error.hint);
  } else if (error instanceof Errors.CLIError && command) {
    const message = hidePasswords(error.message.replace(/\s*See more help with --help$/, ''));
    const flag = /^Nonexistent flags?: --([\w-]+)/.exec(message)?.[1];
    const names = Object.keys(command.type.flags ?? {}).map((name) => `--${name}`);
    say('Error', message, (flag && didYouMean(`--${flag}`, names)) ?? `See "trueup ${command.id} --help".`);
  } else {
    say('Error', messageOf(error), 'This is a fault in trueup. Set TRUEUP_DEBUG=1 to see where it arose.');
    if (process.env.TRUEUP_DEBUG && error instanceof Error) note(error.stack ?? '');
  }
  return exitCodes.error;
}

/** A usage error repeats what was typed, which may be a URL in the wrong place. */
export function hidePasswords(text: string): string {
  return text.replace(/(:\/\/[^\s:/@]*:)\S*@/g, '$1***@').replace(/(password=)[^\s;&]*/gi, '$1***');
}
