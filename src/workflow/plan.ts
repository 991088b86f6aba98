import type { Plan } from '../planner/plan.ts';
import type { FilterOptions } from '../schema/filter.ts';
import type { Schema } from '../schema/schema.ts';
import { withDatabase, type Database, type DatabaseSource } from './database.ts';
import { describeUnfinished, unfinishedApply } from './recovery/interrupted.ts';
import { planWithRows } from './reference-data/plan-rows.ts';
import { desiredSchema, type Spec, type SpecOptions } from './spec.ts';

export interface PlanOptions extends FilterOptions, SpecOptions {
  /** Use only steps that block no reader or writer for long. Any other is an obstacle. */
  readonly online?: boolean;
  /** Also search the rows for what would stop the plan. What is found is an obstacle. */
  readonly checkData?: boolean;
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
  { online, checkData, ...filter }: PlanOptions,
): Promise<Plan> {
  const { provider, target, session, metaStore } = database;
  const catalog = await metaStore.update();
  const unfinished = await unfinishedApply(database, catalog);
  const found = await planWithRows(provider, {
    desired,
    catalog,
    target,
    session,
    online,
    filter: { ...filter, schemas: database.schemas ?? filter.schemas },
  });
  const plan = unfinished ? { ...found, warnings: [describeUnfinished(unfinished), ...found.warnings] } : found;
  return checkData ? (await import('./check-data.ts')).withDataChecked(database, plan) : plan;
}
