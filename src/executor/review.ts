import { uniqueNameOf } from '../core/schema/identity.ts';
import type { Hazard } from '../planner/hazard.ts';
import { RefusalError } from '../support/errors.ts';
import { Gate } from './gate.ts';
import { isIdle, type ExecutorOptions, type Job, type Proposal } from './job.ts';

/** Shows a job's first plan, holds every later one to it, and puts each through the gate. */
export class Review<P extends Proposal> {
  readonly #job: Job<P>;
  readonly #options: ExecutorOptions<P>;
  readonly #gate: Gate;
  #shown: Proposal | undefined;

  constructor(job: Job<P>, options: ExecutorOptions<P>) {
    this.#job = job;
    this.#options = options;
    this.#gate = new Gate(options);
    this.#shown = options.approved;
  }

  async show(plan: P): Promise<P> {
    const { hooks = [] } = this.#job;
    await this.#options.onPlan?.(hooks.reduce((all, hook) => hook.annotate?.(all) ?? all, plan));
    return plan;
  }

  /** Resolves to the plan, if it may go ahead. */
  async admit(plan: P): Promise<P> {
    const shown = this.#shown;
    this.#shown ??= plan;
    if (!shown) await this.show(plan);
    else if (!isIdle(plan) && !runsOnlySqlOf(shown, plan)) throw drift();
    if (!this.#job.skip?.includes('gate')) this.#gate.admit(plan);
    // A row that was written meanwhile can give the same SQL a hazard that nobody saw.
    const wasConfirmed = this.#options.confirm ?? this.#options.approved;
    if (shown && wasConfirmed && !hasOnlyHazardsOf(shown, plan)) throw drift();
    return plan;
  }
}

function drift(): RefusalError {
  return new RefusalError('schema-drift', 'The database changed after the plan was shown.', {
    hint: 'Run the command again to see the new plan.',
  });
}

function runsOnlySqlOf(shown: Proposal, plan: Proposal): boolean {
  const textsOf = (proposal: Proposal): string[] =>
    (proposal.pieces ?? [{ name: '', steps: proposal.steps }]).map(({ name, steps }) =>
      JSON.stringify([name, steps.map(({ sql }) => sql)]),
    );
  const known = new Set(textsOf(shown));
  return textsOf(plan).every((text) => known.has(text));
}

function hasOnlyHazardsOf(shown: Proposal, plan: Proposal): boolean {
  const keyOf = ({ kind, identity }: Hazard): string => `${kind} ${uniqueNameOf(identity)}`;
  const known = new Set(shown.hazards.map(keyOf));
  return plan.hazards.every((hazard) => known.has(keyOf(hazard)));
}
