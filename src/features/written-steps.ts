import { completeStep } from '../executor/complete-step.ts';
import { Gate, type HazardPolicy } from '../executor/gate.ts';
import type { RunnerOptions } from '../executor/job.ts';
import { hazard, type Hazard, type HazardKind } from '../planner/hazard.ts';
import { distinct } from '../planner/merge.ts';
import type { Plan, PlanStep } from '../planner/plan.ts';
import type { Catalog } from '../core/schema/catalog.ts';
import type { Edit } from '../core/schema/edit.ts';
import { toEdits } from '../core/schema/operations/to-edit.ts';
import { toOperation } from '../core/schema/operations/to-operation.ts';
import { identifyStore, identifyWritten } from '../planner/sql-effects/effect.ts';
import type { DataCheck } from '../planner/step.ts';
import type { Database } from '../providers/database.ts';
import { TrueupError } from '../support/errors.ts';
import { Assessor } from './written-steps/assessor.ts';
import { withClientHazards } from './written-steps/client-hazards.ts';
import { LateWrites } from './written-steps/late-writes.ts';
import { isNonBlocking, withRechecks } from './written-steps/rechecks.ts';
import { checksOfRetyping, retypings } from './written-steps/retyping.ts';
import { WriteWatch, type Waiver } from './written-steps/writes.ts';

const costs = new Set<HazardKind>(['blocks-reads', 'blocks-writes', 'rewrites-table', 'scans-table']);

/**
 * Adds to the steps of one run, as written, what only the database can tell: which writes replace stored values, what
 * a change costs a table that is there already, and the checks for values that a new type would cut or round.
 */
export class Risks {
  readonly #database: Database;
  readonly #gate: Gate;
  readonly #writes: WriteWatch;
  readonly #lateWrites: LateWrites;
  #assessor: Assessor | undefined;
  #catalog: Catalog | undefined;

  constructor(database: Database, options: HazardPolicy & RunnerOptions & { readonly continueOnError?: boolean }) {
    const { continueOnError = false } = options;
    this.#database = database;
    this.#gate = new Gate(options);
    this.#writes = new WriteWatch(database.session, { continueOnError });
    this.#lateWrites = new LateWrites(database, options);
  }

  /** Each call goes on from the steps of the one before, in another transaction. */
  async addTo(steps: readonly PlanStep[]): Promise<PlanStep[]> {
    const { provider } = this.#database.target.server;
    const assessed: PlanStep[] = [];
    for (const step of await withRechecks(this.#database, steps)) {
      const stated = step.operations.flatMap((operation) => toEdits(operation, provider));
      // A stored step has been through the planner.
      const { hazards, waivers } = await this.#writes.judge(step, stated, step.stored ? [] : (step.effects ?? []));
      const own = step.stored ? step : await this.#assess(step, stated, hazards);
      assessed.push(await this.#lateWrites.add(step, own, this.#needingFlag(waivers)));
    }
    this.#lateWrites.commit();
    return withClientHazards(assessed, this.#database, () => this.#readCatalog());
  }

  /** Like `addTo`, for a database that was empty. What the steps drop or change must be so still, until they write rows. */
  async addToFirstBuild(steps: readonly PlanStep[]): Promise<PlanStep[]> {
    const assessed: PlanStep[] = [];
    for (const step of steps) {
      const waivers = this.#lateWrites.hasWritten ? undefined : lossesOf(step, this.#database);
      assessed.push(waivers ? await this.#lateWrites.add(step, step, this.#needingFlag(waivers)) : step);
    }
    this.#lateWrites.commit();
    return assessed;
  }

  #needingFlag(waivers: readonly Waiver[]): Waiver[] {
    return waivers.filter(({ hazard }) => this.#gate.refused([hazard]).length > 0);
  }

  async #assess(step: PlanStep, stated: readonly Edit[], writes: readonly Hazard[]): Promise<PlanStep> {
    const { effects = [] } = step;
    const { session, execution } = this.#database;
    const spoken = effects.flatMap((effect) => (effect.kind === 'retype' ? effect.edit : []));
    const plan = await this.#planOf(step, stated, spoken);
    const isOnline = isNonBlocking(step, this.#database);
    const costly =
      plan?.hazards.filter(({ kind }) => costs.has(kind) && !(isOnline && kind.startsWith('blocks'))) ?? [];
    // An operation that the engine has no statement for has no SQL to read.
    const breaking = step.sql.length > 0 ? [] : (plan?.hazards.filter(({ kind }) => kind === 'breaks-clients') ?? []);
    const relisted = effects.flatMap((effect) =>
      effect.kind === 'relist' ? identifyWritten('table', effect.table) : [],
    );
    const locks = relisted.map((table) =>
      hazard('blocks-reads', table, 'locks the table, so that no row is discarded'),
    );
    // An operation that changes no type may still state one in its SQL, as MySQL's MODIFY must.
    const retyped = retypings([...spoken, ...stated]);
    const findChecks = async (): Promise<DataCheck[]> => {
      const checks = retyped.length > 0 ? await checksOfRetyping(this.#database, step, retyped, this.#gate) : [];
      for (const sql of relisted.length > 0 ? step.sql : [])
        checks.push(...((await execution.checkRelistedRows?.(sql, session)) ?? []));
      return checks;
    };
    return {
      ...step,
      sql: await this.#likelySql(step),
      hazards: distinct([...step.hazards, ...writes, ...costly, ...breaking, ...locks]),
      foreseenChecks: retyped.length > 0 ? plan?.steps.flatMap(({ checks }) => checks) : undefined,
      findChecks,
    };
  }

  /** The step is completed again when its turn comes, since those before it may create or change its object. */
  async #likelySql(step: PlanStep): Promise<readonly string[]> {
    try {
      return (await completeStep(step, this.#database)).sql;
    } catch (error) {
      if (error instanceof TrueupError) return step.sql;
      throw error;
    }
  }

  /** Goes by the edits that the operations state, or else by those that were read from their SQL. */
  async #planOf(step: PlanStep, stated: readonly Edit[], spoken: readonly Edit[]): Promise<Plan | undefined> {
    const edits = stated.length > 0 ? stated : spoken;
    if (!edits.some(changesTable)) return undefined;
    const { target } = this.#database;
    const operations = stated.length > 0 ? step.operations : spoken.map((edit) => toOperation(edit, target));
    return (await this.#openAssessor()).assess(operations, edits);
  }

  async #openAssessor(): Promise<Assessor> {
    return (this.#assessor ??= new Assessor(this.#database, await this.#readCatalog()));
  }

  async #readCatalog(): Promise<Catalog> {
    return (this.#catalog ??= await this.#database.metaStore.update());
  }
}

function changesTable({ action, subject }: Edit): boolean {
  return 'table' in subject || (subject.kind === 'table' && action !== 'create');
}

/** The tables in which a step drops, overwrites or converts values. */
function lossesOf({ hazards, effects = [] }: PlanStep, { provider }: Database): Waiver[] {
  const losses = [
    ...hazards,
    ...effects.flatMap((effect) => {
      if (effect.kind === 'retype') return hazard('data-loss', identifyStore(effect), 'changes its type unchecked');
      return effect.kind === 'write' ? effect.hazard : [];
    }),
  ];
  return losses
    .filter(({ kind, identity }) => kind === 'data-loss' && ['table', 'column', 'partition'].includes(identity.kind))
    .map((loss) => {
      const { schema, table = loss.identity.name } = loss.identity;
      const parts = schema === undefined ? [table] : [schema, table];
      return { hazard: loss, basis: 'new-table', table: { parts, sql: provider.rows.table({ schema, name: table }) } };
    });
}
