import type { PlanStep } from '../planner/plan.ts';
import type { ExecutionTarget } from './job.ts';

/** A change of a column converts its values as trueup renders it, whoever asked for it. */
function isHandWritten({ stored, operations }: PlanStep): boolean {
  return stored === false && operations[0]?.type !== 'ALTER_COLUMN';
}

/** Switches a session between the engine's fixed settings, for trueup's own work, and the user's. */
export class StepSettings {
  readonly #database: ExecutionTarget;
  #restore: (() => Promise<void>) | undefined;

  constructor(database: ExecutionTarget) {
    this.#database = database;
  }

  async prepareFor(step: PlanStep): Promise<void> {
    const mayRound =
      this.#database.execution.settingsRoundValues && step.effects?.some(({ kind }) => kind === 'retype');
    await (isHandWritten(step) && !mayRound ? this.release() : this.fix());
  }

  async fix(): Promise<void> {
    const { session, execution } = this.#database;
    this.#restore ??= await execution.fixSettings?.(session);
  }

  /** False if the user's were in force already. */
  async release(): Promise<boolean> {
    const restore = this.#restore;
    this.#restore = undefined;
    await restore?.();
    return restore !== undefined;
  }
}
