import type { Forecast } from '../planner/bodies/forecast.ts';
import type { PlanStep } from '../planner/plan.ts';
import { breaksDependants, Gate, type HazardPolicy } from './gate.ts';
import type { ExecutionTarget, Job, Proposal } from './job.ts';

/** The operations that may take a name away, or give a table another shape. Most plans have none. */
const mayChangeNames =
  /^(?:DROP_|RENAME_|REBUILD_|RUN_SQL$|(?:ADD|ALTER)_(?:COLUMN|ATTRIBUTE)$|(?:ALTER|CREATE)_(?:VIEW|SQL_OBJECT)$)/;

/** Keeps a job from breaking the triggers, routines and views whose bodies the server does not track. */
export class BodyWatch {
  readonly #database: ExecutionTarget;
  readonly #policy: HazardPolicy;
  #forecast: Forecast | undefined;
  /** The steps that were forecast, in the pieces that commit one after another. */
  #pieces: readonly (readonly PlanStep[])[] = [];

  constructor(database: ExecutionTarget, policy: HazardPolicy = {}) {
    this.#database = database;
    this.#policy = policy;
  }

  static of(database: ExecutionTarget, { skip = [] }: Pick<Job, 'skip'>, policy: HazardPolicy): BodyWatch | undefined {
    const isVetted = !skip.includes('vetting') && !skip.includes('transaction');
    const isWatched = !skip.includes('gate') || (isVetted && database.execution.alwaysGuardsBodies);
    return isWatched ? new BodyWatch(database, policy) : undefined;
  }

  /** The plan, with a hazard for each body that works now and would fail once all the steps are done. */
  async assess<P extends Proposal & { readonly warnings?: readonly string[] }>(plan: P): Promise<P> {
    const { session, execution, schemas } = this.#database;
    this.#forecast = undefined;
    const isRisky = (step: PlanStep): boolean =>
      !step.createsOnly && step.operations.some(({ type }) => mayChangeNames.test(type));
    if (!plan.steps.some(isRisky)) return plan;
    const { forecast } = await import('../planner/bodies/forecast.ts');
    this.#forecast = await forecast({ session, rules: await execution.bodies(), schemas }, plan.steps);
    this.#pieces = (plan.pieces ?? [plan]).map(({ steps }) => steps);
    const { hazards = [], warnings = [] } = this.#forecast ?? {};
    if (hazards.length + warnings.length === 0) return plan;

    const marked = (steps: readonly PlanStep[]): PlanStep[] =>
      steps.map((step) => {
        const own = hazards.flatMap((found) => (found.step === step ? found.hazard : []));
        return own.length > 0 ? { ...step, hazards: [...step.hazards, ...own] } : step;
      });
    return {
      ...plan,
      steps: marked(plan.steps),
      hazards: [...plan.hazards, ...hazards.map(({ hazard }) => hazard)],
      ...(plan.pieces && { pieces: plan.pieces.map((piece) => ({ ...piece, steps: marked(piece.steps) })) }),
      ...(plan.warnings && { warnings: [...plan.warnings, ...warnings] }),
    };
  }

  /**
   * Looks at the bodies once a piece is performed, for what no text foretold. Where that cannot be rolled back, it
   * looks only if a step ran SQL that could not be read.
   */
  async verify(piece = 0): Promise<void> {
    const forecast = this.#forecast;
    if (!forecast?.changesNames(this.#pieces[piece] ?? [])) return;
    if (!this.#database.execution.transactionalDdl && !forecast.isUnsure) return;
    const gate = new Gate(this.#policy);
    const later = this.#pieces.slice(piece + 1).flat();
    const broken = await forecast.outcome(later, (hazard) => gate.refused([hazard]).length === 0);
    if (broken.length > 0) throw breaksDependants(broken);
  }
}
