import type { PlanStep } from '../planner/plan.ts';
import { TrueupError } from '../support/errors.ts';
import { BodyWatch } from './body-watch.ts';
import { explainFailure, listSteps } from './failure.ts';
import { refuseObstacles } from './gate.ts';
import { checkInterruption } from './interruption.ts';
import { isIdle, proposalOf } from './job.ts';
import type { ExecutionTarget, ExecutorOptions, Job, Proposal, RunnerOptions } from './job.ts';
import { refuseOpenTransaction, withLock } from './lock.ts';
import { Review } from './review.ts';
import { Runner } from './runner.ts';

/**
 * The one way to change a database: review, confirmation, the lock, a second review, vetting, row checks, performing
 * and verification. Resolves to the plan that was performed.
 */
export async function execute<P extends Proposal>(
  database: ExecutionTarget,
  job: Job<P>,
  options: ExecutorOptions<P> = {},
): Promise<P> {
  const { session, execution, schemas } = database;
  // Steps that join the caller's transaction act wherever that does.
  const leave = session.inTransaction ? undefined : await execution.holdPlace?.(session, schemas);
  try {
    return await reviewAndPerform(database, job, options);
  } finally {
    // If this fails the connection is lost.
    await leave?.().catch(() => {});
  }
}

async function reviewAndPerform<P extends Proposal>(
  database: ExecutionTarget,
  job: Job<P>,
  options: ExecutorOptions<P>,
): Promise<P> {
  const { skip = [] } = job;
  const review = new Review(job, options, BodyWatch.of(database, job, options));
  if (options.dryRun) return review.show(await job.plan());
  if (!skip.includes('transaction')) refuseOpenTransaction(database);
  if (options.confirm ?? job.reviewsBeforeLock) {
    const plan = await review.admit(await job.plan());
    await checkInterruption(options.signal);
    if (!isIdle(plan)) await options.confirm?.(plan);
    else if (!(await hasWork(job))) return plan;
  } else if (!skip.includes('lock') && (await database.execution.locking.writesToLock?.(database.session))) {
    // Another apply may be halfway, so only an empty plan means anything.
    const plan = await job.plan().catch(() => undefined);
    if (plan && isIdle(plan) && !(await hasWork(job))) return review.admit(plan);
  }
  const work = (): Promise<P> => (job.subjobs ? performSubjobs : perform)(database, job, review, options);
  return skip.includes('lock') ? work() : withLock(database, options, work);
}

/** For steps that are already known, and that no plan could verify. */
export async function executeSteps(
  database: ExecutionTarget,
  steps: readonly PlanStep[],
  { skip = [], ...job }: Pick<Job, 'skip' | 'hooks' | 'remedy'>,
  options: RunnerOptions = {},
): Promise<void> {
  const plan = (): Promise<Proposal> => Promise.resolve(proposalOf(steps));
  await execute(database, { ...job, plan, skip: [...skip, 'verification'] }, withoutReview(options));
}

/** The row checks alone. It throws a `RefusalError` with what they find, changes nothing, and blocks no writer. */
export async function checkRows(database: ExecutionTarget, steps: readonly PlanStep[]): Promise<void> {
  if (steps.every(({ checks }) => checks.length === 0)) return;
  const runner = new Runner(database);
  await runner.attempt(async () => {
    // An engine that keeps its settings in the transaction needs one. On any other, to begin is to lock.
    if (database.execution.locking.limitTransaction) await runner.begin();
    await runner.checkRows(steps);
  });
}

async function performSubjobs<P extends Proposal>(
  database: ExecutionTarget,
  job: Job<P>,
  review: Review<P>,
  options: RunnerOptions,
): Promise<P> {
  const plan = await review.admit(await job.plan());
  // One subjob may drop what a later one creates again, so they are vetted together.
  if (!job.skip?.includes('vetting')) await database.execution.vet?.(plan.steps, database.session);
  for (const [piece, subjob] of [...(job.subjobs?.(plan) ?? [])].entries()) {
    const hooks = [...(subjob.hooks ?? []), { afterChanges: async () => review.bodies?.verify(piece) }];
    await execute(database, { ...subjob, hooks }, withoutReview(options));
  }
  return plan;
}

async function perform<P extends Proposal>(
  database: ExecutionTarget,
  job: Job<P>,
  review: Review<P>,
  options: RunnerOptions,
): Promise<P> {
  const { session, execution } = database;
  const { hooks = [], skip = [] } = job;
  const runner = new Runner(database, options, hooks, skip);
  let plan: P | undefined;
  let steps: readonly PlanStep[] = [];
  let announced = false;

  async function performPhase(whole: P, phase: Pick<Proposal, 'steps' | 'obstacles'>): Promise<void> {
    steps = phase.steps;
    // A phase that has begun to take effect has had its checks, which would now meet a changed schema.
    if (!steps.some((step) => runner.isDone(step))) {
      refuseObstacles(phase.obstacles);
      if (job.plansInTransaction) await runner.begin();
      if (!skip.includes('vetting')) await execution.vet?.(steps, session);
      if (!skip.includes('row-checks')) await runner.checkRows(steps);
    }
    if (!announced) for (const hook of hooks) await hook.beforeChanges?.(whole);
    announced = true;
    await runner.performAll(steps);
    if (job.phases) await runner.begin();
  }

  async function work(): Promise<P> {
    // Until something has taken effect, a retry starts afresh, since rows may have changed while nothing was held.
    if (!plan || !runner.hasChanged) {
      if (job.plansInTransaction) await runner.begin();
      plan = await review.admit(await job.plan());
      announced = false;
    }
    if (isIdle(plan)) return plan;
    for await (const phase of job.phases?.(plan) ?? [plan]) await performPhase(plan, phase);
    await review.bodies?.verify();
    for (const hook of hooks) await hook.afterChanges?.();
    if (!skip.includes('verification')) verify(await (job.remainder?.() ?? job.plan()));
    return plan;
  }

  const performed = await runner.attempt(work).catch(async (error: unknown) => {
    const failure = runner.failure(error, steps);
    let report = explainFailure(failure, job.remedy);
    for (const hook of hooks) report = (await hook.failed?.(failure, report)) ?? report;
    throw report;
  });
  for (const hook of hooks) await hook.succeeded?.();
  return performed;
}

/** For work that is part of something which has been reviewed already. */
function withoutReview(options: RunnerOptions): ExecutorOptions<Proposal> {
  return { ...options, onPlan: undefined, confirm: undefined, approved: undefined };
}

async function hasWork<P extends Proposal>({ hooks = [] }: Job<P>): Promise<boolean> {
  for (const hook of hooks) if (await hook.hasWork?.()) return true;
  return false;
}

function verify({ steps }: Proposal): void {
  if (steps.length === 0) return;
  const message = `The changes did not bring the database in line with the spec. A new plan would still run:`;
  throw new TrueupError('not-converged', `${message}\n${listSteps(steps, 300)}`, {
    hint: 'Compare these objects in the spec with what `trueup inspect` writes for them.',
  });
}
