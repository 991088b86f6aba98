import { isDatabaseError } from '../connection/database-error.ts';
import { joinStatements } from '../connection/driver.ts';
import type { Session } from '../connection/session.ts';
import { joinedRuns } from '../operation/joined-runs.ts';
import type { OperationTarget } from '../operation/target.ts';
import type { PlanStep } from '../planner/plan.ts';
import type { Execution } from './execution.ts';
import { checkAtStep } from './preflight.ts';
import { underSavepoint } from './savepoint.ts';

/** A database, with what its engine knows of changing it. */
export interface Site {
  readonly session: Session;
  readonly target: OperationTarget;
  readonly execution: Execution;
}

export interface Progress {
  /** Counted from 1. */
  readonly step: number;
  readonly steps: number;
  readonly sql: readonly string[];
}

export interface RunnerOptions {
  readonly signal?: AbortSignal;
  /** Called as each step, or batch of steps, begins. */
  readonly onProgress?: (progress: Progress) => void;
}

const stepsInBatch = 250;

/** Performs steps in the transactions that they ask for, and keeps count of what is committed. */
export class Runner {
  /** Steps that can no longer be rolled back. */
  readonly committed: PlanStep[] = [];
  /** The step under way, or the one that failed. */
  current: PlanStep | undefined;
  /** Whether part of that step has been done outside any transaction. */
  partlyDone = false;
  #pending: PlanStep[] = [];
  readonly #site: Site;
  readonly #options: RunnerOptions;

  constructor(site: Site, options: RunnerOptions = {}) {
    this.#site = site;
    this.#options = options;
  }

  /** Opens a transaction, where the engine's DDL can be in one and none is open. */
  async begin(): Promise<void> {
    const { session, execution } = this.#site;
    if (execution.transactionalDdl && !session.inTransaction) await execution.begin(session);
  }

  async commit(): Promise<void> {
    const { session, execution } = this.#site;
    if (!session.inTransaction) return;
    const operations = this.#pending.flatMap((step) => step.operations);
    if (operations.length > 0) await execution.beforeCommit?.(session, operations);
    await session.run('COMMIT');
    this.committed.push(...this.#pending.splice(0));
  }

  async rollback(): Promise<void> {
    this.#pending = [];
    // If this fails the connection is lost, and the server rolls back by itself.
    if (this.#site.session.inTransaction) await this.#site.session.run('ROLLBACK').catch(() => {});
  }

  /** Leaves the last transaction open, so that the result can be verified before it is committed. */
  async performAll(steps: readonly PlanStep[]): Promise<void> {
    let number = 1;
    for (const batch of this.#batches(steps)) {
      this.#options.onProgress?.({ step: number, steps: steps.length, sql: batch[0]?.sql ?? [] });
      number += batch.length;
      if (batch.length > 1 && (await this.#tryTogether(batch))) continue;
      for (const step of batch) await this.perform(step);
    }
  }

  async perform(step: PlanStep): Promise<void> {
    const { session } = this.#site;
    if (step.transaction === 'none') await this.commit();
    else await this.begin();
    [this.current, this.partlyDone] = [step, false];
    await underSavepoint(session, async () => {
      await checkAtStep(step.checks, session, this.#options.signal);
      await this.#send(step);
    });
    (session.inTransaction ? this.#pending : this.committed).push(step);
    [this.current, this.partlyDone] = [undefined, false];
    if (step.transaction === 'own') await this.commit();
  }

  async #send(step: PlanStep): Promise<void> {
    const { session, execution, target } = this.#site;
    const { signal } = this.#options;
    const noteProgress = (): void => void (this.partlyDone = !session.inTransaction);
    for (const joined of joinedRuns(step.operations)) {
      if (await execution.perform?.(joined, session, signal)) {
        noteProgress();
        continue;
      }
      for (const sql of target.render(joined)) {
        await session.run(sql, { signal });
        noteProgress();
      }
    }
  }

  /** False if the server refused a statement. The steps are then performed one by one, to learn which. */
  async #tryTogether(batch: readonly PlanStep[]): Promise<boolean> {
    const { session } = this.#site;
    await this.begin();
    try {
      const sql = joinStatements(batch.flatMap((step) => step.sql));
      await underSavepoint(session, () => session.run(sql, { signal: this.#options.signal }));
    } catch (error) {
      if (!isDatabaseError(error) || !session.inTransaction) throw error;
      if (isDatabaseError(error, 'cancelled', 'connection-lost', 'lock-timeout', 'deadlock')) throw error;
      return false;
    }
    this.#pending.push(...batch);
    return true;
  }

  #batches(steps: readonly PlanStep[]): PlanStep[][] {
    const { batchesCreates, transactionalDdl } = this.#site.execution;
    const mayShare = (step: PlanStep | undefined): boolean =>
      Boolean(batchesCreates && transactionalDdl && step?.createsOnly) &&
      step?.transaction === 'shared' &&
      step.checks.length === 0;
    const batches: PlanStep[][] = [];
    for (const step of steps) {
      const batch = batches.at(-1);
      if (batch && batch.length < stepsInBatch && mayShare(step) && mayShare(batch[0])) batch.push(step);
      else batches.push([step]);
    }
    return batches;
  }
}
