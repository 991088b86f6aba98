import { createColors } from 'picocolors';
import { write, writeFailure } from './output.ts';
import type { Style } from './style.ts';
import { describeProblem, redactProblem, RefusalError, type Problem } from '../support/errors.ts';
import { fileError } from '../support/files.ts';
import { redactText } from '../support/passwords.ts';

/** Results go to stdout. */
export function print(text = ''): void {
  if (text !== '') write('stdout', withNewline(text));
}

/** Progress and warnings go to stderr. */
export function note(text: string): void {
  if (text !== '') write('stderr', withNewline(text));
}

export function warn(text: string): void {
  note(`${styleOf(process.stderr).colors.yellow('Warning:')} ${redactText(text)}`);
}

export function noteProblem(problem: Problem): void {
  note(describeProblem(redactProblem(problem)));
}

export function styleOf(stream: NodeJS.WriteStream): Style {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const colored = !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== '0' : stream.isTTY === true && TERM !== 'dumb');
  return { colors: createColors(colored), width: Math.min(stream.columns || 80, 120) };
}

/** Returns only on a yes, or on `answer` where one must be typed. With no terminal it refuses, and never waits. */
export async function confirm(question: string, answer?: string): Promise<void> {
  if (!process.stdin.isTTY) {
    throw new RefusalError('confirmation-needed', 'There is no terminal on standard input to ask for confirmation.', {
      hint: 'Pass --yes to go ahead without being asked.',
    });
  }
  await refuseIfUnseen();
  const { createInterface } = await import('node:readline');
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const decline = (): void => prompt.close();
  const reply = await new Promise<string | undefined>((resolve) => {
    prompt.once('close', () => resolve(undefined));
    process.once('SIGTERM', decline).once('SIGINT', decline).once('SIGHUP', decline);
    prompt.question(`${question} ${answer === undefined ? '[y/N]' : `Type "${answer}" to confirm:`} `, resolve);
    // The question itself may be the first thing that cannot be written.
    process.stderr.once('error', decline);
  });
  process.off('SIGTERM', decline).off('SIGINT', decline).off('SIGHUP', decline);
  process.stderr.off('error', decline);
  prompt.close();
  // Ctrl-C and Ctrl-D leave the cursor after the question.
  if (reply === undefined) process.stderr.write('\n');
  const typed = reply?.trim() ?? '';
  if (answer === undefined ? !/^y(es)?$/i.test(typed) : typed !== answer) {
    throw new RefusalError('not-confirmed', 'The change was not confirmed.');
  }
}

async function refuseIfUnseen(): Promise<void> {
  const failure = (await writeFailure('stdout')) ?? (await writeFailure('stderr'));
  if (!failure) return;
  const { message } = fileError(failure, 'write', 'the output');
  throw new RefusalError('output-lost', `What you would confirm could not be shown (${message}).`, {
    hint: 'Send the output somewhere else, and run the command again.',
  });
}

function withNewline(text: string): string {
  return text.endsWith('\n') ? text : `${text}\n`;
}
