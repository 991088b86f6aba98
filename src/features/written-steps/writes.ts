import { isDatabaseError } from '../../core/connection/database-error.ts';
import type { Session } from '../../core/connection/session.ts';
import { identifySubject, uniqueNameOf } from '../../core/schema/identity.ts';
import { identifyStore, type Effect, type Store } from '../../planner/sql-effects/effect.ts';
import { modifiersOf } from '../../core/operation/modifiers.ts';
import type { Hazard } from '../../planner/hazard.ts';
import type { PlanStep } from '../../planner/plan.ts';
import type { Edit } from '../../core/schema/edit.ts';

/** A hazard that a write does not have, for as long as nobody else writes to its store. */
export interface Waiver extends Store {
  readonly hazard: Hazard;
  /** Why: the table or the column is new, or the column holds only NULL. */
  readonly basis: 'new-table' | 'new-column' | 'null';
  /** The step that makes it, if that is known. */
  readonly madeBy?: PlanStep;
}

/** Follows a run step by step, to tell a write that fills something new from one that replaces what was there. */
export class WriteWatch {
  readonly #session: Session;
  readonly #continuesOnError: boolean;
  /** The tables and columns that the run has made. Once anything is lost or renamed, they may hold the only copy. */
  readonly #made = new Map<string, PlanStep>();
  /** Whether names still stand for what the database shows now. */
  #intact = true;

  constructor(session: Session, { continueOnError }: { readonly continueOnError: boolean }) {
    this.#session = session;
    this.#continuesOnError = continueOnError;
  }

  async judge(
    step: PlanStep,
    edits: readonly Edit[],
    effects: readonly Effect[],
  ): Promise<{ hazards: Hazard[]; waivers: Waiver[] }> {
    const [hazards, waivers]: [Hazard[], Waiver[]] = [[], []];
    for (const effect of effects) {
      if (effect.kind === 'create') this.#made.set(uniqueNameOf(identifyStore(effect)), step);
      else if (effect.kind === 'move' || (effect.kind === 'hazard' && effect.hazard.kind === 'data-loss'))
        this.#disturb();
      else if (effect.kind === 'write') {
        const reason = await this.#whyHarmless(effect);
        if (reason) waivers.push({ ...effect, ...reason });
        else hazards.push(effect.hazard);
      }
    }
    const mayExist = step.operations.some((operation) => modifiersOf(operation).ifNotExists);
    for (const { action, subject } of mayExist ? [] : edits) {
      if (action === 'create') this.#made.set(uniqueNameOf(identifySubject(subject)), step);
    }
    const moves = edits.some(({ action, subject }) => action === 'rename' || subject.kind === 'view');
    const harms = [...step.hazards, ...hazards].some(({ kind }) => kind === 'data-loss');
    if (moves || harms) this.#disturb();
    return { hazards, waivers };
  }

  #disturb(): void {
    this.#made.clear();
    this.#intact = false;
  }

  /** A column that an earlier run added counts for as long as it holds only NULL. */
  async #whyHarmless(store: Store): Promise<Pick<Waiver, 'basis' | 'madeBy'> | undefined> {
    const { table, column } = store;
    const [ofTable, ofColumn] = [{ table }, store].map((one) => this.#made.get(uniqueNameOf(identifyStore(one))));
    const madeBy = ofTable ?? ofColumn;
    // A creation that fails, because the name is taken, need not end the run.
    if (madeBy && !this.#continuesOnError) return { basis: ofTable ? 'new-table' : 'new-column', madeBy };
    // A qualified column may belong to another table of a join.
    if (!this.#intact || column?.qualified) return undefined;
    if (!(await exists(this.#session, table.sql))) return { basis: 'new-table', madeBy };
    if (!column) return undefined;
    const sql = `SELECT 1 FROM ${table.sql} AS probed WHERE probed.${column.sql} IS NOT NULL LIMIT 1`;
    return probe(this.#session, sql).then(
      ({ length }) => (length === 0 ? { basis: 'null' } : undefined),
      (error: unknown) => (isUnknown(error) ? { basis: 'new-column', madeBy } : undefined),
    );
  }
}

/** True also where the server will not say. */
export function exists(session: Session, table: string): Promise<boolean> {
  return probe(session, `SELECT 1 FROM ${table} LIMIT 0`).then(
    () => true,
    (error: unknown) => !isUnknown(error),
  );
}

/** A query that fails must not spoil an open transaction. */
function probe(session: Session, sql: string): Promise<unknown[]> {
  return session.inTransaction ? session.rehearse(() => session.query(sql)) : session.query(sql);
}

function isUnknown(error: unknown): boolean {
  if (isDatabaseError(error, 'unknown-object')) return true;
  if (isDatabaseError(error, 'permission-denied', 'syntax-error', 'database-error')) return false;
  throw error;
}
