import { isDatabaseError } from '../../core/connection/database-error.ts';
import type { ApplyHook, Failure } from '../../executor/apply.ts';
import { describeFailedStep } from '../../executor/failure.ts';
import { readSteps } from '../../executor/read-steps.ts';
import { runSteps } from '../../executor/run.ts';
import type { RunnerOptions } from '../../executor/runner.ts';
import type { Plan } from '../../planner/plan.ts';
import type { Journal, JournalEntry } from '../../providers/journal.ts';
import { toOperation } from '../../core/schema/operations/to-operation.ts';
import { ownTables } from '../../core/schema/own-tables.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { messageOf, PartialError, RefusalError, TrueupError } from '../../support/errors.ts';
import { counted } from '../../support/words.ts';
import type { Database } from '../../providers/database.ts';
import { fingerprintOf, listLines, type Scope } from '../fingerprint.ts';
import { hasTable, unfinishedApply } from './interrupted.ts';
import { objectsSuspendedBy, stillMissing } from './suspended-objects.ts';
import type { Attempt, Residue } from './rollback.ts';

export interface RecoveryOptions extends RunnerOptions {
  readonly online?: boolean;
  /** False skips the trial on an empty copy, which an engine with no transactional DDL otherwise gets. */
  readonly rehearse?: boolean;
}

/** Between steps that only create, progress is recorded no more often than this. */
const recordingInterval = 200;

/** All or nothing, for an engine whose DDL commits by itself: rehearse, keep a journal, and plan back on failure. */
export class Recovery implements ApplyHook {
  readonly #journal: Journal;
  readonly #aim: Pick<Attempt, 'database' | 'desired' | 'scope'>;
  readonly #options: RecoveryOptions;
  #attempt: Attempt | undefined;
  /** The journal that an earlier run left. */
  #earlier: JournalEntry | undefined;
  #recordedAt: number | undefined;

  constructor(journal: Journal, database: Database, desired: Schema, scope: Scope, options: RecoveryOptions) {
    this.#journal = journal;
    this.#aim = { database, desired, scope };
    this.#options = options;
  }

  hasWork(): Promise<boolean> {
    const { catalog } = this.#aim.database.metaStore;
    return Promise.resolve(hasTable(catalog, ownTables.journal) || hasTable(catalog, ownTables.lock));
  }

  async beforeChanges(plan: Plan): Promise<void> {
    if (this.#attempt) return;
    const { database, desired, scope } = this.#aim;
    const before = database.metaStore.catalog;
    const attempt = { ...this.#aim, before, plan };
    if (this.#options.rehearse !== false && before.schema.tables.length > 0) {
      await (await import('./rehearsal.ts')).rehearse(attempt, this.#options.signal);
    }
    this.#earlier = await unfinishedApply(database, before);
    this.#attempt = attempt;
    if (plan.steps.flatMap(({ sql }) => sql).length < 2) return;
    try {
      await this.#journal.write(database.session, {
        startedAt: new Date().toISOString(),
        goal: fingerprintOf(desired),
        steps: plan.steps.length,
        stepsDone: 0,
        suspended: [...(this.#earlier?.suspended ?? []), ...objectsSuspendedBy(plan, before, scope)],
      });
      this.#recordedAt = performance.now();
    } catch (error) {
      if (!isDatabaseError(error, 'permission-denied')) throw error;
      this.#options.onNotice?.(
        `This account may not write ${ownTables.journal}, so an interruption will leave no record.`,
      );
    }
  }

  async beforeStep(behind: number): Promise<void> {
    if (this.#recordedAt === undefined || behind === 0) return;
    const isSlight = this.#attempt?.plan.steps[behind]?.createsOnly;
    if (isSlight && performance.now() - this.#recordedAt < recordingInterval) return;
    await this.#journal.advance(this.#aim.database.session, behind).catch((error: unknown) => {
      if (!isDatabaseError(error, 'permission-denied')) throw error;
    });
    this.#recordedAt = performance.now();
  }

  async succeeded(): Promise<void> {
    const { database } = this.#aim;
    const { catalog } = database.metaStore;
    if (!hasTable(catalog, ownTables.journal)) return;
    const earlier = this.#attempt ? this.#earlier : await unfinishedApply(database, catalog);
    const operations = stillMissing(earlier?.suspended ?? [], catalog).map((edit) =>
      toOperation(edit, database.target),
    );
    if (operations.length > 0) await runSteps(database, readSteps(operations, database), this.#options);
    await this.#close();
  }

  async failed(failure: Failure, report: unknown): Promise<unknown> {
    const { error, runner, steps } = failure;
    const cutOff = !this.#aim.database.session.isOpen || (error instanceof TrueupError && error.code === 'lock-lost');
    if (!this.#attempt || cutOff) return report;
    if (!runner.hasChanged) return this.#leaveAsFound().then(() => report);

    this.#options.onNotice?.('Rolling back.');
    const { lockTimeout, lockRetries, onNotice, onProgress, online } = this.#options;
    const { rollBack } = await import('./rollback.ts');
    const residue = await rollBack(this.#attempt, failure, {
      lockTimeout,
      lockRetries,
      onNotice,
      onProgress,
      online,
    }).catch((cause: unknown) => messageOf(cause));
    const fault = error instanceof TrueupError ? error : new TrueupError('internal', messageOf(error));
    const message = runner.current ? describeFailedStep(runner.current, steps, fault) : fault.message;
    const hint = (advice: string): string => [fault.hint, advice].filter(Boolean).join(' ');
    if (typeof residue === 'string') {
      const said = report instanceof TrueupError ? report : fault;
      return new PartialError(fault.code, `${said.message}\nRolling back failed: ${residue}`, {
        hint: said.hint,
        cause: error,
      });
    }
    if (residue.losses.length + residue.differences.length > 0) {
      const advice = 'Mend the cause, and run the same command to finish.';
      return new PartialError(fault.code, `${message}\n${describeResidue(residue)}`, {
        hint: hint(advice),
        cause: error,
      });
    }
    await this.#leaveAsFound();
    const undone = `What had taken effect (${counted(Math.max(runner.committed.size, 1), 'step')}) was rolled back.`;
    if (error instanceof RefusalError)
      return new RefusalError(fault.code, message, { hint: hint(undone), cause: error });
    return new TrueupError(fault.code, message, { hint: hint(`${undone} Nothing was changed.`), cause: error });
  }

  async #leaveAsFound(): Promise<void> {
    if (this.#recordedAt === undefined) return;
    if (this.#earlier) await this.#journal.write(this.#aim.database.session, this.#earlier).catch(() => {});
    else await this.#close();
  }

  /** The outcome stands whether or not the journal goes, and the next apply removes one that stays. */
  async #close(): Promise<void> {
    await this.#journal.remove(this.#aim.database.session).catch((error: unknown) => {
      this.#options.onNotice?.(`${ownTables.journal} could not be dropped: ${messageOf(error)}`);
    });
  }
}

function describeResidue({ losses, differences, failures }: Residue): string {
  const sections: [string, readonly string[]][] = [
    ['These cannot be undone:', losses],
    ['These steps of the way back did not work:', failures],
    ['The schema still differs from the old one:', differences],
  ];
  const shown = sections.flatMap(([title, lines]) => (lines.length > 0 ? `${title}\n${listLines(lines)}` : []));
  return [...shown, 'All else was rolled back.'].join('\n');
}
