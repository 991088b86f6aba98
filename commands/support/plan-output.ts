import { Flags } from '@oclif/core';
import type { Gate } from '../../src/executor/gate.ts';
import { isEmptyPlan, type Plan } from '../../src/planner/plan.ts';
import { planAsJson } from '../../src/report/plan-json.ts';
import { planAsMarkdown } from '../../src/report/plan-markdown.ts';
import { planAsText } from '../../src/report/plan-text.ts';
import { sqlScript } from '../../src/providers/sql-script.ts';
import { exitCodes, type ExitCode } from './command.ts';
import { print, styleOf, warn } from './terminal.ts';

const planFormats = ['text', 'sql', 'json', 'markdown'] as const;

export type PlanFormat = (typeof planFormats)[number];

export const planOutputFlags = {
  format: Flags.option({ options: planFormats, default: 'text' as const, summary: 'How to show the plan.' })(),
  'exit-code': Flags.boolean({ summary: 'Exit with 2 if there is anything to do.' }),
};

export async function printPlan(plan: Plan, format: PlanFormat, gate?: Gate): Promise<void> {
  if (format === 'text') return printPlanText(plan, gate);
  plan.warnings.forEach(warn);
  if (format === 'json') return print(planAsJson(plan));
  const script = await sqlScript(plan.steps, plan.server, { annotated: true });
  if (format === 'markdown') return print(planAsMarkdown(plan, script));
  for (const { message } of plan.obstacles) warn(`This plan cannot be applied. ${message}`);
  print(script);
}

export function printPlanText(plan: Plan, gate?: Gate): void {
  plan.warnings.forEach(warn);
  print(planAsText(plan, styleOf(process.stdout), gate));
}

export function exitCodeOf(plan: Plan, flags: { readonly 'exit-code': boolean }): ExitCode {
  return flags['exit-code'] && !isEmptyPlan(plan) ? exitCodes.differences : exitCodes.done;
}
