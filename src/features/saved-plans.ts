import { extname } from 'node:path';
import { hasTrait } from '../core/operation/traits.ts';
import { identifySubject, labelOf } from '../core/schema/identity.ts';
import { toEdits } from '../core/schema/operations/to-edit.ts';
import { Filter } from '../core/schema/filter.ts';
import { distinct } from '../planner/merge.ts';
import { isEmptyPlan, type Plan, type PlannedChange } from '../planner/plan.ts';
import type { DataCheck } from '../planner/step.ts';
import { indexBy } from '../support/collections.ts';
import { RefusalError, TrueupError } from '../support/errors.ts';
import { displayName, readText, replaceFile } from '../support/files.ts';
import { applySchema, type ApplyOptions } from './apply.ts';
import { withDatabase, type Database, type DatabaseSource } from '../providers/database.ts';
import { differences, fingerprintOf, inventoryOf, listLines, scopeOf } from './fingerprint.ts';
import { hiddenTriggerObstacles } from './hidden.ts';
import { asShown, planSchema, type PlanOptions } from './plan.ts';
import { unfinishedApply } from './recovery/interrupted.ts';
import { withRowsInline } from './saved-plans/inline-rows.ts';
import { planText, readPlan, type SavedPlan } from './saved-plans/file.ts';
import { desiredSchema, type Spec } from '../spec/spec.ts';
import { withRechecks } from './written-steps/rechecks.ts';

/** Plans, and saves the plan in `file` unless it has obstacles. */
export async function savePlan(
  source: DatabaseSource,
  spec: Spec,
  file: string,
  options: PlanOptions = {},
): Promise<Plan> {
  if (file === '-' || extname(file).toLowerCase() === '.sql') {
    throw new TrueupError('usage', '--out saves a plan in a YAML, XML or JSON file.', {
      hint: 'For the SQL, use --format sql and redirect the output.',
    });
  }
  const work = async (database: Database): Promise<Plan> => {
    const desired = await desiredSchema(spec, database.target, { ...options, like: database.session });
    const plan = await planSchema(database, desired, options);
    // The file keeps no hazard of a body, since the apply looks at the bodies as they are by then.
    const shown = await asShown(database, plan);
    if (shown.obstacles.length > 0) return shown;
    const scope = scopeOf(desired, options);
    const before = inventoryOf(database.metaStore.catalog, scope);
    const saved = { plan, before, after: await withRowsInline(desired, database), scope, online: options.online };
    await replaceFile(file, await planText(saved, file));
    return shown;
  };
  return withDatabase(source, work, options);
}

/** Performs exactly the saved steps. It does nothing if they have been, and refuses if the database is otherwise changed. */
export async function applySavedPlan(source: DatabaseSource, file: string, options: ApplyOptions = {}): Promise<Plan> {
  const text = await readText(file);
  const work = (database: Database): Promise<Plan> => {
    const saved = readPlan(text, displayName(file), database);
    const { include, exclude, schemas } = saved.scope;
    const settings = { ...options, include, exclude, schemas, online: saved.online };
    return applySchema(database, saved.after, settings, () => whatIsDue(database, saved, settings));
  };
  return withDatabase(source, work, options);
}

async function whatIsDue(database: Database, saved: SavedPlan, options: ApplyOptions): Promise<Plan> {
  const drift = differences(saved.before, inventoryOf(await database.metaStore.update(), saved.scope));
  if (drift.length === 0 && !saved.after.tables.some(({ rows }) => rows)) return guarded(database, saved.plan, options);
  const fresh = await planSchema(database, saved.after, options);
  if (isEmptyPlan(fresh)) return fresh;
  if (drift.length === 0 && hasRowStepsOf(fresh, saved.plan) && hasRowStepsOf(saved.plan, fresh)) {
    return guarded(database, withRowsOf(fresh, saved.plan), options);
  }
  if ((await mayBeHalfDone(database, saved, options)) && isPartOf(fresh, saved.plan))
    return withDoubtsOf(saved.plan, fresh);
  const how = drift.length > 0 ? drift : ['~ rows that the spec lists'];
  throw new RefusalError('schema-drift', `The database has changed since the plan was saved:\n${listLines(how)}`, {
    hint: 'Make a new plan, and review that.',
  });
}

