import { Gate, type HazardPolicy } from '../executor/gate.ts';
import { asksNotToBlock } from '../core/operation/modifiers.ts';
import type { Hazard, HazardKind } from '../planner/hazard.ts';
import { distinct } from '../planner/merge.ts';
import type { PlanStep } from '../planner/plan.ts';
import type { Edit } from '../core/schema/edit.ts';
import { toEdits } from '../core/schema/operations/to-edit.ts';
import { toOperation } from '../core/schema/operations/to-operation.ts';
import type { Database } from '../providers/database.ts';
import { Assessor } from './written-steps/assessor.ts';
import { checksOfRetyping, retypings } from './written-steps/retyping.ts';
import { WriteWatch } from './written-steps/writes.ts';

const costs = new Set<HazardKind>(['blocks-reads', 'blocks-writes', 'rewrites-table', 'scans-table']);

/**
 * Adds to the steps of one run, as written, what only the database can tell: which writes replace stored values, what
 * a change costs a table that is there already, and the checks for values that a new type would cut or round.
 */
export class Risks {
  readonly #database: Database;
  readonly #gate: Gate;
  readonly #writes: WriteWatch;
  #assessor: Assessor | undefined;

  constructor(database: Database, options: HazardPolicy & { readonly continueOnError?: boolean }) {
    const { continueOnError = false } = options;
    this.#database = database;
    this.#gate = new Gate(options);
    this.#writes = new WriteWatch(database.session, { continueOnError });
  }

  /** Each call goes on from the steps of the one before. */
  async addTo(steps: readonly PlanStep[]): Promise<PlanStep[]> {
    const assessed: PlanStep[] = [];
    for (const step of steps) assessed.push(await this.#assess(step));
    return assessed;
  }

  async #assess(step: PlanStep): Promise<PlanStep> {
    const { provider } = this.#database.target.server;
    const stated = step.operations.flatMap((operation) => toEdits(operation, provider));
    const effects = step.stored ? [] : (step.effects ?? []);
    const writes = await this.#writes.hazardsOf(step, stated, effects);
    // A stored step has been through the planner.
    if (step.stored) return step;

    const spoken = effects.flatMap((effect) => (effect.kind === 'retype' ? effect.edit : []));
    const costly = await this.#costsOf(step, stated, spoken);
    // An operation that changes no type may still state one in its SQL, as MySQL's MODIFY must.
    const retyped = retypings([...spoken, ...stated]);
    return {
      ...step,
      hazards: distinct([...step.hazards, ...writes, ...costly]),
      findChecks: retyped.length > 0 ? () => checksOfRetyping(this.#database, retyped, this.#gate) : undefined,
    };
  }

  /** Goes by the edits that the operations state, or else by those that were read from their SQL. */
  async #costsOf(step: PlanStep, stated: readonly Edit[], spoken: readonly Edit[]): Promise<Hazard[]> {
    const edits = stated.length > 0 ? stated : spoken;
    if (!edits.some(changesTable)) return [];
    const { target } = this.#database;
    const operations = stated.length > 0 ? step.operations : spoken.map((edit) => toOperation(edit, target));
    const assessor = await this.#openAssessor();
    const plan = await assessor.assess(operations, edits);
    const hazards = plan?.hazards.filter(({ kind }) => costs.has(kind)) ?? [];
    const isOnline =
      step.effects?.some(({ kind }) => kind === 'non-blocking') ||
      step.operations.some((operation) => asksNotToBlock(operation, target.server.provider));
    return isOnline ? hazards.filter(({ kind }) => !kind.startsWith('blocks')) : hazards;
  }

  async #openAssessor(): Promise<Assessor> {
    return (this.#assessor ??= new Assessor(this.#database, await this.#database.metaStore.update()));
  }
}

function changesTable({ action, subject }: Edit): boolean {
  return 'table' in subject || (subject.kind === 'table' && action !== 'create');
}
