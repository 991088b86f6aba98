import { isDatabaseError } from '../core/connection/database-error.ts';
import { joinStatements } from '../core/connection/driver.ts';
import { joinedRuns } from '../core/operation/joined-runs.ts';
import type { ServerOperation } from '../core/operation/server-operation.ts';
import { hasTrait, tablesLockedAfter, traitOf, type Trait } from '../core/operation/traits.ts';
import type { PlanStep } from '../planner/plan.ts';
import { loggedSql } from '../planner/shown-plan.ts';
import { readUpdate } from '../core/schema/operations/statements.ts';
import type { DataCheck } from '../planner/step.ts';
import { TrueupError } from '../support/errors.ts';
import { completeStep } from './complete-step.ts';
import { checkInterruption } from './interruption.ts';
import type { ApplyHook, ExecutionTarget, Failure, RunnerOptions, Stage } from './job.ts';
import { limitsOf, withinTime } from './limits.ts';
import { confirmLock } from './lock.ts';
import type { Hold } from './locking.ts';
import { describeFailure } from './failure.ts';
import { checkAtStep, checkBeforeChanges } from './row-checks.ts';
import { gaveUp, isContention, standBack } from './retry.ts';
import { underSavepoint } from '../core/connection/savepoint.ts';
import { inBatches } from './batches.ts';
import { StepSettings } from './step-settings.ts';

type StepHooks = Pick<ApplyHook, 'beforeStep' | 'around' | 'beforeCommit' | 'passOver'>;

/** Performs steps in the transactions that they ask for, and keeps count of what is committed. */
export class Runner {
  /** Steps that can no longer be rolled back. */
  readonly #committed = new Set<PlanStep>();
  /** The step under way, or the one that failed. */
  #current: PlanStep | undefined;
  /** Whether part of that step has been done outside any transaction. */
  #partlyDone = false;
  /** Whether the connection was lost when the server may have been committing. */
  #inDoubt = false;
  #repeatable = true;
  /** Whether the steps themselves have tables locked, which no lock of a check may then replace. */
  #tablesLocked = false;
  #pending: PlanStep[] = [];
  readonly #passedOver = new Set<PlanStep>();
  readonly #database: ExecutionTarget;
  readonly #options: RunnerOptions;
  readonly #hooks: readonly StepHooks[];
  readonly #skip: readonly Stage[];
  readonly #settings: StepSettings;

  constructor(
    database: ExecutionTarget,
    options: RunnerOptions = {},
    hooks: readonly StepHooks[] = [],
    skip: readonly Stage[] = [],
  ) {
    this.#database = database;
    this.#options = options;
    this.#hooks = hooks;
    this.#skip = skip;
    this.#settings = new StepSettings(database);
  }

  /** Whether anything has taken effect for good. */
  get hasChanged(): boolean {
    return this.#partlyDone || [...this.#committed].some((step) => step.operations.length > 0);
  }

  /** Whether the step has taken effect for good, or was passed over. */
  isDone(step: PlanStep): boolean {
    return this.#committed.has(step) || this.#passedOver.has(step);
  }

