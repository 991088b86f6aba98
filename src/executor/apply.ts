import { runsSameSql, type Plan, type PlanStep } from '../planner/plan.ts';
import { RefusalError, TrueupError } from '../support/errors.ts';
import { explainFailure, listSteps } from './failure.ts';
import { Gate, type HazardPolicy } from './gate.ts';
import { checkInterruption } from './interruption.ts';
import { refuseOpenTransaction, withLock } from './lock.ts';
import { preflight } from './preflight.ts';
import { Runner, type RunnerOptions, type ExecutionTarget, type StepHooks } from './runner.ts';

export interface ExecutorOptions extends HazardPolicy, RunnerOptions {
  /** Called with the plan before anything is done with it. */
  readonly onPlan?: (plan: Plan) => void;
  /** Asked, with no lock held, of a plan that passed the gate. It throws to decline. */
  readonly confirm?: (plan: Plan) => Promise<void>;
}

/** An apply that failed. Its last transaction is rolled back, and it still has the lock. */
export interface Failure {
  readonly error: unknown;
  readonly runner: Runner;
  readonly steps: readonly PlanStep[];
}

/** What accompanies an apply, under its lock. */
export interface ApplyHook {
  /** Gives the plan with what it has to add, such as a warning. */
  annotate?(plan: Plan): Plan;
  /** Whether an earlier apply left work to do, even if the plan that was just made is empty. */
  hasWork?(): Promise<boolean>;
  /** The data has passed its checks, and nothing is changed yet. After a retry it may be called again. */
  beforeChanges?(plan: Plan): Promise<void>;
  beforeStep?(behind: number): Promise<void>;
  around?: StepHooks['around'];
  /** The database matches the spec, for good. Also called after an empty plan. */
  succeeded?(): Promise<void>;
  /** Resolves to the error to report, given the one that would be. */
  failed?(failure: Failure, report: unknown): Promise<unknown>;
}

export interface Job {
  /** Reads the database afresh each time that it is called. */
  plan(): Promise<Plan>;
  /** What is left to do after the steps. By default, a new `plan`. */
  remainder?(): Promise<Plan>;
  readonly escorts?: readonly ApplyHook[];
}

/** Takes the lock, plans, gates, checks the data, performs and verifies. */
export async function applyPlanned(database: ExecutionTarget, job: Job, options: ExecutorOptions = {}): Promise<Plan> {
  const gate = new Gate(options);
  let shown: Plan | undefined;
  const review = (plan: Plan): Plan => {
    if (!shown) options.onPlan?.((job.escorts ?? []).reduce((all, escort) => escort.annotate?.(all) ?? all, plan));
    else refuseDrift(shown, plan);
    shown ??= plan;
    gate.admit(plan);
    return plan;
  };
  refuseOpenTransaction(database);
  if (options.confirm) {
    const plan = review(await job.plan());
    await checkInterruption(options.signal);
    if (plan.steps.length > 0) await options.confirm(plan);
    else if (!(await hasWork(job))) return plan;
  } else if (await database.execution.locking.writesToLock?.(database.session)) {
    // Another apply may be halfway, so only an empty plan means anything.
    const plan = await job.plan().catch(() => undefined);
    if (plan?.steps.length === 0 && !(await hasWork(job))) return review(plan);
  }
  return withLock(database, options, () => perform(database, job, review, options));
}

async function perform(
  database: ExecutionTarget,
  job: Job,
  review: (plan: Plan) => Plan,
  options: RunnerOptions,
): Promise<Plan> {
  const { escorts = [] } = job;
  const runner = new Runner(database, options);
  const beforeStep = async (behind: number): Promise<void> => {
    for (const escort of escorts) await escort.beforeStep?.(behind);
  };
  const around: StepHooks['around'] = (operations, send) =>
    escorts.reduce((inner, escort) => () => escort.around?.(operations, inner) ?? inner(), send)();
  let plan: Plan | undefined;
  const work = async (): Promise<Plan> => {
    // Until something has taken effect, a retry starts afresh, since rows may have changed while nothing was held.
    if (!plan || !runner.hasChanged) {
      await runner.begin();
      plan = review(await job.plan());
      const checks = plan.steps.flatMap((step) => step.checks);
      await database.execution.vet?.(plan.steps, database.session);
      await preflight(checks, database.session, options);
      if (plan.steps.length > 0) for (const escort of escorts) await escort.beforeChanges?.(plan);
    }
    await runner.performAll(plan.steps, { beforeStep, around });
    if (plan.steps.length > 0) verify(await (job.remainder?.() ?? job.plan()));
    return plan;
  };
  const applied = await runner.attempt(work).catch(async (error: unknown) => {
    const failure = { error, runner, steps: plan?.steps ?? [] };
    let report = explainFailure(error, runner, failure.steps, 'Mend the cause, and run the same command to finish.');
    for (const escort of escorts) report = (await escort.failed?.(failure, report)) ?? report;
    throw report;
  });
  for (const escort of escorts) await escort.succeeded?.();
  return applied;
}

async function hasWork({ escorts = [] }: Job): Promise<boolean> {
  for (const escort of escorts) if (await escort.hasWork?.()) return true;
  return false;
}

function refuseDrift(approved: Plan, current: Plan): void {
  if (current.steps.length === 0 || runsSameSql(current, approved)) return;
  throw new RefusalError('schema-drift', 'The database changed after the plan was shown.', {
    hint: 'Run the command again to see the new plan.',
  });
}

export function verify({ steps }: Plan): void {
  if (steps.length === 0) return;
  const message = `The changes did not bring the database in line with the spec. A new plan would still run:`;
  throw new TrueupError('not-converged', `${message}\n${listSteps(steps, 300)}`, {
    hint: 'Compare these objects in the spec with what `trueup inspect` writes for them.',
  });
}
