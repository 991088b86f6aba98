import { uniqueNameOf } from '../core/schema/identity.ts';
import type { Hazard } from '../planner/hazard.ts';
import { RefusalError } from '../support/errors.ts';
import type { BodyWatch } from './body-watch.ts';
import { Gate } from './gate.ts';
import { isIdle, type ExecutorOptions, type Job, type Proposal } from './job.ts';

/** Shows a job's first plan, holds every later one to it, and puts each through the gate. */
export class Review<P extends Proposal> {
  readonly #job: Job<P>;
  readonly #options: ExecutorOptions<P>;
  readonly #gate: Gate;
  readonly bodies: BodyWatch | undefined;
  #shown: Proposal | undefined;

  constructor(job: Job<P>, options: ExecutorOptions<P>, bodies?: BodyWatch) {
    this.bodies = bodies;
    this.#job = job;
    this.#options = options;
    this.#gate = new Gate(options);
    this.#shown = options.approved;
  }

  /** Resolves to the plan, with the hazards that the bodies of triggers and routines add. */
  async show(plan: P): Promise<P> {
    return this.#show((await this.bodies?.assess(plan)) ?? plan);
  }

  async #show(plan: P): Promise<P> {
    const { hooks = [] } = this.#job;
    await this.#options.onPlan?.(hooks.reduce((all, hook) => hook.annotate?.(all) ?? all, plan));
    return plan;
  }

  /** Resolves to the same, if it may go ahead. */
  async admit(given: P): Promise<P> {
    const plan = (await this.bodies?.assess(given)) ?? given;
    const shown = this.#shown;
    this.#shown ??= plan;
    if (!shown) await this.#show(plan);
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
