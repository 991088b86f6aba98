import type { Plan } from '../planner/plan.ts';
import type { FilterOptions } from '../schema/filter.ts';
import type { Schema } from '../schema/schema.ts';
import { withDatabase, type Database, type DatabaseSource } from './database.ts';
import { planWithRows } from './reference-data/plan-rows.ts';
import { desiredSchema, type Spec, type SpecOptions } from './spec.ts';

export interface PlanOptions extends FilterOptions, SpecOptions {
  /** Use only steps that block no reader or writer for long. Any other is an obstacle. */
  readonly online?: boolean;
}

/** What would make the database match the spec. It changes nothing. */
export function plan(database: DatabaseSource, spec: Spec, options: PlanOptions = {}): Promise<Plan> {
  return withDatabase(database, async (opened) =>
    planSchema(opened, await desiredSchema(spec, opened.target, { ...options, like: opened.session }), options),
  );
}

export async function planSchema(
  database: Database,
  desired: Schema,
  { online, ...filter }: PlanOptions,
): Promise<Plan> {
  const { provider, target, session, metaStore } = database;
  return planWithRows(provider, {
    desired,
    catalog: await metaStore.update(),
    target,
    session,
    online,
    filter: { ...filter, schemas: database.schemas ?? filter.schemas },
  });
}
