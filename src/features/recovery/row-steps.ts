import type { Plan, PlannedChange } from '../../planner/plan.ts';

export function changesRows({ parts }: PlannedChange): boolean {
  return parts.some(({ identity }) => identity.kind === 'row' || identity.kind === 'rows');
}

/** The tables that were there before, and whose listed rows the plan changes. */
export function tablesWithChangedRows({ changes }: Plan): string[] {
  return changes.filter((change) => change.action !== 'create' && changesRows(change)).map(({ name }) => name);
}
