import type { PlanRequest } from '../comparison.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import type { Plan } from '../plan.ts';
import { makePlan } from '../planner.ts';
import type { PlacedStep, Planning } from '../rule.ts';
import type { DataCheck } from '../step.ts';
import type { RowRules } from '../row-rules.ts';
import { nameKey } from '../../core/schema/common.ts';
import { runSql } from '../../core/schema/operations/statements.ts';
import { cascadeGuards } from './cascade-guards.ts';
import { findRowChanges, type Findings } from './find-changes.ts';
import { ForeignKeys } from './foreign-keys.ts';
import { parentsFirst } from './order-rows.ts';
import { hazardsOf, withRows } from './outline-rows.ts';
import { writtenRows } from './row-changes.ts';
import { rowStatements } from './row-statements.ts';

/** The plan for a schema, with one more step for the rows that its tables list. */
export async function planWithRows(
  { planning, rows: rules }: { readonly planning: Planning; readonly rows: RowRules },
  given: Omit<PlanRequest, 'planning'>,
): Promise<Plan> {
  const request = { ...given, planning };
  if (!request.desired.tables.some((table) => table.rows)) return makePlan(request);
  let findings: Findings = { changes: [], warnings: [] };
  /** By the first operation of its step, which sorting and merging leave as it is. */
  const sqlWithoutValues = new Map<ServerOperation | undefined, string[]>();
  const readsStoredRows = request.session !== undefined && !request.isScratch;
  let firstWrite: ServerOperation | undefined;
  const parents = new Set<string>();
  const needsRows = ({ parent }: DataCheck): boolean => parent !== undefined && parents.has(nameKey(parent));
  // A check at its own step comes after the rows, and may be all that guards a key added unchecked.
  const stillHolds = (check: DataCheck): boolean => !needsRows(check) || (rules.enforcesKeys && check.at === 'step');

  const plan = await makePlan(request, async (comparison) => {
    const { context } = comparison;
    const foreignKeys = new ForeignKeys(context.schemas.desired);
    findings = await findRowChanges(request, comparison, foreignKeys, rules);
    if (findings.changes.length === 0) return undefined;
    const all = parentsFirst(findings.changes, foreignKeys);
    for (const { table } of all.map(({ reference }) => reference)) {
      for (const { parent } of [...foreignKeys.to(table), ...foreignKeys.from(table)]) parents.add(nameKey(parent));
    }
    const statements = (namesStored: boolean): string[] => [
      ...(rules.opening ?? []),
      ...rowStatements(all, foreignKeys, namesStored),
      ...(rules.closing ?? []),
    ];
    const rowStep: PlacedStep = {
      operations: statements(true).map((sql) =>
        runSql(sql, context.target, { trait: rules.opening?.includes(sql) ? 'begins-transaction' : 'writes-rows' }),
      ),
      hazards: all.flatMap(hazardsOf),
      checks: await cascadeGuards(all, foreignKeys, comparison, request.session),
    };
    if (readsStoredRows && all.some(({ deletes }) => deletes.length > 0))
      sqlWithoutValues.set(rowStep.operations[0], statements(false));
    [firstWrite] = rowStep.operations;
    return (steps) => {
      const late = rules.enforcesKeys ? stepsThatWait(steps, needsRows) : new Set<PlacedStep>();
      return [...steps.filter((step) => !late.has(step)), rowStep, ...late];
    };
  });

  return {
    ...plan,
    // Orphans cannot be told before the rows are written. The server, or the executor before COMMIT, finds those left.
    steps: plan.steps.map((step) => ({
      ...step,
      checks: step.checks.filter(stillHolds),
      sqlWithoutValues: sqlWithoutValues.get(step.operations[0]),
      ...(firstWrite &&
        step.operations[0] === firstWrite && { referenceRows: () => findings.changes.map(writtenRows) }),
    })),
    changes: withRows(plan.changes, findings.changes),
    ...(readsStoredRows && { changesWithoutValues: withRows(plan.changes, findings.changes, false) }),
    warnings: [...plan.warnings, ...findings.warnings],
  };
}

/** The steps that add a foreign key which stored rows can meet only once the listed ones are written. */
function stepsThatWait(steps: readonly PlacedStep[], needsRows: (check: DataCheck) => boolean): Set<PlacedStep> {
  const keys = new Set<string | undefined>();
  const late = new Set<PlacedStep>();
  for (const step of steps) {
    const node = step.change?.to;
    // The step that drops the old form of a key comes before the one with the check, and so stays where it is.
    if (node?.identity.kind === 'foreignKey' && step.checks?.some(needsRows)) keys.add(node.id);
    if (node && (keys.has(node.id) || keys.has(node.parent))) late.add(step);
  }
  return late;
}
