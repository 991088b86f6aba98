import { isDatabaseError } from '../core/connection/database-error.ts';
import { joinStatements } from '../core/connection/driver.ts';
import type { Session } from '../core/connection/session.ts';
import { joinedRuns } from '../core/operation/joined-runs.ts';
import type { ServerOperation } from '../core/operation/server-operation.ts';
import type { OperationTarget } from '../core/operation/target.ts';
import { hasTrait, traitOf, type Trait } from '../core/operation/traits.ts';
import type { PlanStep } from '../planner/plan.ts';
import { readUpdate } from '../core/schema/operations/statements.ts';
import { TrueupError } from '../support/errors.ts';
import type { Execution } from './execution.ts';
import { checkInterruption } from './interruption.ts';
import { limitsOf, withinTime, type LimitOptions } from './limits.ts';
import { confirmLock } from './lock.ts';
import { checkAtStep } from './preflight.ts';
import { gaveUp, isContention, standBack } from './retry.ts';
import { underSavepoint } from '../core/connection/savepoint.ts';
import { inBatches } from './step-kinds.ts';

/** A database, with what its engine knows of changing it. */
export interface ExecutionTarget {
  readonly session: Session;
  readonly target: OperationTarget;
  readonly execution: Execution;
  /** Set for a tenant that shares its database: only these schemas are read, locked and changed. */
  readonly schemas?: readonly string[];
}

export interface Progress {
  /** Counted from 1. */
  readonly step: number;
  readonly steps: number;
  readonly sql: readonly string[];
}

export interface RunnerOptions extends LimitOptions {
  /** Aborting stops the running statement on the server, and rolls back. */
  readonly signal?: AbortSignal;
  /** Called as each step, or batch of steps, begins. */
  readonly onProgress?: (progress: Progress) => void;
  /** Hears of waits, retries and the like, a sentence at a time. */
  readonly onNotice?: (message: string) => void;
  /** Commit after this many steps, where one transaction cannot hold them all. A failure then leaves those in place. */
  readonly commitEvery?: number;
}

export interface StepHooks {
  /** Called with the number of steps that are behind, before the next begins. */
  readonly beforeStep?: (behind: number) => Promise<void>;
  /** Called to send each statement of a step that goes alone. */
  readonly around?: (operations: readonly ServerOperation[], send: () => Promise<void>) => Promise<void>;
  /** Hears of a step that failed by its own fault. With this, the others go on. */
  readonly passOver?: (step: PlanStep, error: TrueupError) => void;
}

/** Performs steps in the transactions that they ask for, and keeps count of what is committed. */
export class Runner {
  /** Steps that can no longer be rolled back. */
  readonly committed = new Set<PlanStep>();
  /** The step under way, or the one that failed. */
  current: PlanStep | undefined;
  /** Whether part of that step has been done outside any transaction. */
  partlyDone = false;
  /** Whether the connection was lost when the server may have been committing. */
  inDoubt = false;
  #repeatable = true;
  #pending: PlanStep[] = [];
  readonly #passedOver = new Set<PlanStep>();
  readonly #database: ExecutionTarget;
  readonly #options: RunnerOptions;

  constructor(database: ExecutionTarget, options: RunnerOptions = {}) {
    this.#database = database;
    this.#options = options;
  }

  /** Whether anything has taken effect for good. */
  get hasChanged(): boolean {
    return this.partlyDone || [...this.committed].some((step) => step.operations.length > 0);
  }

