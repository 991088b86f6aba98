import type { ApplyOptions } from '../features/apply.ts';
import { changeDatabase, changeTargets, hasWork, readTargets } from '../features/fleets/fleet.ts';
import type { ChangeOptions, FleetOptions, OneOrMany } from '../features/fleets/fleet.ts';
import { schemaByServer } from '../features/fleets/spec.ts';
import { previewSchema, planWhileLoading, type PlanOptions } from '../features/plan.ts';
import type { Plan } from '../planner/plan.ts';
import { TrueupError } from '../support/errors.ts';
import type { FileOptions, Settings, UrlOptions } from './settings.ts';

export interface PlanCall extends UrlOptions, FileOptions, PlanOptions, FleetOptions<Plan> {
  /** A file to save the plan in, unless it has obstacles. */
  readonly out?: string;
}

export interface ApplyCall
  extends Omit<PlanCall, 'out' | 'checkData'>, ChangeOptions<Plan>, Pick<ApplyOptions, 'undoDir' | 'rehearse'> {
  /** A saved plan to perform, in place of a spec. */
  readonly plan?: string;
}

/** A saved plan has settled these, so a call may not give them, and the config's are passed over. */
const SPEC_OPTIONS = ['files', 'include', 'exclude', 'schemas', 'online', 'variables', 'devUrl', 'each'] as const;

export async function plan(settings: Settings, call: PlanCall): Promise<OneOrMany<Plan>> {
  const options = settings.merge('plan', call);
  const targets = settings.targets(options, 'read');
  if (options.out !== undefined) {
    if (typeof targets !== 'string') throw servesOneDatabase('--out');
    const { savePlan } = await import('../features/saved-plans.ts');
    return savePlan(targets, await settings.loadSpec(options), options.out, options);
  }
  if (typeof targets === 'string') return planWhileLoading(targets, () => settings.loadSpec(options), options);
  const schemaFor = schemaByServer(await settings.loadSpec(options), options);
  return readTargets(targets, options, hasWork, async (database) =>
    previewSchema(database, await schemaFor(database), options),
  );
}

export async function apply(settings: Settings, call: ApplyCall): Promise<OneOrMany<Plan>> {
  if (call.plan !== undefined) return applySaved(settings, { ...call, plan: call.plan });
  const options = settings.merge('apply', call);
  const targets = settings.targets(options);
  if (options.undoDir !== undefined && typeof targets !== 'string') throw servesOneDatabase('--undo-dir');
  const schemaFor = schemaByServer(await settings.loadSpec(options), options);
  const { applySchema } = await import('../features/apply.ts');
  return changeTargets(targets, { ...options, create: true }, async (database, given) =>
    (given.dryRun ? previewSchema : applySchema)(database, await schemaFor(database), given),
  );
}

async function applySaved(settings: Settings, call: ApplyCall & { plan: string }): Promise<Plan> {
  const options = settings.merge('apply --plan', call);
  const [url, ...others] = settings.urls(options);
  if (others.length > 0) throw servesOneDatabase('--plan');
  if (SPEC_OPTIONS.some((name) => call[name] !== undefined)) {
    throw new TrueupError('usage', '--plan takes the place of a spec.', { hint: 'Name one or the other.' });
  }
  const { applySavedPlan } = await import('../features/saved-plans.ts');
  return changeDatabase(url, options, ({ session }, given) => applySavedPlan(session, options.plan, given));
}

function servesOneDatabase(flag: string): TrueupError {
  return new TrueupError('usage', `${flag} serves one database, and many were named.`, {
    hint: 'Name one with --url.',
  });
}
