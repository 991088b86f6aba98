import { checkPolicy } from '../../executor/gate.ts';
import { type Plan } from '../../planner/plan.ts';
import type { Schema } from '../../core/schema/schema.ts';
import { applySchema, type ApplyOptions } from '../apply.ts';
import { withDatabase, type Database } from '../../providers/database.ts';
import { planSchema } from '../plan.ts';
import { desiredSchema, type Spec } from '../../spec/spec.ts';
import { approvedIn, type Outcome } from './rollout.ts';
import type { Target } from './targets.ts';

export type FleetOptions = Omit<ApplyOptions, 'confirm' | 'onPlan'>;

/** One spec over many targets. */
export class Fleet {
  readonly #spec: Spec;
  readonly #options: FleetOptions;
  /** Reading a spec may take a scratch database, so it is done once for each kind of server. */
  readonly #desired = new Map<string, Promise<Schema>>();

  constructor(spec: Spec, options: FleetOptions) {
    this.#spec = spec;
    this.#options = options;
    // A mistyped hazard is one error, not one for each target.
    checkPolicy(options);
  }

  plan(target: Target): Promise<Plan> {
    return withDatabase(target, async (database) =>
      planSchema(database, await this.#schemaFor(database), this.#options),
    );
  }

  /** Given a `preview` that was confirmed, a plan that has since become another is refused. */
  apply(target: Target, preview?: Outcome<Plan>): Promise<Plan> {
    const options = { ...this.#options, approved: approvedIn(preview) };
    const work = async (database: Database): Promise<Plan> =>
      applySchema(database, await this.#schemaFor(database), options);
    return withDatabase(target, work, { create: true });
  }

  #schemaFor(database: Database): Promise<Schema> {
    const key = JSON.stringify(database.session.server);
    const schema =
      this.#desired.get(key) ??
      desiredSchema(this.#spec, database.target, { ...this.#options, like: database.session });
    this.#desired.set(key, schema);
    return schema;
  }
}
