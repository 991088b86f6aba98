import { BodyWatch } from '../executor/body-watch.ts';
import { isEmptyPlan, type Plan } from '../planner/plan.ts';
import type { Catalog } from '../core/schema/catalog.ts';
import { Filter, type FilterOptions } from '../core/schema/filter.ts';
import { holdsAnything, type Schema } from '../core/schema/schema.ts';
import { select } from '../core/schema/selection.ts';
import { withDatabase, type Database, type DatabaseSource } from '../providers/database.ts';
import { hiddenTriggerObstacles } from './hidden.ts';
import { describeUnfinished, unfinishedApply } from './recovery/interrupted.ts';
import { otherSchemaWarnings } from '../planner/other-schemas.ts';
import { planWithRows } from '../planner/reference-data/plan-rows.ts';
import { withoutStoredValues, type Disclosure } from '../planner/shown-plan.ts';
import { desiredSchema, type Spec, type SpecOptions } from '../spec/spec.ts';

export interface PlanOptions extends FilterOptions, SpecOptions, Disclosure {
  /** Use only steps that block no reader or writer for long. Any other is an obstacle. */
  readonly online?: boolean;
  /** Also search the rows for what would stop the plan. What is found is an obstacle. */
  readonly checkData?: boolean;
}

/** What would make the database match the spec. It changes nothing. */
export async function plan(database: DatabaseSource, spec: Spec, options: PlanOptions = {}): Promise<Plan> {
  const work = async (opened: Database): Promise<Plan> =>
    previewSchema(opened, await desiredSchema(spec, opened.target, { ...options, like: opened.session }), options);
  const found = await withDatabase(database, work, options);
  return options.showValues ? found : withoutStoredValues(found);
}

/** @internal Like `plan`, but the server prints its catalog while the spec is parsed. The spec's errors still come first. */
export async function planWhileLoading(url: string, load: () => Promise<Spec>, options: PlanOptions): Promise<Plan> {
  let loading: Promise<Spec> | undefined;
  const spec = (): Promise<Spec> => (loading ??= load());
  const work = async (database: Database): Promise<Plan> => {
    const reading = database.metaStore.update();
    await Promise.allSettled([reading, spec()]);
    const desired = await desiredSchema(await spec(), database.target, { ...options, like: database.session });
    return asShown(database, await planCatalog(database, await reading, desired, options));
  };
  try {
    return await withDatabase(url, work, options);
  } catch (error) {
    await spec();
    throw error;
  }
}

/** A plan that is only shown, with the hazards that the pipeline would add to it. */
export async function previewSchema(database: Database, desired: Schema, options: PlanOptions): Promise<Plan> {
  return asShown(database, await planSchema(database, desired, options));
}

/** What this account cannot read stops only its own apply, and a plan is often made by one that may only read. */
export function asShown(database: Database, plan: Plan): Promise<Plan> {
  const unseen = plan.obstacles.filter(({ code }) => code === 'hidden-objects');
  return new BodyWatch(database).assess({
    ...plan,
    obstacles: plan.obstacles.filter((obstacle) => !unseen.includes(obstacle)),
    warnings: [...plan.warnings, ...unseen.map(({ message }) => `${message} Apply it with one that may.`)],
  });
}

export async function planSchema(database: Database, desired: Schema, options: PlanOptions): Promise<Plan> {
  return planCatalog(database, await database.metaStore.update(), desired, options);
}

async function planCatalog(
  database: Database,
  catalog: Catalog,
  desired: Schema,
  { online, checkData, ...filter }: PlanOptions,
): Promise<Plan> {
  const { provider, target, session } = database;
  const unfinished = await unfinishedApply(database, catalog);
  const schemas = database.schemas ?? filter.schemas;
  const keepsToSchema = !schemas?.length && !database.isScratch && provider.tenancy?.isChosen?.(session);
  const found = await planWithRows(provider, {
    desired,
    catalog,
    target,
    session,
    isScratch: database.isScratch,
    isWritten: true,
    online,
    filter: { ...filter, schemas },
    keepsToSchema,
  });
  const warnings = [
    ...(unfinished ? [describeUnfinished(unfinished)] : []),
    ...(isEmptyPlan(found) ? filterWarnings(filter, catalog, desired) : []),
    ...(keepsToSchema ? otherSchemaWarnings(desired, catalog) : []),
    ...found.warnings,
  ];
  const unseen = database.isScratch ? [] : hiddenTriggerObstacles(found, catalog, new Filter(filter));
  const plan = { ...found, warnings, obstacles: [...found.obstacles, ...unseen] };
  return checkData ? (await import('./check-data.ts')).withDataChecked(database, plan) : plan;
}

/** A mistyped filter would otherwise pass for a database that is up to date. */
function filterWarnings({ include = [], schemas = [] }: FilterOptions, catalog: Catalog, desired: Schema): string[] {
  const patterns = [...include, ...schemas];
  if (patterns.length === 0) return [];
  const filter = new Filter({ include, schemas }, catalog.defaultSchema);
  if ([desired, catalog.schema].some((schema) => holdsAnything(select(schema, filter)))) return [];
  return [`Nothing in the spec or the database passes the filters (${patterns.join(', ')}).`];
}
