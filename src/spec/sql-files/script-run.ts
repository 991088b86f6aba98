import { isDatabaseError } from '../../core/connection/database-error.ts';
import type { Loader, Verdict } from '../../providers/scratch.ts';
import type { ScriptStatement } from '../../core/sql/script.ts';
import { TrueupError } from '../../support/errors.ts';
import { Backlog } from './backlog.ts';

export interface Job {
  readonly statement: ScriptStatement;
  readonly sql: string;
  readonly role: Verdict['role'];
  readonly optional: boolean;
  /** The last setting before it in its file, which leads to those before that. */
  readonly setting?: Job;
  /** Why it failed when it was last tried. */
  error?: TrueupError;
}

/** Runs statements in the order written, but for those that fail, which are tried again once others have run. */
export class ScriptRun {
  readonly #loader: Loader;
  readonly #signal: AbortSignal;
  readonly #backlog = new Backlog();
  readonly #failedSettings = new Set<Job>();
  /** The last setting in force in the session; null until it has been reset. */
  #inForce: Job | undefined | null = null;
  #lenient = false;

  constructor(loader: Loader, signal: AbortSignal) {
    this.#loader = loader;
    this.#signal = signal;
  }

  /** Resolves to the jobs that never succeeded. */
  async run(jobs: readonly Job[]): Promise<Job[]> {
    const backlog = this.#backlog;
    for (const job of jobs) {
      if (backlog.holdsBack(job) || !(await this.#advance(job))) backlog.add(job);
    }
    while (backlog.items.size > 0 && ((await this.#retry(false)) || (await this.#retry(true)) || this.#relent()));
    await (this.#loader.finish?.() ?? this.#loader.reset());
    return [...this.#failedSettings, ...backlog.items];
  }

  /** Whether any succeeded. To break a deadlock, `overtaking` lets one statement pass those that it would wait for. */
  async #retry(overtaking: boolean): Promise<boolean> {
    let progressed = false;
    for (const job of this.#backlog.items) {
      if (this.#backlog.holdsBack(job) !== overtaking || !(await this.#advance(job))) continue;
      if (overtaking) return true;
      progressed = true;
    }
    return progressed;
  }

  #relent(): boolean {
    if (this.#lenient || this.#loader.lenience === undefined) return false;
    this.#inForce = null;
    return (this.#lenient = true);
  }

  /** Runs the job and, if it succeeds, whatever was waiting for it. */
  async #advance(first: Job): Promise<boolean> {
    if (!(await this.#attempt(first))) return false;
    const done = [first];
    for (const { statement } of done) {
      for (const job of this.#backlog.concerning(statement)) {
        if (!this.#backlog.holdsBack(job) && (await this.#attempt(job))) done.push(job);
      }
    }
    return true;
  }

  async #attempt(job: Job): Promise<boolean> {
    await this.#establish(job.setting);
    const succeeded = await this.#send(job);
    if (succeeded) this.#backlog.delete(job);
    return succeeded;
  }

  /** A statement runs under the settings of its own place in its own file, whenever it runs. */
  async #establish(wanted: Job | undefined): Promise<void> {
    const missing: Job[] = [];
    let setting = wanted;
    for (; setting && setting !== this.#inForce; setting = setting.setting) missing.push(setting);
    if (setting !== this.#inForce) {
      await this.#loader.reset();
      if (this.#lenient) await this.#loader.run(this.#loader.lenience ?? '', 'setting', this.#signal);
    }
    for (const job of missing.reverse()) {
      if (await this.#send(job)) this.#failedSettings.delete(job);
      else this.#failedSettings.add(job);
    }
    this.#inForce = wanted;
  }

  async #send(job: Job): Promise<boolean> {
    try {
      await this.#loader.run(job.sql, job.role, this.#signal);
      return true;
    } catch (error) {
      if (
        !(error instanceof TrueupError) ||
        isDatabaseError(error, 'cancelled', 'connection-lost', 'connection-closed')
      )
        throw error;
      job.error = error;
      return false;
    }
  }
}
