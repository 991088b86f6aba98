import { hasTrait } from '../../core/operation/traits.ts';
import type { QualifiedName } from '../../core/schema/common.ts';
import { identify, uniqueNameOf } from '../../core/schema/identity.ts';
import { hazard, type Hazard } from '../../planner/hazard.ts';
import type { PlanStep } from '../../planner/plan.ts';
import { programEdits } from '../../planner/program-edits.ts';
import { identifyStore, identifyWritten } from '../../planner/sql-effects/effect.ts';
import type { CheckLock, DataCheck } from '../../planner/step.ts';
import type { Database } from '../../providers/database.ts';
import { initialValueTest, noForeignValues } from './foreign-values.ts';
import type { Waiver } from './writes.ts';

interface Lock {
  readonly table: QualifiedName;
  mode: CheckLock['mode'];
  /** Whether the table must be empty, so that nobody waits for long. */
  readonly isBrief: boolean;
}

/** A step of the run, with what later ones have added to it. */
interface Entry {
  readonly step: PlanStep;
  /** Steps with the same number commit together. */
  readonly transaction: number;
  readonly hazards: Hazard[];
  readonly finders: (() => Promise<readonly DataCheck[]>)[];
  /** By the `uniqueNameOf` of each store that is checked here. */
  readonly locks: Map<string, Lock>;
}

/**
 * A write needs no flag while its table or column holds nothing of anyone else's. This has that checked again under a
 * lock, just before the run first writes there. Afterwards, others' values could not be told from the run's own.
 */
export class LateWrites {
  readonly #database: Database;
  readonly #commitsEachStep: boolean;
  readonly #entries: Entry[] = [];
  #transaction = 0;
  #programs: readonly { readonly table?: string; readonly sql: string }[] | undefined;

  constructor(database: Database, { commitEvery }: { readonly commitEvery?: number }) {
    this.#database = database;
    this.#commitsEachStep = !database.execution.transactionalDdl || commitEvery !== undefined;
  }

  /** What follows is in another transaction. */
  commit(): void {
    this.#transaction++;
  }

  /** Whether a step so far may have written rows. */
  get hasWritten(): boolean {
    return this.#entries.some(({ step }) => writesRows(step));
  }