  /** How things stand, now that performing `steps` has failed. */
  failure(error: unknown, steps: readonly PlanStep[]): Failure {
    const outcome = this.#inDoubt ? 'in-doubt' : this.hasChanged ? 'partial' : 'unchanged';
    return { error, outcome, steps, committed: this.#committed, step: this.#current, partlyDone: this.#partlyDone };
  }

  /**
   * Runs `work`, and commits. If another session is in the way, it lets go of everything, waits, and calls `work`
   * again; `performAll` then skips what is committed.
   */
  async attempt<T>(work: () => Promise<T>): Promise<T> {
    if (this.#skip.includes('transaction')) {
      return underSavepoint(this.#database.session, work).finally(() => this.#settings.release().catch(() => {}));
    }
    for (let tries = 1; ; tries++) {
      const before = this.#committed.size;
      try {
        return await this.#once(work);
      } catch (error) {
        if (!isContention(error)) throw this.#database.execution.locking.explain?.(error) ?? error;
        if (this.#committed.size > before) tries = 1;
        if (tries > limitsOf(this.#options).lockRetries || !this.#repeatable) {
          throw await gaveUp(this.#database, error, this.#current, tries);
        }
        this.#current = undefined;
        await standBack(tries, this.#options);
      }
    }
  }

  async #once<T>(work: () => Promise<T>): Promise<T> {
    const { session, execution } = this.#database;
    const restores: (() => Promise<unknown>)[] = [() => this.#settings.release(), await execution.prepare(session)];
    try {
      const restoreLimits = await execution.locking.limitSession?.(session, limitsOf(this.#options));
      if (restoreLimits) restores.unshift(restoreLimits);
      const result = await work();
      await this.commit();
      return result;
    } catch (error) {
      this.#pending = [];
      this.#tablesLocked = false;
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
    const wereFixed = await this.#settings.release();
    await execution.begin(session);
    await execution.locking.limitTransaction?.(session, limitsOf(this.#options));
    if (wereFixed) await this.#settings.fix();
  }

  async commit(): Promise<void> {
    const { session, execution } = this.#database;
    if (!session.inTransaction) return;
    const operations = this.#pending.flatMap((step) => step.operations);
    if (operations.length > 0) {
      await execution.beforeCommit?.(session, operations);
      for (const hook of this.#hooks) await hook.beforeCommit?.();
      await checkInterruption(this.#options.signal);
      await confirmLock(session);
    }
    await this.#settings.release();
    await session.run('COMMIT').catch((error: unknown) => {
      this.#inDoubt = operations.length > 0 && isDatabaseError(error, 'connection-lost');
      throw error;
    });
    for (const step of this.#pending.splice(0)) this.#committed.add(step);
  }

  /** Refuses with all that the checks find which come before the first change. */
  async checkRows(steps: readonly PlanStep[]): Promise<void> {
    if (steps.some(({ checks }) => checks.length > 0)) await this.#settings.fix();
    await checkBeforeChanges(steps, this.#database.session, this.#options);
  }

  /** Leaves the last transaction open, so that the result can be verified before it is committed. */
  async performAll(steps: readonly PlanStep[]): Promise<void> {
    const { commitEvery = Infinity, onProgress, signal } = this.#options;
    const due = steps.filter((step) => !this.isDone(step));
    let done = steps.length - due.length;
    for (const batch of inBatches(due, this.#database.execution, commitEvery)) {
      if (this.#pending.length + batch.length > commitEvery && this.#mayCommit(steps.slice(done))) await this.commit();
      await checkInterruption(signal);
      for (const hook of this.#hooks) await hook.beforeStep?.(done);
      onProgress?.({ step: done + 1, steps: steps.length, sql: batch.slice(0, 1).flatMap(loggedSql) });
      done += batch.length;
      if (batch.length > 1 && (await this.#tryTogether(batch))) continue;
      for (const step of batch) await this.#perform(step, steps);
    }
  }

  #mayCommit(rest: readonly PlanStep[]): boolean {
    // Where the transaction is the only lock, it must last from a check to the step that relies on it.
    const isChecked = ({ checks, checkedEarlier = [] }: PlanStep): boolean => checks.length + checkedEarlier.length > 0;
    if (!this.#database.execution.locking.hold && rest.some(isChecked)) return false;
    const operations = this.#pending.flatMap((step) => step.operations);
    if (this.#database.execution.mayCommitAfter?.(operations) === false) return false;
    // After a failure, the next plan would take a table of rows that were set aside for one to drop.
    const traits = operations.map(traitOf);
    const count = (trait: Trait): number => traits.filter((one) => one === trait).length;
    return count('sets-aside') === count('puts-back');
  }

  async #perform(step: PlanStep, steps: readonly PlanStep[]): Promise<void> {
    const { session, execution } = this.#database;
    if (step.transaction === 'none') await this.commit();
    else await this.begin();
    await this.#settings.prepareFor(step);
    const inTransaction = session.inTransaction;
    [this.#current, this.#partlyDone, this.#repeatable] = [step, false, !hasTrait(step, 'concurrent')];
    const work = async (): Promise<void> => this.#checkAndSend(await completeStep(step, this.#database));
    try {
      if (inTransaction) await underSavepoint(session, work);
      else await (execution.locking.limitStep?.(session, limitsOf(this.#options), step, work) ?? work());
      if (session.inTransaction) this.#pending.push(step);
      else this.#committed.add(step);
    } catch (error) {
      const fatal = this.#endsAttempt(error) || inTransaction !== session.inTransaction;
      const listeners = this.#hooks.filter((hook) => hook.passOver);
      if (listeners.length === 0 || !(error instanceof TrueupError) || fatal) throw error;
      this.#passedOver.add(step);
      for (const hook of listeners) hook.passOver?.(describeFailure({ step, steps }, error));
    }
    [this.#current, this.#partlyDone, this.#repeatable] = [undefined, false, true];
    if (step.transaction === 'own') await this.commit();
  }

  async #checkAndSend(step: PlanStep): Promise<void> {
    if (this.#skip.includes('row-checks')) return this.#sendAll(step.operations);
    const all = [...step.checks, ...((await step.findChecks?.()) ?? [])];
    const check = (due: readonly DataCheck[]): Promise<void> =>
      checkAtStep(due, all, this.#database.session, this.#options);
    // Those that need no lock go first, so that nobody waits for them.
    await check(all.filter(({ at, locks }) => at === 'step' && !locks));
    const locking = all.filter(({ locks }) => locks);
    if (locking.length === 0) return this.#sendAll(step.operations);
    await this.#sendUnderLocks(step, locking, check);
  }

  /** Makes the checks and the step one act: no other session writes between the two. */
  async #sendUnderLocks(
    step: PlanStep,
    checks: readonly DataCheck[],
    check: (due: readonly DataCheck[]) => Promise<void>,
  ): Promise<void> {
    const { session, execution } = this.#database;
    const { bookkeeping = [] } = step;
    const operations = step.operations.slice(0, step.operations.length - bookkeeping.length);
    const locks = checks.flatMap((one) => one.locks ?? []);
    // A step that asks for no transaction gets one of its own, since that is what keeps a lock.
    const opens = execution.transactionalDdl && !session.inTransaction;
    const hold = async (): Promise<Hold> =>
      (this.#tablesLocked ? undefined : await execution.locking.hold?.(session, locks, operations)) ?? {
        take: [],
        operations,
      };
    let abandon = opens ? 'ROLLBACK' : undefined;
    try {
      await this.begin();
      const held = await hold();
      abandon ??= held.abandon;
      await this.#sendAll(held.take);
      await check(checks);
      await this.#sendAll(held.operations);
      await this.#sendAll(held.release ?? [], true);
      await this.#sendAll(bookkeeping);
    } catch (error) {
      if (abandon) await session.run(abandon).catch(() => {});
      throw error;
    } finally {
      if (abandon) this.#tablesLocked = false;
    }
    if (!opens) return;
    this.#pending.push(step);
    await this.commit();
  }

  /** With `commits`, the operations end a transaction that the executor does not keep count of. */
  async #sendAll(operations: readonly ServerOperation[], commits = false): Promise<void> {
    for (const joined of joinedRuns(operations)) await this.#send(joined, commits);
    this.#tablesLocked = tablesLockedAfter(operations, this.#tablesLocked);
  }

  async #send(joined: readonly ServerOperation[], commits: boolean): Promise<void> {
    const { session, execution, target } = this.#database;
    const [first] = joined;
    const lasts = commits || (!session.inTransaction && !joined.every(onlyPreparesSession));
    if (lasts) await confirmLock(session);
    const noteEffect = (): void => {
      if (lasts && !session.inTransaction) [this.#partlyDone, this.#repeatable] = [true, false];
    };
    // Each batch of rows commits by itself, and is a short statement of its own.
    const batched = first?.type === 'UPDATE_ROWS' && readUpdate(first, target.server.provider).batchSize !== undefined;
    if (batched && lasts) this.#partlyDone = true;
    const limits = batched ? { signal: this.#options.signal } : this.#options;
    const send = async (): Promise<void> => {
      // An engine's own way of performing relies on a session and a transaction that it has set up.
      const byEngine = async (signal?: AbortSignal): Promise<boolean | undefined> =>
        !this.#skip.includes('transaction') && execution.perform?.(joined, session, signal, noteEffect);
      if (await withinTime(limits, byEngine)) return noteEffect();
      for (const sql of target.render(joined)) {
        await withinTime(limits, (signal) => session.run(sql, { signal }));
        noteEffect();
      }
    };
    try {
      await this.#hooks.reduce((inner, hook) => () => hook.around?.(joined, inner) ?? inner(), send)();
    } catch (error) {
      this.#inDoubt = lasts && isDatabaseError(error, 'connection-lost');
      throw error;
    }
  }

  /** False if the server refused a statement. The steps are then performed one by one, to learn which. */
  async #tryTogether(batch: readonly PlanStep[]): Promise<boolean> {
    const { session } = this.#database;
    await this.begin();
    await this.#settings.fix();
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
