import type { Session } from '../core/connection/session.ts';
import type { ServerOperation } from '../core/operation/server-operation.ts';
import type { QualifiedName } from '../core/schema/common.ts';
import type { Edit } from '../core/schema/edit.ts';
import type { Column } from '../core/schema/table.ts';
import type { BodyRules } from '../planner/bodies/rules.ts';
import type { Hazard } from '../planner/hazard.ts';
import type { PlanStep } from '../planner/plan.ts';
import type { DataCheck } from '../planner/step.ts';
import type { Locking } from './locking.ts';

/** What the executor needs of an engine. */
export interface Execution {
  /** Whether a transaction can undo DDL. */
  readonly transactionalDdl: boolean;

  readonly locking: Locking;

  /**
   * Before a job reads anything, refuses unless the session is in the schema that was meant, and keeps it there.
   * Resolves to a function that is called after the job.
   */
  holdPlace?(session: Session, schemas?: readonly string[]): Promise<() => Promise<void>>;

  /**
   * Sets the session up for changing the schema, outside any transaction, so that the server hides no damage.
   * Resolves to a function that puts the settings back.
   */
  prepare(session: Session): Promise<() => Promise<void>>;

  /**
   * Fixes the settings that must not bear on trueup's own steps and checks, but that a hand-written statement may rely
   * on. In a transaction they last no longer than it does. Resolves to a function that puts the user's back.
   */
  fixSettings?(session: Session): Promise<() => Promise<void>>;

  /** Whether a setting can round the values that a change of type converts. A hand-written one then has the fixed ones too. */
  readonly settingsRoundValues?: boolean;

  /** Before the first change, refuses what the server would stop halfway, with no way back. */
  vet?(steps: readonly PlanStep[], session: Session): Promise<void>;

  /** For the bodies of triggers and routines, whose uses the server does not track. It loads when first needed. */
  bodies(): Promise<BodyRules>;

  /** Whether a change that has no gate is still refused if it breaks a body. */
  readonly alwaysGuardsBodies?: boolean;

  /** Opens a transaction in which the schema will be read and changed. */
  begin(session: Session): Promise<void>;

  /** Whether `commitEvery` may end the transaction that has performed these. By default it may. */
  mayCommitAfter?(operations: readonly ServerOperation[]): boolean;

  /** A last look before COMMIT, for what the server did not enforce on the way. Throws to roll back. */
  beforeCommit?(session: Session, operations: readonly ServerOperation[]): Promise<void>;

  /**
   * Performs an operation, with those that join it, where that takes more than sending its SQL. False if it does not.
   * It is not asked of statements that are sent in a batch. Where a later statement may fail and leave an earlier one
   * committed, it calls `onEffect` after each.
   */
  perform?(
    operations: readonly ServerOperation[],
    session: Session,
    signal?: AbortSignal,
    onEffect?: () => void,
  ): Promise<boolean>;

  /**
   * For an edit that a person wrote, whose statement would reset attributes that it does not name: the same edit, with
   * those as the database has them now. Undefined for any other edit.
   */
  completeEdit?(edit: Edit, session: Session): Promise<Edit | undefined>;

  /** What an operation risks that only this engine can tell from it, when it is run as written. */
  hazardsOf?(operation: ServerOperation): Hazard[];

  /** Whether the session now stores something else for a value that does not fit, where it would usually fail. */
  isLax?(session: Session): Promise<boolean>;

  /** For a new type in a statement as written: finds the values that it would change, where a plan's steps would not. */
  checkRetyping?(table: QualifiedName, old: Column, column: Column): DataCheck[];

  /** For a statement as written that gives partitions new lists of values: finds the rows that it would discard. */
  checkRelistedRows?(sql: string, session: Session): Promise<DataCheck[]>;

  /** Whether steps that only create new objects may be sent in batches, to save round trips. */
  readonly batchesCreates?: boolean;

  /** Databases to connect to in order to create or drop another, best first. Undefined stands for none. */
  readonly maintenanceDatabases?: readonly (string | undefined)[];
}
