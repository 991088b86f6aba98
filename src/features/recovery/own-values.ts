import type { ServerOperation } from '../../core/operation/server-operation.ts';
import { traitOf, type Trait } from '../../core/operation/traits.ts';
import type { QualifiedName } from '../../core/schema/common.ts';
import {
  identify,
  identifyPart,
  identifySubject,
  labelOf,
  uniqueNameOf,
  type Identity,
} from '../../core/schema/identity.ts';
import { readUpdate } from '../../core/schema/operations/statements.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import type { Column, Table } from '../../core/schema/table.ts';
import { findTable } from '../../planner/future-rows.ts';
import type { PlanStep } from '../../planner/plan.ts';
import { listedRows } from '../../planner/reference-data/listed-rows.ts';
import type { DataCheck } from '../../planner/step.ts';
import type { Period } from '../../providers/journal.ts';
import { asideName, planGoalOf, type PlanGoal } from './reverse-renames.ts';
import type { Attempt } from './rollback.ts';

/** A table, a column or a sequence, under the names that it has when it is looked at. */
export type Store =
  | { readonly table: Table; readonly column?: Column }
  | { readonly table: QualifiedName; readonly column?: undefined; readonly isSequence: true };

/** What is known of the values that the apply put in a store. */
interface Known {
  readonly added?: Period;
  readonly digest?: string;
}

export function identifyStore(store: Store): Identity {
  if (store.column) return identifyPart('column', store.table, store.column.name);
  return identify('isSequence' in store ? 'sequence' : 'table', store.table);
}

function includes(operations: readonly ServerOperation[], trait: Trait): boolean {
  return operations.some((operation) => traitOf(operation) === trait);
}

/** Notes the values that an apply puts in what it adds, so that a rollback can tell them from those of others. */
export class OwnValues {
  readonly #attempt: Omit<Attempt, 'ownValues'>;
  /** By the `uniqueNameOf` of the store, under its new name. */
  readonly #records = new Map<string, Known>();
  #goal: PlanGoal | undefined;

  constructor(attempt: Omit<Attempt, 'ownValues'>) {
    this.#attempt = attempt;
  }

  /** Sends one statement of the step. */
  async around(step: PlanStep, operations: readonly ServerOperation[], send: () => Promise<void>): Promise<void> {
    const { database, plan } = this.#attempt;
    // The values are read while nobody else can have changed them. After the last step nothing is left to fail.
    if (step !== plan.steps.at(-1)) {
      const commits = includes(step.operations, 'begins-transaction') && operations[0] === step.operations.at(-1);
      if (commits) await this.#noteListed();
      if (includes(operations, 'unlocks-tables')) await this.#noteFilled(step);
    }
    const stamped = operations
      .flatMap((operation) => (operation.type === 'ADD_COLUMN' ? toEdits(operation) : []))
      .filter(({ subject }) => subject.kind === 'column' && this.#attempt.provenance.readsClock(subject.object));
    if (stamped.length === 0) return send();
    const from = await this.#attempt.provenance.now(database.session);
    await send();
    const added = [from, await this.#attempt.provenance.now(database.session)] as const;
    for (const { subject } of stamped) this.#note(identifySubject(subject), { added });
  }

  /** Finds what the store holds besides the apply's own values. `table` is what the apply called its table. */
  check(store: Store, table = store.table.name): DataCheck {
    const identity = identifyStore(store);
    const known = this.#records.get(uniqueNameOf(store.column ? { ...identity, table } : identity)) ?? {};
    return {
      code: 'hazard-not-allowed',
      refusal: `${labelOf(identity)} was not dropped`,
      finding: ['or more may be what others have written', 'or more may be what others have written'],
      counts: 'value',
      remedy: 'Run the same command to finish.',
      keys: [],
      ...this.#search(store, known),
    };
  }

  #search(store: Store, { added, digest }: Known): Pick<DataCheck, 'from' | 'where'> {
    const { database, provenance } = this.#attempt;
    const from = database.provider.rows.table(store.table);
    if ('isSequence' in store) return { from, where: provenance.isUsed };
    if (digest) return { from: `(${this.#digestQuery(store)}) AS trueup_digest`, where: `digest <> '${digest}'` };
    return { from, where: store.column ? provenance.differs(store.column, added) : '1 = 1' };
  }

  /** The new columns that the step has computed, while it still has their table locked. */
  async #noteFilled({ operations }: PlanStep): Promise<void> {
    const update = operations.find(({ type }) => type === 'UPDATE_ROWS');
    if (!update) return;
    const { resolved, renames } = this.planGoal();
    const table = findTable(resolved, readUpdate(update).table);
    const old = table && findTable(this.#attempt.before.schema, { ...table, name: renames.oldName(table) });
    if (!table || !old) return;
    const had = new Set(old.columns.map(({ name }) => renames.newPartName('column', table, name)));
    const swapped = operations
      .flatMap((operation) => (operation.type === 'ALTER_COLUMN' ? toEdits(operation) : []))
      .map(({ subject }) => subject.object.name);
    for (const column of table.columns.filter(({ name }) => !had.has(name) && swapped.includes(name)))
      this.#note(identifyStore({ table, column }), await this.#digest({ table, column }));
  }

  /** The new tables that hold just their listed rows, before those are committed. */
  async #noteListed(): Promise<void> {
    const { resolved, renames } = this.planGoal();
    const had = new Set(this.#attempt.before.schema.tables.map((table) => renames.newName(table)));
    for (const table of resolved.tables) {
      if (!table.rows || had.has(table.name)) continue;
      const { digest, found } = await this.#digest({ table });
      if (found === (await listedRows(table, table.rows)).length) this.#note(identifyStore({ table }), { digest });
    }
  }

  async #digest(store: { table: Table; column?: Column }): Promise<{ digest: string; found: number }> {
    const [row] = await this.#attempt.database.session.query<{ digest: string; found: number }>(
      this.#digestQuery(store),
    );
    return { digest: String(row?.digest), found: Number(row?.found) };
  }

  /** For a column it leaves out the rows with its default, so that those of a client that knows nothing of it may come. */
  #digestQuery({ table, column }: { table: Table; column?: Column }): string {
    const key = table.primaryKey?.columns.flatMap(({ name }) => table.columns.find((one) => one.name === name) ?? []);
    const columns = column ? [...(key ?? []), column] : table.columns.filter(({ generated }) => !generated);
    const from = this.#attempt.database.provider.rows.table(table);
    const where = column ? this.#attempt.provenance.differs(column) : '1 = 1';
    return `SELECT ${this.#attempt.provenance.digest(columns)} AS digest, COUNT(*) AS found FROM ${from} WHERE ${where}`;
  }

  /** A rollback may move the store aside before it drops it. */
  #note(identity: Identity, record: Known): void {
    for (const name of [identity.name, asideName(identity.name)])
      this.#records.set(uniqueNameOf({ ...identity, name }), record);
  }

  planGoal(): PlanGoal {
    const { database, desired, before, scope } = this.#attempt;
    return (this.#goal ??= planGoalOf(database, desired, before, scope));
  }
}