  /** Takes the run's next step, and gives it back with its checks. Its hazards are complete once the last is taken. */
  async add(step: PlanStep, assessed: PlanStep, waivers: readonly Waiver[]): Promise<PlanStep> {
    if (step.transaction === 'none') this.commit();
    const finders = assessed.findChecks ? [assessed.findChecks] : [];
    const hazards = [...assessed.hazards];
    this.#entries.push({ step, transaction: this.#transaction, hazards, finders, locks: new Map() });
    for (const waiver of waivers) await this.#guard(waiver);
    this.#avoidUpgrade(step);
    if (this.#commitsEachStep || step.transaction !== 'shared') this.commit();
    const findChecks = async (): Promise<DataCheck[]> => {
      const checks: DataCheck[] = [];
      for (const find of finders) checks.push(...(await find()));
      return checks;
    };
    return { ...assessed, hazards, findChecks };
  }

  async #guard(waiver: Waiver): Promise<void> {
    const { basis, madeBy } = waiver;
    const table = identifyWritten('table', waiver.table);
    const [entries, column] = [this.#entries, waiver.column?.parts.at(-1)];
    const isOrigin = ({ step }: Entry): boolean =>
      madeBy ? step === madeBy : names(step, table.name) && (basis === 'new-table' || names(step, column));
    const origin = basis === 'null' ? undefined : entries.find(isOrigin);
    if (basis !== 'null' && !origin) return;
    const since = entries.slice(origin ? entries.indexOf(origin) : 0);
    const first = await this.#firstToWrite(since, table.name, basis === 'new-table' ? undefined : column);
    const key = uniqueNameOf(identifyStore(basis === 'new-table' ? { table: waiver.table } : waiver));
    // Nobody else sees what is not committed.
    if (!first || first.transaction === origin?.transaction || first.locks.has(key)) return;

    const lock: Lock = {
      table: { schema: table.schema, name: table.name },
      mode: 'rows',
      isBrief: basis === 'new-table',
    };
    first.locks.set(key, lock);
    // A block that runs outside a transaction may commit, so no lock could last through it.
    const canLock =
      first.step.transaction !== 'none' || hasTrait(first.step, 'writes-rows') || alters(first.step, table.name);
    if (canLock && !lock.isBrief && this.#database.execution.locking.hold)
      first.hazards.push(
        hazard('blocks-writes', table, 'keeps writers out, so that it overwrites none of their values'),
      );
    // A later statement may change the default that the rows got.
    let initial: { readonly test?: string } | undefined;
    const readInitial = async (): Promise<string | undefined> =>
      (initial ??= { test: await initialValueTest(this.#database, waiver) }).test;
    if (basis === 'new-column') since[1]?.finders.push(() => readInitial().then(() => []));
    first.finders.push(async () => {
      const isInitial = basis === 'new-column' ? await readInitial() : '1 = 0';
      const checks = isInitial === undefined ? [] : await noForeignValues(this.#database, waiver, isInitial);
      return checks.map((check) => (canLock ? { ...check, locks: [lock] } : check));
    });
  }

  /** The first of the entries that may write to the column, or to the table if none is given. The last one does. */
  async #firstToWrite(entries: readonly Entry[], table: string, column?: string): Promise<Entry | undefined> {
    const writers = entries.slice(0, -1).filter(({ step }) => writesRows(step));
    if (writers.length === 0) return entries.at(-1);
    this.#programs ??= (await this.#database.metaStore.update()).schema.sqlObjects;
    const programs = [
      ...this.#programs,
      ...this.#entries.flatMap(({ step }) => programEdits(step).map(({ object }) => object)),
    ];
    const isReached = programs.some((program) => program.table === undefined && mentions(program.sql, table));
    const triggers = programs.filter((program) => program.table !== undefined && mentions(program.sql, table));
    const mayWrite = ({ step, transaction }: Entry): boolean => {
      if (isReached || triggers.some((trigger) => names(step, trigger.table))) return true;
      // A lock that came after the transaction's own writes could deadlock with a session that waits for those.
      return names(step, table) && (transaction === this.#transaction || !updatesOthers(step, column));
    };
    return writers.find(mayWrite) ?? entries.at(-1);
  }

  /** To keep readers out only later would deadlock with one that has since begun to wait to write. */
  #avoidUpgrade(step: PlanStep): void {
    const { transactionalDdl, locking } = this.#database.execution;
    for (let at = this.#entries.length - 1; this.#entries[at]?.transaction === this.#transaction; at--) {
      const { locks, hazards } = this.#entries[at] as Entry;
      for (const lock of locks.values()) {
        if (lock.mode === 'exclusive' || !alters(step, lock.table.name)) continue;
        // That would take a privilege which building a database has never needed.
        if (lock.isBrief && !transactionalDdl) continue;
        lock.mode = 'exclusive';
        const reason = 'keeps readers out too, since the table is about to be altered';
        if (locking.hold && !lock.isBrief) hazards.push(hazard('blocks-reads', identify('table', lock.table), reason));
      }
    }
  }
}

function names({ sql }: PlanStep, name: string | undefined): boolean {
  return sql.some((text) => mentions(text, name));
}

/** The body of a routine or a block may be one string, so any word counts. */
function mentions(sql: string, name = ''): boolean {
  const [text, wanted] = [sql.toLowerCase(), name.toLowerCase()];
  return text.includes(wanted) && (/\W/.test(wanted) || text.split(/\W+/).includes(wanted));
}

function writesRows({ effects = [], operations }: PlanStep): boolean {
  return (
    effects.some(({ kind }) => kind === 'rows' || kind === 'write') ||
    operations.some(({ type }) => type === 'UPDATE_ROWS')
  );
}

/** Whether it is an UPDATE that leaves this column alone. */
function updatesOthers(step: PlanStep, column: string | undefined): boolean {
  const assigned =
    step.effects?.flatMap((effect) => (effect.kind === 'write' ? [effect.column?.parts.at(-1)] : [])) ?? [];
  const isOther = (name: string | undefined): boolean =>
    name !== undefined && name.toLowerCase() !== column?.toLowerCase();
  return (
    column !== undefined &&
    step.sql.length === 1 &&
    hasTrait(step, 'writes-rows') &&
    assigned.length > 0 &&
    assigned.every(isOther)
  );
}

/** Whether the step takes the table for itself, to alter, empty or drop it. */
function alters({ effects = [], hazards }: PlanStep, table: string): boolean {
  return (
    effects.some((effect) => effect.kind === 'alter' && effect.table.parts.at(-1) === table) ||
    hazards.some(({ identity }) => (identity.table ?? identity.name) === table)
  );
}
