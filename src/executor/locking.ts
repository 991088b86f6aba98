import type { Session } from '../core/connection/session.ts';
import type { ServerOperation } from '../core/operation/server-operation.ts';
import type { PlanStep } from '../planner/plan.ts';
import type { CheckLock } from '../planner/step.ts';
import type { TrueupError } from '../support/errors.ts';
import type { Limits } from './limits.ts';

/** One session's bid for the migration lock. */
export interface Claim {
  /** Takes the lock if it is free. It holds nothing between tries, so a waiter is in nobody's way. */
  take(): Promise<boolean>;
  /** Whether the lock is still ours, where it can be lost while the session lives. */
  holds?(): Promise<boolean>;
  /** Gives up the lock, or the wait for it. */
  end(): Promise<void>;
}

/** Another session that stands in a statement's way. */
export interface Blocker {
  readonly id: string;
  readonly user?: string;
  readonly idle: boolean;
  readonly seconds?: number;
  /** The query that it runs, or ran last. */
  readonly query?: string;
}

/** How a step's operations are performed under the locks of its checks. */
export interface Hold {
  /** Sent before the checks. */
  readonly take: readonly ServerOperation[];
  /** The step's own, less any that would let go of the locks. */
  readonly operations: readonly ServerOperation[];
  /** Absent where the locks end with the executor's transaction. */
  readonly release?: readonly ServerOperation[];
  /** SQL that lets go after a failure. */
  readonly abandon?: string;
}

/** How an engine keeps applies apart, and keeps them from freezing the application. */
export interface Locking {
  /** With `schemas`, the lock is that of one tenant. */
  claim(session: Session, schemas?: readonly string[]): Promise<Claim>;

  /** Whether taking the lock writes to the database, so that it is worth planning first. */
  writesToLock?(session: Session): Promise<boolean>;

  /** Limits the session's waits. Resolves to a function that puts the settings back. */
  limitSession?(session: Session, limits: Limits): Promise<() => Promise<void>>;

  /** Limits the waits of the transaction that has just begun. */
  limitTransaction?(session: Session, limits: Limits): Promise<void>;

  /** Runs `work`, which performs a step outside any transaction, within the limits. */
  limitStep?(session: Session, limits: Limits, step: PlanStep, work: () => Promise<void>): Promise<void>;

  /**
   * How to keep these locks from a step's checks to its end. Where DDL is transactional, a transaction is open.
   * Absent where a transaction keeps every other writer out of the whole database.
   */
  hold?(session: Session, locks: readonly CheckLock[], operations: readonly ServerOperation[]): Promise<Hold>;

  /** Who most likely kept the step waiting. Asked just after the wait was given up. */
  blockers?(session: Session, step: PlanStep | undefined): Promise<Blocker[]>;

  /** A clearer error, for one that comes of holding too many locks. */
  explain?(error: unknown): TrueupError | undefined;
}
