import { adviceOf, DocumentError, messageOf, placedMessage, TrueupError } from '../support/errors.ts';
import { fileError } from '../support/files.ts';
import { redactText } from '../support/passwords.ts';
import { sentences } from '../support/words.ts';
import { exitCodeOfError, exitCodes, type ExitCode } from './exit-codes.ts';
import { writeFailure } from './output.ts';
import { printableLines, wrap } from './style.ts';
import { note, styleOf, warn } from './terminal.ts';

/** Says what went wrong, with no stack trace unless TRUEUP_DEBUG asks for one, and gives the exit code. */
export function reportFailure(error: unknown): ExitCode {
  const code = exitCodeOfError(error);
  const { colors, width } = styleOf(process.stderr);
  // A log keeps each sentence on one line, where it can be searched for.
  const indented = (line: string): string => (process.stderr.isTTY ? wrap(line, width, '  ').join('\n') : `  ${line}`);
  const say = (title: string, message: string, hint?: string): void => {
    note(`${colors.red(colors.bold(`${title}:`))} ${printableLines(redactText(message))}`);
    if (hint) note(printableLines(hint).replace(/^.+/gm, indented));
  };

  if (error instanceof DocumentError) {
    note(printableLines(error.message));
  } else if (error instanceof TrueupError && code !== exitCodes.error) {
    say(code === exitCodes.refused ? 'Refused' : 'Partly applied', error.message, adviceOf(error));
  } else if (error instanceof TrueupError) {
    say('Error', placedMessage(error), withPrivilegeAdvice(error));
  } else {
    say('Error', messageOf(error), 'This is a fault in trueup. Set TRUEUP_DEBUG=1 to see where it arose.');
    if (process.env.TRUEUP_DEBUG && error instanceof Error) note(redactText(error.stack ?? ''));
  }
  return code;
}

/**
 * The exit code, once all the output is written or lost. Where the output is the command's product, its loss is a
 * failure. Otherwise the code tells what became of the database. A reader that has seen enough, as `head` has, loses nothing.
 */
export async function settleOutput(code: ExitCode, isProduct: boolean): Promise<ExitCode> {
  const failure = await writeFailure('stdout');
  if (!failure || failure.code === 'EPIPE') return code;
  const error = fileError(failure, 'write', 'the output');
  if (isProduct && (code === exitCodes.done || code === exitCodes.differences)) return reportFailure(error);
  if (code === exitCodes.done) warn(`${error.message}. The command itself succeeded.`);
  return code;
}

/** A server says what it denied, but not what to do about it. */
function withPrivilegeAdvice(error: TrueupError): string {
  const lacksAdvice = error.code === 'permission-denied' && !error.hint;
  return sentences(
    lacksAdvice && 'Connect as the owner, or have that privilege granted to this account.',
    adviceOf(error),
  );
}
