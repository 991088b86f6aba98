import { adviceOf, DocumentError, messageOf, placedMessage, TrueupError } from '../support/errors.ts';
import { sentences } from '../support/words.ts';
import { exitCodeOfError, exitCodes, type ExitCode } from './exit-codes.ts';
import { printable, wrap } from './style.ts';
import { note, styleOf } from './terminal.ts';

/** Says what went wrong, with no stack trace unless TRUEUP_DEBUG asks for one, and gives the exit code. */
export function reportFailure(error: unknown): ExitCode {
  const code = exitCodeOfError(error);
  const { colors, width } = styleOf(process.stderr);
  // A log keeps each sentence on one line, where it can be searched for.
  const indented = (line: string): string => (process.stderr.isTTY ? wrap(line, width, '  ').join('\n') : `  ${line}`);
  const say = (title: string, message: string, hint?: string): void => {
    note(`${colors.red(colors.bold(`${title}:`))} ${harmless(message)}`);
    if (hint) note(harmless(hint).replace(/^.+/gm, indented));
  };

  if (error instanceof DocumentError) {
    note(harmless(error.message));
  } else if (error instanceof TrueupError && code !== exitCodes.error) {
    say(code === exitCodes.refused ? 'Refused' : 'Partly applied', error.message, adviceOf(error));
  } else if (error instanceof TrueupError) {
    say('Error', placedMessage(error), withPrivilegeAdvice(error));
  } else {
    say('Error', messageOf(error), 'This is a fault in trueup. Set TRUEUP_DEBUG=1 to see where it arose.');
    if (process.env.TRUEUP_DEBUG && error instanceof Error) note(error.stack ?? '');
  }
  return code;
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
