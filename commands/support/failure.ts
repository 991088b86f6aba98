import { printable, wrap } from '../../src/report/style.ts';
import {
  adviceOf,
  DocumentError,
  messageOf,
  PartialError,
  placedMessage,
  RefusalError,
  TrueupError,
} from '../../src/support/errors.ts';
import { sentences } from '../../src/support/words.ts';
import { exitCodes, type ExitCode } from './command.ts';
import { note, styleOf } from './terminal.ts';
import { usageError, type NamedCommand } from './usage.ts';

/** Says what went wrong, with no stack trace unless TRUEUP_DEBUG asks for one, and gives the exit code. */
export function reportFailure(thrown: unknown, command?: NamedCommand): ExitCode {
  const error = (command && usageError(thrown, command)) ?? thrown;
  const { colors, width } = styleOf(process.stderr);
  // A log keeps each sentence on one line, where it can be searched for.
  const indented = (line: string): string => (process.stderr.isTTY ? wrap(line, width, '  ').join('\n') : `  ${line}`);
  const say = (title: string, message: string, hint?: string): void => {
    note(`${colors.red(colors.bold(`${title}:`))} ${harmless(message)}`);
    if (hint) note(harmless(hint).replace(/^.+/gm, indented));
  };

  if (error instanceof DocumentError) {
    note(harmless(error.message));
  } else if (error instanceof RefusalError) {
    say('Refused', error.message, adviceOf(error));
    return exitCodes.refused;
  } else if (error instanceof PartialError) {
    say('Partly applied', error.message, error.hint);
    return exitCodes.partlyApplied;
  } else if (error instanceof TrueupError) {
    say('Error', placedMessage(error), withPrivilegeAdvice(error));
  } else {
    say('Error', messageOf(error), 'This is a fault in trueup. Set TRUEUP_DEBUG=1 to see where it arose.');
    if (process.env.TRUEUP_DEBUG && error instanceof Error) note(error.stack ?? '');
  }
  return exitCodes.error;
}

/** A name in a message must not drive the terminal, nor start a line that GitHub Actions would obey. */
function harmless(text: string): string {
  return text.replace(/[^\n]+/g, printable).replace(/^([ \t]*):(?=:)/gm, '$1\\x3a');
}

/** A server says what it denied, but not what to do about it. */
function withPrivilegeAdvice(error: TrueupError): string {
  const lacksAdvice = error.code === 'permission-denied' && !error.hint;
  return sentences(
    lacksAdvice && 'Connect as the owner, or have that privilege granted to this account.',
    adviceOf(error),
  );
}
