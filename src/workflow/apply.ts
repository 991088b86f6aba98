import { applyPlanned, type ExecutorOptions } from '../executor/apply.ts';
import type { Plan } from '../planner/plan.ts';
import { withDatabase, type DatabaseSource } from './database.ts';
import { planSchema, type PlanOptions } from './plan.ts';
import { desiredSchema, type Spec } from './spec.ts';

export interface ApplyOptions extends PlanOptions, ExecutorOptions {}

/** Makes the database match the spec, and resolves to the plan that did it. A missing SQLite file is created. */
export function apply(database: DatabaseSource, spec: Spec, options: ApplyOptions = {}): Promise<Plan> {
  return withDatabase(
    database,
    async (opened) => {
      const desired = await desiredSchema(spec, opened.target);
      return applyPlanned(opened, () => planSchema(opened, desired, options), options);
    },
    { create: true },
  );
}
