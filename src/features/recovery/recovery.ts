import { ServerOperation } from '../../core/operation/server-operation.ts';
import { readUpdate } from '../../core/schema/operations/statements.ts';
import { describeFailure } from '../../executor/failure.ts';
import type { HazardPolicy } from '../../executor/gate.ts';
import type { ApplyHook, Failure, RunnerOptions } from '../../executor/job.ts';
import { executeSteps } from '../../executor/pipeline.ts';
import { readSteps } from '../../executor/read-steps.ts';
import type { Plan, PlanStep } from '../../planner/plan.ts';
import type { Journal, JournalEntry } from '../../providers/journal.ts';
import { toOperation } from '../../core/schema/operations/to-operation.ts';
import { identifyPart, uniqueNameOf } from '../../core/schema/identity.ts';
import { ownTables } from '../../core/schema/own-tables.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { messageOf, PartialError, RefusalError, TrueupError } from '../../support/errors.ts';
import { counted, sentences } from '../../support/words.ts';
import type { Database } from '../../providers/database.ts';
import { fingerprintOf, listLines, scopeIn, type Scope } from '../fingerprint.ts';
import { hasTable, unfinishedApply } from './interrupted.ts';
import { JournalWriter } from './journal-writer.ts';
import { OwnValues } from './own-values.ts';
import { noteRespelled } from './respelled-values.ts';
import { objectsSuspendedBy, stillMissing } from './suspended-objects.ts';
import type { Attempt, Residue } from './rollback.ts';

export interface RecoveryOptions extends RunnerOptions, HazardPolicy {
  readonly online?: boolean;
}

/** All or nothing, for an engine whose DDL commits by itself: it keeps a journal, and plans back on failure. */
export class Recovery implements ApplyHook<Plan> {
  readonly #journal: Journal;
  readonly #apply: Pick<Attempt, 'database' | 'desired' | 'scope'>;
  readonly #options: RecoveryOptions;
  #attempt: Attempt | undefined;
  #step: PlanStep | undefined;
  #writer: JournalWriter | undefined;
  /** The journal that an earlier apply left. */
  #earlier: JournalEntry | undefined;

  constructor(journal: Journal, database: Database, desired: Schema, scope: Scope, options: RecoveryOptions) {
    this.#journal = journal;
    this.#apply = { database, desired, scope };
    this.#options = options;
  }

  hasWork(): Promise<boolean> {
    const { catalog } = this.#apply.database.metaStore;
    return Promise.resolve(hasTable(catalog, ownTables.journal) || hasTable(catalog, ownTables.lock));
  }

  async beforeChanges(plan: Plan): Promise<void> {
    if (this.#attempt) return;
    const { database, desired } = this.#apply;
    const before = database.metaStore.catalog;
    const scope = scopeIn(before, desired, this.#apply.scope);
    this.#earlier = await unfinishedApply(database, before);
    const columns = { updated: new Set<string>(), respelled: new Set<string>() };
    const begun = { ...this.#apply, ...columns, scope, before, plan, provenance: this.#journal.provenance };
    this.#attempt = { ...begun, ownValues: new OwnValues(begun) };
    this.#writer = new JournalWriter(await this.#journal.open(database.session), plan.steps, this.#options);
    const suspended = [...(this.#earlier?.suspended ?? []), ...objectsSuspendedBy(plan, before, scope)];
    await this.#writer.begin({ goal: fingerprintOf(desired), suspended });
  }

  async beforeStep(done: number): Promise<void> {
    this.#step = this.#attempt?.plan.steps[done];
    await this.#writer?.advance(done);
  }

  async around(operations: readonly ServerOperation[], send: () => Promise<void>): Promise<void> {
    const [attempt, step, [first]] = [this.#attempt, this.#step, operations];
    if (!attempt || !step) return send();
    const update = first?.type === 'UPDATE_ROWS' ? readUpdate(first) : undefined;
    const noteUpdate = (): void =>
      update?.assignments.forEach(({ column }) =>
        attempt.updated.add(uniqueNameOf(identifyPart('column', update.table, column))),
      );
    // Batches commit one by one.
    if (update?.batchSize) noteUpdate();
    await noteRespelled(attempt, step, operations);
    await attempt.ownValues.around(step, operations, send);
    noteUpdate();
  }

  async succeeded(): Promise<void> {
    const { database } = this.#apply;
    const { catalog } = database.metaStore;
    if (!hasTable(catalog, ownTables.journal)) return;
    const earlier = this.#attempt ? this.#earlier : await unfinishedApply(database, catalog);
    const missing = stillMissing(earlier?.suspended ?? [], catalog).map((edit) => toOperation(edit, database.target));
    if (missing.length > 0)
      await executeSteps(database, readSteps(missing, database), { skip: ['gate'] }, this.#options);
    await new JournalWriter(await this.#journal.open(database.session), [], this.#options).remove();
  }

  async failed(failure: Failure, report: unknown): Promise<unknown> {
    const { error, outcome, committed } = failure;
    const cutOff = !this.#apply.database.session.isOpen || (error instanceof TrueupError && error.code === 'lock-lost');
    if (!this.#attempt || cutOff) return report;
    if (outcome === 'unchanged') {
      await this.#writer?.withdraw(this.#earlier);
      return report;
    }

    this.#options.onNotice?.('Rolling back.');
    const { lockTimeout, lockRetries, onNotice, onProgress, online, allow, deny } = this.#options;
    const { rollBack } = await import('./rollback.ts');
    const options = { lockTimeout, lockRetries, onNotice, onProgress, online, allow, deny };
    const residue = await rollBack(this.#attempt, failure, options).catch((cause: unknown) => messageOf(cause));
    const fault = error instanceof TrueupError ? error : new TrueupError('internal', messageOf(error));
    const message = describeFailure(failure, fault);
    if (typeof residue === 'string') {
      const said = report instanceof TrueupError ? report : fault;
      const details = { hint: said.hint, cause: error };
      return new PartialError(fault.code, `${said.message}\nRolling back failed: ${residue}`, details);
    }
    if (residue.losses.length + residue.differences.length > 0) {
      const hint = sentences(fault.hint, 'Mend the cause, and run the same command to finish.');
      return new PartialError(fault.code, `${message}\n${describeResidue(residue)}`, { hint, cause: error });
    }
    await this.#writer?.withdraw(this.#earlier);
    const undone = `What had taken effect (${counted(Math.max(committed.size, 1), 'step')}) was rolled back.`;
    const details = { hint: sentences(fault.hint, undone), cause: error, outcome: 'unchanged' } as const;
    return new (error instanceof RefusalError ? RefusalError : TrueupError)(fault.code, message, details);
  }
}

function describeResidue({ losses, kept, differences, failures }: Residue): string {
  const sections: [string, readonly string[]][] = [
    ['These cannot be undone:', losses],
    ['These were not dropped:', kept],
    ['These steps of the rollback did not work:', failures],
    ['The schema still differs from the old one:', differences],
  ];
  const shown = sections.flatMap(([title, lines]) => (lines.length > 0 ? `${title}\n${listLines(lines)}` : []));
  return [...shown, 'All else was rolled back.'].join('\n');
}
