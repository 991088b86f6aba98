import { isEmptyPlan, type Plan } from '../planner/plan.ts';

/** The plan for programs, as schemas/plan.json describes it. */
export function planAsData(plan: Plan): object {
  const { server, changes, hazards, obstacles, warnings, hints } = plan;
  const steps = plan.steps.map(({ sql, transaction, hazards }) => ({ sql, transaction, hazards }));
  return {
    version: 1,
    provider: server.provider,
    empty: isEmptyPlan(plan),
    changes,
    steps,
    hazards,
    obstacles,
    warnings,
    hints,
  };
}

export function planAsJson(plan: Plan): string {
  return `${JSON.stringify(planAsData(plan), undefined, 2)}\n`;
}
