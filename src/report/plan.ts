import { Gate, type HazardPolicy } from '../executor/gate.ts';
import { isEmptyPlan, type Plan, type PlanStep } from '../planner/plan.ts';
import { sqlScript } from '../providers/sql-script.ts';
import type { ServerInfo } from '../support/engines.ts';
import { exitCodeOfComparison, type ExitCode, type ReportOptions } from './exit-codes.ts';
import { planAsJson } from './plan-json.ts';
import { planAsMarkdown } from './plan-markdown.ts';
import { planAsText } from './plan-text.ts';
import { print, styleOf, warn } from './terminal.ts';

/** As text, it also says which losses of data the policy does not allow. */
export async function printPlan(plan: Plan, format = 'text', policy?: HazardPolicy): Promise<void> {
  plan.warnings.forEach(warn);
  if (format === 'text') return print(planAsText(plan, styleOf(process.stdout), new Gate(policy)));
  if (format === 'json') return print(planAsJson(plan));
  const script = await stepsAsSql(plan, plan.server);
  if (format === 'markdown') return print(planAsMarkdown(plan, script));
  for (const { message } of plan.obstacles) warn(`This plan cannot be applied. ${message}`);
  print(script);
}

export async function reportPlan(plan: Plan, options: ReportOptions): Promise<ExitCode> {
  await printPlan(plan, options.format);
  return exitCodeOfComparison(!isEmptyPlan(plan), options);
}

export function stepsAsSql({ steps }: { steps: readonly PlanStep[] }, server: ServerInfo): Promise<string> {
  return sqlScript(steps, server, { annotated: true });
}
