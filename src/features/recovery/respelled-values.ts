import type { ServerOperation } from '../../core/operation/server-operation.ts';
import { identifySubject, uniqueNameOf } from '../../core/schema/identity.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import { findTable } from '../../planner/future-rows.ts';
import { convertedColumns, type PlanStep } from '../../planner/plan.ts';
import type { Attempt } from './rollback.ts';

/**
 * Notes the columns of which this statement is about to change a value's spelling, as when the text `1.10` becomes a
 * number. The old type would bring back another text, so a rollback must not convert them back.
 */
export async function noteRespelled(
  { database: { provider, session }, before, plan, provenance, respelled, ownValues }: Attempt,
  step: PlanStep,
  operations: readonly ServerOperation[],
): Promise<void> {
  const altered = operations
    .flatMap((operation) => (operation.type === 'ALTER_COLUMN' ? toEdits(operation) : []))
    .flatMap(({ subject }) => (subject.kind === 'column' ? subject : []));
  if (altered.length === 0) return;
  const { resolved, renames } = ownValues.planGoal();
  const computed = new Set(convertedColumns(plan).map(({ identity }) => uniqueNameOf(identity)));
  for (const subject of altered) {
    const { table, object } = subject;
    const id = uniqueNameOf(identifySubject(subject));
    const oldName = renames.oldPartName('column', table, object.name);
    const oldTable = findTable(before.schema, { ...table, name: renames.oldName(table) });
    const old = oldTable?.columns.find(({ name }) => name === oldName);
    const column = findTable(resolved, table)?.columns.find(({ name }) => name === object.name);
    const test = old && column && !computed.has(id) && provenance.respells(old, column, session);
    if (!test) continue;
    const values = `(SELECT ${provider.rows.identifier(object.name)} AS value FROM ${provider.rows.table(table)}) AS trueup_values`;
    const search = `SELECT 1 FROM ${values} WHERE value IS NOT NULL AND (${test}) LIMIT 1`;
    // Little can fail after the last step, so its table is not read for this.
    if (step === plan.steps.at(-1) || (await session.query(search)).length > 0) respelled.add(id);
  }
}
