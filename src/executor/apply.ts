import type { Plan, PlanStep } from '../planner/plan.ts';
import { RefusalError, TrueupError } from '../support/errors.ts';
import { explainFailure, listSteps } from './failure.ts';
import { Gate, type HazardPolicy } from './gate.ts';
import { preflight } from './preflight.ts';
import { Runner, type RunnerOptions, type Site } from './runner.ts';

export interface ExecutorOptions extends HazardPolicy, RunnerOptions {
  /** Called with the plan before anything is done with it. */
  readonly onPlan?: (plan: Plan) => void;
  /** Asked, with no lock held, of a plan that passed the gate. It throws to decline. */
  readonly confirm?: (plan: Plan) => Promise<void>;
}

/** Plans, gates, checks the data, performs and verifies. `plan` reads the database afresh each time that it is called. */
export async function applyPlanned(
  site: Site,
  plan: () => Promise<Plan>,
  options: ExecutorOptions = {},
): Promise<Plan> {
  const { session, execution } = site;
  const gate = new Gate(options);
  const review = (found: Plan): Plan => {
    options.onPlan?.(found);
    gate.admit(found);
    return found;
  };
  refuseOpenTransaction(site);
  const approved = options.confirm && review(await plan());
  if (approved?.steps.length === 0) return approved;
  if (approved) await options.confirm?.(approved);

  const runner = new Runner(site, options);
  const restore = await execution.prepare(session);
  let steps: readonly PlanStep[] = [];
  try {
    await runner.begin();
    const current = await plan();
    if (approved) refuseDrift(approved, current);
    else review(current);
    gate.admit(current);
    ({ steps } = current);
    await preflight(
      steps.flatMap((step) => step.checks),
      session,
      options.signal,
    );
    await runner.performAll(steps);
    if (steps.length > 0) verify(await plan());
    await runner.commit();
    return current;
  } catch (error) {
    await runner.rollback();
    throw explainFailure(error, runner, steps, 'Mend the cause, and run the same command to finish.');
  } finally {
    await restore().catch(() => {});
  }
}

export function refuseOpenTransaction({ session }: Site): void {
  if (!session.inTransaction) return;
  throw new TrueupError('transaction-open', 'The connection is in a transaction.', {
    hint: 'Commit it or roll it back first: changing a schema takes transactions of its own.',
  });
}

function refuseDrift(approved: Plan, current: Plan): void {
  const text = ({ steps }: Plan): string => JSON.stringify(steps.map((step) => step.sql));
  if (current.steps.length === 0 || text(current) === text(approved)) return;
  throw new RefusalError('schema-drift', 'The database changed while the plan was being confirmed.', {
    hint: 'Run the command again to see the new plan.',
  });
}

function verify({ steps }: Plan): void {
  if (steps.length === 0) return;
  const message = `The changes did not bring the database in line with the spec. A new plan would still run:`;
  throw new TrueupError('not-converged', `${message}\n${listSteps(steps, 300)}`, {
    hint: 'Compare these objects in the spec with what `trueup inspect` writes for them.',
  });
}
