import { applyPlanned, type ExecutorOptions } from '../executor/apply.ts';
import type { Plan } from '../planner/plan.ts';
import type { Schema } from '../schema/schema.ts';
import { withDatabase, type Database, type DatabaseSource } from './database.ts';
import { planSchema, type PlanOptions } from './plan.ts';
import { desiredSchema, type Spec } from './spec.ts';

export interface ApplyOptions extends PlanOptions, ExecutorOptions {}

/** Makes the database match the spec, and resolves to the plan that did it. A missing SQLite file is created. */
export function apply(database: DatabaseSource, spec: Spec, options: ApplyOptions = {}): Promise<Plan> {
  const work = async (opened: Database): Promise<Plan> =>
    applySchema(opened, await desiredSchema(spec, opened.target, { ...options, like: opened.session }), options);
  return withDatabase(database, work, { create: true });
}

/** @internal */
export function applySchema(database: Database, desired: Schema, options: ApplyOptions): Promise<Plan> {
  return applyPlanned(database, { plan: () => planSchema(database, desired, options) }, options);
}
