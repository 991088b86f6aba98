import type { Plan, PlanStep } from '../../planner/plan.ts';

/** Whether it is the step that writes the rows which a spec lists. */
export function writesRows({ operations }: PlanStep): boolean {
  const writes = /^(?:INSERT|UPDATE|DELETE)\b/;
  return operations.some(
    (operation) => operation.type === 'RUN_SQL' && writes.test(operation.text('/SQL_P/SQL') ?? ''),
  );
}

/** The tables that were there before, and whose listed rows the plan changes. */
export function tablesWithChangedRows({ changes }: Plan): string[] {
  return changes
    .filter(({ action, parts }) => action !== 'create' && parts.some(({ kind }) => /^rows?$/.test(kind)))
    .map(({ name }) => name);
}
