import { Gate, type HazardPolicy } from '../executor/gate.ts';
import { isEmptyPlan, type Plan, type PlanStep } from '../planner/plan.ts';
import { shownPlan, type Disclosure } from '../planner/shown-plan.ts';
import { sqlScript, type ScriptOptions } from '../providers/sql-script.ts';
import type { ServerInfo } from '../support/engines.ts';
import { exitCodeOfComparison, type ExitCode, type ReportOptions } from './exit-codes.ts';
import { planAsJson } from './plan-json.ts';
import { planAsMarkdown } from './plan-markdown.ts';
import { planAsText } from './plan-text.ts';
import { printScript } from './script.ts';
import { print, styleOf, warn } from './terminal.ts';

/** As text, it also says which losses of data the policy does not allow. */
export async function printPlan(plan: Plan, options: ReportOptions & Disclosure, policy?: HazardPolicy): Promise<void> {
  const { format = 'text' } = options;
  const shown = shownPlan(plan, options);
  shown.warnings.forEach(warn);
  if (format === 'text') return print(planAsText(shown, styleOf(process.stdout), new Gate(policy)));
  if (format === 'json') return print(planAsJson(shown));
  if (format === 'markdown') return print(planAsMarkdown(shown, await stepsAsSql(plan, plan.server, options)));
  for (const { message, queries = [] } of shown.obstacles) {
    warn([`This plan cannot be applied. ${message}`, ...queries].join('\n  '));
  }
  await printScript((script) => stepsAsSql(plan, plan.server, { ...options, ...script }));
}

export async function reportPlan(plan: Plan, options: ReportOptions & Disclosure): Promise<ExitCode> {
  await printPlan(plan, options);
  return exitCodeOfComparison(!isEmptyPlan(plan), options);
}

export function stepsAsSql(
  { steps }: { steps: readonly PlanStep[] },
  server: ServerInfo,
  options?: ScriptOptions,
): Promise<string> {
  return sqlScript(steps, server, { ...options, annotated: true });
}