/** A `using` that the saved plan took to be due stays so when an interrupted run is finished. */
function withDoubtsOf(saved: Plan, rest: Plan): Plan {
  const known = new Set(saved.steps.flatMap(({ checks }) => checks).map(({ refusal }) => refusal));
  const stays = ({ code, refusal }: DataCheck): boolean => code !== 'using-in-doubt' || known.has(refusal);
  return { ...rest, steps: rest.steps.map((step) => ({ ...step, checks: step.checks.filter(stays) })) };
}

/** The plan, with what stops this account, and the checks and hazards of the locks that version 1 did not take. */
async function guarded(database: Database, plan: Plan, options: ApplyOptions): Promise<Plan> {
  const steps = await withRechecks(database, plan.steps);
  const known = new Set(plan.steps.flatMap(({ hazards }) => hazards));
  const added = distinct(steps.flatMap(({ hazards }) => hazards).filter((hazard) => !known.has(hazard)));
  const changes = plan.changes.map((change) => {
    const own = added.filter(({ identity }) => (identity.table ?? identity.name) === change.identity.name);
    return { ...change, hazards: [...change.hazards, ...own] };
  });
  const obstacles = hiddenTriggerObstacles(plan, database.metaStore.catalog, new Filter(options));
  return { ...plan, steps, changes, hazards: [...plan.hazards, ...added], obstacles };
}

/** A file does not say which of its values were read from rows, but a fresh plan with the same row steps does. */
function withRowsOf(fresh: Plan, saved: Plan): Plan {
  const rowSteps = indexBy(
    fresh.steps.filter((step) => hasTrait(step, 'writes-rows')),
    ({ sql }) => JSON.stringify(sql),
  );
  const steps = saved.steps.map((step) => {
    const same = rowSteps.get(JSON.stringify(step.sql));
    return same?.sqlWithoutValues ? same : step;
  });
  return { ...saved, steps, changes: fresh.changes, changesWithoutValues: fresh.changesWithoutValues };
}

function hasRowStepsOf(plan: Plan, other: Plan): boolean {
  const known = new Set(plan.steps.map(({ sql }) => JSON.stringify(sql)));
  return other.steps.every((step) => !hasTrait(step, 'writes-rows') || known.has(JSON.stringify(step.sql)));
}

/** Whether a run of this plan can have stopped between two commits. */
async function mayBeHalfDone(database: Database, { plan, after }: SavedPlan, options: ApplyOptions): Promise<boolean> {
  if (database.execution.transactionalDdl) {
    return options.commitEvery !== undefined || plan.steps.some(({ transaction }) => transaction !== 'shared');
  }
  return (await unfinishedApply(database, database.metaStore.catalog))?.goal === fingerprintOf(after);
}

/** Whether `rest` changes only what `whole` does, or what a step of that makes for a while, and loses nothing more. */
function isPartOf(rest: Plan, whole: Plan): boolean {
  const known = new Set(whole.changes.flatMap(namesOf));
  const made = new Set(
    whole.steps
      .flatMap(({ operations }) => operations.flatMap((operation) => toEdits(operation, whole.server.provider)))
      .flatMap(({ action, subject }) => (action === 'create' ? labelOf(identifySubject(subject)) : [])),
  );
  const isPassing = ({ action, name }: PlannedChange): boolean => action === 'drop' && made.has(name);
  const isKnown = (change: PlannedChange): boolean =>
    (known.has(change.name) || isPassing(change)) && change.parts.every(isKnown);
  const losses = new Set(whole.hazards.filter(({ kind }) => kind === 'data-loss').map(({ object }) => object));
  return (
    rest.changes.every(isKnown) && rest.hazards.every(({ kind, object }) => kind !== 'data-loss' || losses.has(object))
  );
}

function namesOf({ name, parts }: PlannedChange): string[] {
  return [name, ...parts.flatMap(namesOf)];
}
