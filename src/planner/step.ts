import type { ServerOperation } from '../core/operation/server-operation.ts';
import type { QualifiedName } from '../core/schema/common.ts';
import type { Hazard } from './hazard.ts';

/** What keeps other sessions from writing between a check and its step. Names are those that things have at the step. */
export interface CheckLock {
  readonly table: QualifiedName;
  /**
   * `exclusive` keeps readers out too, and is for a step that alters the table. `rows` keeps only writers out, and is
   * for one that writes rows. `read` is for another table that the check reads.
   */
  readonly mode: 'exclusive' | 'rows' | 'read';
  /** With `rows`, SQL that is true of those to lock. Without it, no row can be added either. */
  readonly where?: string;
  /** What the check's SQL calls the table, where the engine locks by alias. */
  readonly alias?: string;
}

/** A search for rows that a step would damage or fail on. Plain data, so that a saved plan keeps it. */
export interface DataCheck {
  readonly code: string;
  /** `orders.total cannot become NOT NULL` */
  readonly refusal: string;
  /** What follows "3 rows": `hold NULL`. A second form follows "1 row". */
  readonly finding: readonly [many: string, one: string];
  /** What is counted, if not rows. */
  readonly counts?: 'row' | 'value' | 'column';
  /** The way out, as a sentence. */
  readonly remedy: string;
  /** SQL for a FROM clause. Checks with the same text here share one scan. */
  readonly from: string;
  /** SQL that is true of an offending row. */
  readonly where: string;
  /** SQL expressions that identify a row, with what to call each. */
  readonly keys: readonly { readonly label: string; readonly sql: string }[];
  /**
   * `preflight` checks all run before the first change, so they use the names that things have then. A `step` check
   * runs just before its step, for what needs an object that the plan creates, or the table's lock.
   */
  readonly at?: 'preflight' | 'step';
  /**
   * For a `step` check of harm that the server would do without an error. The executor takes these before the query,
   * and keeps them until the step is done, so that no row comes between the two.
   */
  readonly locks?: readonly CheckLock[];
  /** Set for one that repeats a preflight check, for the rows that were written since. */
  readonly repeats?: boolean;
  /** Set where the query may fail for want of something not yet created, and the step itself will catch such rows. */
  readonly optional?: boolean;
  /** For a search for orphans, the table that they refer to. It matters only while planning. */
  readonly parent?: QualifiedName;
  /** Set where any row offends, so that its lock is held only on an empty table. It matters only while planning. */
  readonly findsAll?: boolean;
  /** Statements to run around the query, such as making and dropping a temporary table. */
  readonly before?: readonly string[];
  readonly after?: readonly string[];
  /** Where the check's SQL names stored values, what a reader is given in its place. A saved plan does not keep it. */
  readonly withoutValues?: Pick<DataCheck, 'where' | 'before'>;
}

/** Why a plan cannot be applied, whatever is allowed. */
export interface Obstacle {
  readonly code: string;
  readonly message: string;
  readonly hint?: string;
  /** SQL that finds the rows in the way, where their values are not shown. */
  readonly queries?: readonly string[];
}

/** `own`: in a transaction that commits before later steps begin. `none`: outside any transaction. */
export type TransactionMode = 'shared' | 'own' | 'none';

/** What is performed. */
export interface Work {
  readonly operations: readonly ServerOperation[];
  readonly hazards?: readonly Hazard[];
  readonly checks?: readonly DataCheck[];
  readonly obstacles?: readonly Obstacle[];
  readonly transaction?: TransactionMode;
}

/**
 * What a rule asks for. The steps of one change run in the order given. Each list of ids that a step leaves out is
 * taken from the node, so most steps state none:
 *
 * | | create | alter | drop |
 * | --- | --- | --- | --- |
 * | produces | id, occupies | id, newly occupied | |
 * | requires | parent, dependsOn | parent, dependsOn | |
 * | destroys | | id, no longer occupied | id, occupies |
 * | releases | | what it no longer depends on | parent, dependsOn |
 *
 * `mentions` add to `requires` and `releases`, but give way in a cycle.
 */
export interface Step extends Work {
  /** After this step, these exist as the spec wants them. */
  readonly produces?: readonly string[];
  /** It runs after every step that produces one of these. */
  readonly requires?: readonly string[];
  /** Like `requires`, but these give way in a cycle. By default, the node's `mentions` if `requires` is left out. */
  readonly mayRequire?: readonly string[];
  /** It removes or changes the live form of these, so it runs before any other change's step that produces them. */
  readonly destroys?: readonly string[];
  /** It needs the live form of these, so it runs before every step that destroys one. */
  readonly releases?: readonly string[];
  /** Steps with the same key are kept together where the order allows, and handed to the provider's `merge`. */
  readonly group?: string;
  /** Where it goes when nothing else decides. By default renames are `first`, and data loss and the irreversible `last`. */
  readonly phase?: 'first' | 'last';
  /** Any step may need it, so all run after it but those that it waits for. */
  readonly leads?: boolean;
}
