import { constants } from 'node:os';
import { Flags } from '@oclif/core';
import type { Progress, RunnerOptions } from '../../src/executor/job.ts';
import { formatDuration, parseDuration } from '../../src/support/duration.ts';
import { TrueupError } from '../../src/support/errors.ts';
import { shortened } from '../../src/support/words.ts';
import { note, styleOf } from './terminal.ts';

const durationFlag = Flags.custom<number>({
  helpValue: 'TIME',
  parse(text) {
    const milliseconds = parseDuration(text);
    if (milliseconds !== undefined) return Promise.resolve(milliseconds);
    return Promise.reject(new TrueupError('usage', `"${text}" is not a time such as 500ms, 5s or 10m.`));
  },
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
};

export type ExecutionFlags = { readonly [Name in keyof typeof executionFlags]?: number };

const tick = 1000;
/** A log gets a line this often, where a terminal's is rewritten at each tick. */
const ticksToALine = 10;

/** Gives `work` the flags' limits, turns Ctrl-C and SIGTERM into its signal, and shows how long work is getting on. */
export async function supervised<T>(flags: ExecutionFlags, work: (options: RunnerOptions) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const line = new ProgressLine();
  const stop = (signal: NodeJS.Signals): void => {
    if (controller.signal.aborted) process.exit(128 + constants.signals[signal]);
    line.say('Stopping. A second signal ends trueup at once.');
    controller.abort();
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  try {
    return await work({
      lockTimeout: flags['lock-timeout'],
      lockRetries: flags['lock-retries'],
      statementTimeout: flags['statement-timeout'],
      commitEvery: flags['commit-every'],
      signal: controller.signal,
      onNotice: (message) => line.say(message),
      onProgress: (progress) => line.follow(progress),
    });
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop);
    line.end();
  }
}

/** Silent for work that takes under a second. */
class ProgressLine {
  #progress: Progress | undefined;
  #timer: NodeJS.Timeout | undefined;
  #start = 0;
  #ticks = 0;
  #drawn = false;

  follow(progress: Progress): void {
    this.#progress = progress;
    if (this.#timer) return;
    this.#start = performance.now();
    this.#timer = setInterval(() => this.#show(), tick).unref();
  }

  say(message: string): void {
    this.#erase();
    note(message);
  }

  end(): void {
    clearInterval(this.#timer);
    this.#erase();
    if (this.#ticks > 0) note(`Elapsed: ${this.#elapsed}.`);
  }

  get #elapsed(): string {
    return formatDuration(Math.round((performance.now() - this.#start) / 1000) * 1000);
  }

  #show(): void {
    const { step = 0, steps = 0, sql = [] } = this.#progress ?? {};
    const text = `[${this.#elapsed}] Step ${step} of ${steps}: ${sql[0] ?? ''}`;
    if (process.stderr.isTTY) {
      this.#erase();
      process.stderr.write(shortened(text, styleOf(process.stderr).width - 1));
      this.#drawn = true;
    } else if (this.#ticks % ticksToALine === 0) note(shortened(text, 160));
    this.#ticks++;
  }

  #erase(): void {
    if (this.#drawn) process.stderr.write('\r\u001b[K');
    this.#drawn = false;
  }
}
