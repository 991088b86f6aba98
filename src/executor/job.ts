import type { Session } from '../core/connection/session.ts';
import type { ServerOperation } from '../core/operation/server-operation.ts';
import type { OperationTarget } from '../core/operation/target.ts';
import type { Plan, PlanStep } from '../planner/plan.ts';
import type { Disclosure } from '../planner/shown-plan.ts';
import type { Outcome } from '../support/errors.ts';
import type { Execution } from './execution.ts';
import type { HazardPolicy } from './gate.ts';
import type { LimitOptions } from './limits.ts';

/** A database, with what its engine knows of changing it. */
export interface ExecutionTarget {
  readonly session: Session;
  readonly target: OperationTarget;
  readonly execution: Execution;
  /** Set for a tenant that shares its database: only these schemas are read, locked and changed. */
  readonly schemas?: readonly string[];
}

/** What a job would do, as it is reviewed and confirmed. */
export interface Proposal extends Pick<Plan, 'steps' | 'hazards' | 'obstacles'> {
  /**
   * Set where the work consists of named pieces, such as migrations. A piece is work even if it has no steps, and
   * whoever confirmed them all has also confirmed those that are left once another run has done some.
   */
  readonly pieces?: readonly { readonly name: string; readonly steps: readonly PlanStep[] }[];
}

/**
 * The stages that a job may opt out of. Without `transaction`, the steps join the transaction that the caller has open,
 * and nothing is committed or tried again.
 */
export type Stage = 'gate' | 'lock' | 'transaction' | 'vetting' | 'row-checks' | 'verification';

/** A change to a database. It supplies steps and hooks, and the pipeline does all the rest. */
export interface Job<P extends Proposal = Proposal> {
  /** Reads the database afresh each time that it is called. */
  plan(): Promise<P>;
  /** Whether the plan is made inside the transaction that performs it, where the engine has one. */
  readonly plansInTransaction?: boolean;
  /** Whether it is reviewed before the lock is taken even if nobody is asked, so that waiting cannot change its meaning. */
  readonly reviewsBeforeLock?: boolean;
  /** Jobs that are performed in the plan's place, each in a session setup and in transactions of its own. */
  subjobs?(plan: P): Iterable<Job>;
  /** Steps that are performed in the plan's place. Each batch is asked for once the one before has been performed. */
  phases?(plan: P): AsyncIterable<Pick<Proposal, 'steps' | 'obstacles'>>;
  /** What is left to do afterwards, which must be nothing. By default, a new `plan`. */
  remainder?(): Promise<Proposal>;
  readonly hooks?: readonly ApplyHook<P>[];
  readonly skip?: readonly Stage[];
  /** What to do once the cause of a partial failure is mended, as in "run the same command to finish". */
  readonly remedy?: string;
}

/** What accompanies a job. All but `annotate` and `hasWork` are called under its lock. */
export interface ApplyHook<P extends Proposal = Proposal> {
  /** Gives the plan with what the hook has to add for the reader, such as a warning. */
  annotate?(plan: P): P;
  /** Whether an earlier run left work to do, even if the plan that was just made is empty. */
  hasWork?(): Promise<boolean>;
  /** The rows have passed their checks, and nothing is changed yet. After a retry it may be called again. */
  beforeChanges?(plan: P): Promise<void>;
  /** Called with the number of steps that are done, before the next begins. */
  beforeStep?(done: number): Promise<void>;
  /** Called to send each statement of a step that is not part of a batch. */
  around?(operations: readonly ServerOperation[], send: () => Promise<void>): Promise<void>;
  /** Hears of a step that failed by its own fault. If a hook has this, the steps after that one go on. */
  passOver?(description: string): void;
  /** Every step is performed, and the last transaction is still open. It throws to roll back. */
  afterChanges?(): Promise<void>;
  /** Called before each COMMIT of steps, while the locks that they took are still held. It throws to roll back. */
  beforeCommit?(): Promise<void>;
  /** The work is committed. Also called after an empty plan. */
  succeeded?(): Promise<void>;
  /** Resolves to the error to report, given the one that would be. */
  failed?(failure: Failure, report: unknown): Promise<unknown>;
}

/** A job that failed. Its last transaction is rolled back, and it still has the lock. */
export interface Failure {
  readonly error: unknown;
  readonly outcome: Outcome;
  readonly steps: readonly PlanStep[];
  /** Those that took effect for good. */
  readonly committed: ReadonlySet<PlanStep>;
  /** The step that failed, unless the failure came between steps. */
  readonly step?: PlanStep;
  /** Whether a part of that step took effect for good. */
  readonly partlyDone: boolean;
}

export interface Progress {
  /** Counted from 1. */
  readonly step: number;
  readonly steps: number;
  /** For showing: it holds no password, and no stored value. */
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

export interface ExecutorOptions<P extends Proposal = Plan> extends HazardPolicy, RunnerOptions, Disclosure {
  /** Called with the plan before anything is done with it. */
  readonly onPlan?: (plan: P) => unknown;
  /** Asked, with no lock held, of a plan that passed the gate. It throws to decline. */
  readonly confirm?: (plan: P) => Promise<void>;
  /** @internal Stop after `onPlan`. */
  readonly dryRun?: boolean;
  /** @internal A plan that was shown and confirmed beforehand. Anything else is refused. */
  readonly approved?: Proposal;
}

export function proposalOf(steps: readonly PlanStep[]): Proposal {
  return { steps, hazards: steps.flatMap((step) => step.hazards), obstacles: [] };
}

export function isIdle({ steps, pieces }: Proposal): boolean {
  return (pieces ?? steps).length === 0;
}
