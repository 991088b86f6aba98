import type { Gate } from '../../src/executor/gate.ts';
import type { Plan } from '../../src/planner/plan.ts';
import { planAsJson } from '../../src/report/plan-json.ts';
import { planAsText } from '../../src/report/plan-text.ts';
import { sqlScript } from '../../src/workflow/script.ts';
import { print, styleOf, warn } from './terminal.ts';

export const planFormats = ['text', 'sql', 'json'] as const;

export type PlanFormat = (typeof planFormats)[number];

export async function printPlan(plan: Plan, format: PlanFormat, gate?: Gate): Promise<void> {
  if (format === 'text') return printPlanText(plan, gate);
  plan.warnings.forEach(warn);
  if (format === 'json') return print(planAsJson(plan));
  for (const { message } of plan.obstacles) warn(`This plan cannot be applied. ${message}`);
  print(await sqlScript(plan.steps, plan.server, { annotated: true }));
}

export function printPlanText(plan: Plan, gate?: Gate): void {
  plan.warnings.forEach(warn);
  print(planAsText(plan, styleOf(process.stdout), gate));
}
