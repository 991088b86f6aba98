import type { ApplyHook, ExecutorOptions } from '../executor/job.ts';
import { execute } from '../executor/pipeline.ts';
import type { Plan } from '../planner/plan.ts';
import { withoutStoredValues } from '../planner/shown-plan.ts';
import type { Schema } from '../core/schema/schema.ts';
import { withDatabase, type Database, type DatabaseSource } from '../providers/database.ts';
import { scopeOf } from './fingerprint.ts';
import { planSchema, type PlanOptions } from './plan.ts';
import { desiredSchema, type Spec } from '../spec/spec.ts';
import { rehearsal, type RehearsalOptions } from './recovery/rehearsal.ts';

export interface ApplyOptions extends Omit<PlanOptions, 'checkData'>, ExecutorOptions, RehearsalOptions {
  /** A folder in which to save, before any change, the old schema and every value that the plan would destroy. */
  readonly undoDir?: string;
}

/** Makes the database match the spec, and resolves to the plan that did it. A missing SQLite file is created. */
export async function apply(database: DatabaseSource, spec: Spec, options: ApplyOptions = {}): Promise<Plan> {
  const { showValues, onPlan, confirm } = options;
  const shown = (plan: Plan): Plan => (showValues ? plan : withoutStoredValues(plan));
  const settings: ApplyOptions = {
    ...options,
    onPlan: (plan) => onPlan?.(shown(plan)),
    confirm: confirm && ((plan) => confirm(shown(plan))),
  };
  const work = async (opened: Database): Promise<Plan> =>
    applySchema(opened, await desiredSchema(spec, opened.target, { ...options, like: opened.session }), settings);
  return shown(await withDatabase(database, work, { create: true, showValues }));
}

/** @internal `plan` gives the steps, where they are not to be planned afresh. */
export async function applySchema(
  database: Database,
  desired: Schema,
  options: ApplyOptions,
  plan?: () => Promise<Plan>,
): Promise<Plan> {
  const remainder = (): Promise<Plan> => planSchema(database, desired, options);
  const hooks = await hooksFor(database, desired, options);
  return execute(database, { plan: plan ?? remainder, plansInTransaction: true, remainder, hooks }, options);
}

async function hooksFor(database: Database, desired: Schema, options: ApplyOptions): Promise<ApplyHook<Plan>[]> {
  const scope = scopeOf(desired, { ...options, schemas: database.schemas ?? options.schemas });
  const { journal } = database.provider;
  const hooks: ApplyHook<Plan>[] = [];
  if (journal) {
    const { Recovery } = await import('./recovery/recovery.ts');
    hooks.push(rehearsal(database, options), new Recovery(journal, database, desired, scope, options));
  }
  const { undoDir } = options;
  if (undoDir !== undefined) {
    const { UndoRecorder } = await import('./undo/recorder.ts');
    const { SavedValues } = await import('./undo/values.ts');
    const replan = (): Promise<Plan> => planSchema(database, desired, options);
    const values = await SavedValues.of(database, options.signal);
    hooks.push(new UndoRecorder(values, desired, scope, { ...options, undoDir, replan }));
  }
  return hooks;
}