  /**
   * Runs `work`, and commits. If another session is in the way, it lets go of everything, waits, and calls `work`
   * again; `performAll` then skips what is committed.
   */
  async attempt<T>(work: () => Promise<T>): Promise<T> {
    for (let tries = 1; ; tries++) {
      const before = this.committed.size;
      try {
        return await this.#once(work);
      } catch (error) {
        if (!isContention(error)) throw this.#database.execution.locking.explain?.(error) ?? error;
        if (this.committed.size > before) tries = 1;
        if (tries > limitsOf(this.#options).lockRetries || !this.#repeatable) {
          throw await gaveUp(this.#database, error, this.current, tries);
        }
        this.current = undefined;
        await standBack(tries, this.#options);
      }
    }
  }

  async #once<T>(work: () => Promise<T>): Promise<T> {
    const { session, execution } = this.#database;
    const restores = [await execution.prepare(session)];
    try {
      const restoreLimits = await execution.locking.limitSession?.(session, limitsOf(this.#options));
      if (restoreLimits) restores.unshift(restoreLimits);
      const result = await work();
      await this.commit();
      return result;
    } catch (error) {
      this.#pending = [];
      // If these fail the connection is lost, and the server rolls back by itself.
      if (session.inTransaction) await session.run('ROLLBACK').catch(() => {});
      throw error;
    } finally {
      for (const restore of restores) await restore().catch(() => {});
    }
  }

  /** Opens a transaction, where the engine's DDL can be in one and none is open. */
  async begin(): Promise<void> {
    const { session, execution } = this.#database;
    if (!execution.transactionalDdl || session.inTransaction) return;
    await execution.begin(session);
    await execution.locking.limitTransaction?.(session, limitsOf(this.#options));
  }

  async commit(): Promise<void> {
    const { session, execution } = this.#database;
    if (!session.inTransaction) return;
    const operations = this.#pending.flatMap((step) => step.operations);
    if (operations.length > 0) {
      await execution.beforeCommit?.(session, operations);
      await checkInterruption(this.#options.signal);
      await confirmLock(session);
    }
    await session.run('COMMIT').catch((error: unknown) => {
      this.inDoubt = operations.length > 0 && isDatabaseError(error, 'connection-lost');
      throw error;
    });
    for (const step of this.#pending.splice(0)) this.committed.add(step);
  }

  /** Leaves the last transaction open, so that the result can be verified before it is committed. */
  async performAll(steps: readonly PlanStep[], hooks: StepHooks = {}): Promise<void> {
    const { commitEvery = Infinity, onProgress, signal } = this.#options;
    const due = steps.filter((step) => !this.committed.has(step) && !this.#passedOver.has(step));
    let behind = steps.length - due.length;
    for (const batch of inBatches(due, this.#database.execution, commitEvery)) {
      if (this.#pending.length + batch.length > commitEvery && this.#mayCommit()) await this.commit();
      await checkInterruption(signal);
      await hooks.beforeStep?.(behind);
      onProgress?.({ step: behind + 1, steps: steps.length, sql: batch[0]?.sql ?? [] });
      behind += batch.length;
      if (batch.length > 1 && (await this.#tryTogether(batch))) continue;
      for (const step of batch) await this.#perform(step, hooks);
    }
  }

  #mayCommit(): boolean {
    // After a failure, the next plan would take a table of rows that were set aside for one to drop.
    const traits = this.#pending.flatMap((step) => step.operations).map(traitOf);
    const count = (trait: Trait): number => traits.filter((one) => one === trait).length;
    return count('sets-aside') === count('puts-back');
  }

  async #perform(step: PlanStep, { passOver, around }: StepHooks): Promise<void> {
    const { session, execution } = this.#database;
    if (step.transaction === 'none') await this.commit();
    else await this.begin();
    const inTransaction = session.inTransaction;
    [this.current, this.partlyDone, this.#repeatable] = [step, false, !hasTrait(step, 'concurrent')];
    const work = async (): Promise<void> => {
      await checkAtStep([...step.checks, ...((await step.findChecks?.()) ?? [])], session, this.#options);
      for (const joined of joinedRuns(step.operations)) await this.#send(joined, around);
    };
    try {
      if (inTransaction) await underSavepoint(session, work);
      else await (execution.locking.limitStep?.(session, limitsOf(this.#options), step, work) ?? work());
      if (session.inTransaction) this.#pending.push(step);
      else this.committed.add(step);
    } catch (error) {
      const fatal = this.#endsAttempt(error) || inTransaction !== session.inTransaction;
      if (!passOver || !(error instanceof TrueupError) || fatal) throw error;
      this.#passedOver.add(step);
      passOver(step, error);
    }
    [this.current, this.partlyDone, this.#repeatable] = [undefined, false, true];
    if (step.transaction === 'own') await this.commit();
  }

  async #send(joined: readonly ServerOperation[], around: StepHooks['around']): Promise<void> {
    const { session, execution, target } = this.#database;
    const [first] = joined;
    const lasts = !session.inTransaction && !joined.every(onlyPreparesSession);
    if (lasts) await confirmLock(session);
    const noteEffect = (): void => {
      if (lasts && !session.inTransaction) [this.partlyDone, this.#repeatable] = [true, false];
    };
    // Each batch of rows commits by itself, and is a short statement of its own.
    const batched = first?.type === 'UPDATE_ROWS' && readUpdate(first, target.server.provider).batchSize !== undefined;
    if (batched && lasts) this.partlyDone = true;
    const limits = batched ? { signal: this.#options.signal } : this.#options;
    const send = async (): Promise<void> => {
      if (await withinTime(limits, async (signal) => execution.perform?.(joined, session, signal, noteEffect)))
        return noteEffect();
      for (const sql of target.render(joined)) {
        await withinTime(limits, (signal) => session.run(sql, { signal }));
        noteEffect();
      }
    };
    try {
      await (around?.(joined, send) ?? send());
    } catch (error) {
      this.inDoubt = lasts && isDatabaseError(error, 'connection-lost');
      throw error;
    }
  }

  /** False if the server refused a statement. The steps are then performed one by one, to learn which. */
  async #tryTogether(batch: readonly PlanStep[]): Promise<boolean> {
    const { session } = this.#database;
    await this.begin();
    try {
      const sql = joinStatements(batch.flatMap((step) => step.sql));
      await underSavepoint(session, () => session.run(sql, { signal: this.#options.signal }));
    } catch (error) {
      if (!isDatabaseError(error) || !session.inTransaction || this.#endsAttempt(error)) throw error;
      return false;
    }
    this.#pending.push(...batch);
    return true;
  }

  #endsAttempt(error: unknown): boolean {
    const tooLarge = this.#database.execution.locking.explain?.(error) !== undefined;
    return tooLarge || isContention(error) || isDatabaseError(error, 'cancelled', 'connection-lost');
  }
}

/** Whether the operation leaves nothing behind in the database. */
function onlyPreparesSession(operation: ServerOperation): boolean {
  return traitOf(operation) === 'sets-session' || traitOf(operation) === 'locks-tables';
}
