import { isDatabaseError } from '../../core/connection/database-error.ts';
import { hasTrait } from '../../core/operation/traits.ts';
import { ownTables } from '../../core/schema/own-tables.ts';
import type { RunnerOptions } from '../../executor/job.ts';
import type { PlanStep } from '../../planner/plan.ts';
import type { JournalEntry, OpenJournal } from '../../providers/journal.ts';
import { messageOf } from '../../support/errors.ts';

/** Between steps that only create objects or write rows, progress is recorded no more often than this. */
const recordingInterval = 200;

/** Records how far some steps have got, so that a kill does not go unnoticed where DDL commits by itself. */
export class JournalWriter {
  readonly #journal: OpenJournal;
  readonly #steps: readonly PlanStep[];
  readonly #onNotice: RunnerOptions['onNotice'];
  #recordedAt: number | undefined;

  constructor(journal: OpenJournal, steps: readonly PlanStep[], { onNotice }: RunnerOptions) {
    this.#journal = journal;
    this.#steps = steps;
    this.#onNotice = onNotice;
  }

  /** One statement takes effect whole or not at all, and needs no record. */
  async begin(entry: Omit<JournalEntry, 'startedAt' | 'steps' | 'stepsDone'>): Promise<void> {
    if (this.#steps.flatMap(({ sql }) => sql).length < 2) return;
    try {
      const startedAt = new Date().toISOString();
      await this.#journal.write({ startedAt, steps: this.#steps.length, stepsDone: 0, ...entry });
      this.#recordedAt = performance.now();
    } catch (error) {
      if (!isDatabaseError(error, 'permission-denied')) throw error;
      this.#onNotice?.(`This account may not write ${ownTables.journal}, so an interruption will leave no record.`);
    }
  }

  async advance(done: number): Promise<void> {
    const step = this.#steps[done];
    if (this.#recordedAt === undefined || done === 0 || !step) return;
    const isSlight = step.createsOnly === true || hasTrait(step, 'writes-rows');
    if (isSlight && performance.now() - this.#recordedAt < recordingInterval) return;
    // The count is a lower bound, and a session that has locked other tables cannot reach this one.
    await this.#journal.advance(done).catch((error: unknown) => {
      if (!isDatabaseError(error, 'permission-denied', 'database-error', 'unknown-object', 'read-only')) throw error;
    });
    this.#recordedAt = performance.now();
  }

  /** Puts back the entry that an earlier apply left, or else removes the journal. */
  async withdraw(earlier: JournalEntry | undefined): Promise<void> {
    if (this.#recordedAt === undefined) return;
    if (earlier) await this.#journal.write(earlier).catch(() => {});
    else await this.remove();
  }

  /** The outcome stands whether or not the journal goes, and the next apply removes one that stays. */
  async remove(): Promise<void> {
    await this.#journal.remove().catch((error: unknown) => {
      this.#onNotice?.(`${ownTables.journal} could not be dropped: ${messageOf(error)}`);
    });
  }
}
