import { constants } from 'node:os';
import type { Progress, Proposal } from '../executor/job.ts';
import type { ChangeOptions } from '../features/fleets/fleet.ts';
import { formatDuration } from '../support/duration.ts';
import { shortened } from '../support/words.ts';
import { note, styleOf } from './terminal.ts';

const tick = 1000;
/** A log gets a line this often, where a terminal's is rewritten at each tick. */
const ticksToALine = 10;

/** Shows how long work is getting on. From `onStart` on, Ctrl-C, SIGTERM and SIGHUP abort its signal. */
export async function withProgress<T>(work: (options: ChangeOptions<Proposal>) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const line = new ProgressLine();
  const stop = (signal: NodeJS.Signals): void => {
    if (controller.signal.aborted) process.exit(128 + constants.signals[signal]);
    line.say('Stopping. A second signal ends trueup at once.');
    controller.abort();
  };
  // A terminal that closes often sends its signal twice, and there is nobody left to tell.
  const hangUp = (): void => controller.abort();
  try {
    return await work({
      onStart: () => process.on('SIGINT', stop).on('SIGTERM', stop).on('SIGHUP', hangUp),
      signal: controller.signal,
      onNotice: (message) => line.say(message),
      onProgress: (progress) => line.follow(progress),
    });
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop).off('SIGHUP', hangUp);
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
