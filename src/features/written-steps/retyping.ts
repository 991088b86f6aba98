import { identifySubject } from '../../core/schema/identity.ts';
import type { Gate } from '../../executor/gate.ts';
import { hazard } from '../../planner/hazard.ts';
import type { PlanStep } from '../../planner/plan.ts';
import type { DataCheck } from '../../planner/step.ts';
import { nameKey } from '../../core/schema/common.ts';
import type { Edit, SubjectOf } from '../../core/schema/edit.ts';
import { toOperation } from '../../core/schema/operations/to-operation.ts';
import { indexBy } from '../../support/collections.ts';
import type { Database } from '../../providers/database.ts';
import { Assessor, catalogIfReadable } from './assessor.ts';
import { checksFor } from './rechecks.ts';
import { exists } from './writes.ts';

type Retyping = Edit & { readonly subject: SubjectOf<'column'> };

/** The changes of type among edits. Of two for one column, the later counts. */
export function retypings(edits: readonly Edit[]): Retyping[] {
  const columnOf = ({ subject }: Retyping): string => `${nameKey(subject.table)}.${subject.object.name}`;
  return [...indexBy(edits.filter(changesType), columnOf).values()];
}

/** With no `using`, which would say how to convert the values. */
function changesType(edit: Edit): edit is Retyping {
  const { subject } = edit;
  return (
    edit.action === 'alter' &&
    subject.kind === 'column' &&
    edit.attributes.includes('type') &&
    subject.object.using === undefined
  );
}

/**
 * The checks that a plan would have, for the columns as they are now, whatever earlier steps have made of them.
 * A change that cannot be checked counts as data loss.
 */
export async function checksOfRetyping(
  database: Database,
  step: PlanStep,
  edits: readonly Retyping[],
  gate: Gate,
): Promise<DataCheck[]> {
  const { session, provider, target } = database;
  const catalog = await catalogIfReadable(database);
  const checks: DataCheck[] = [];
  for (const edit of edits) {
    const { table } = edit.subject;
    const plan = catalog && (await new Assessor(database, catalog).assess([toOperation(edit, target)], [edit]));
    if (plan) checks.push(...checksFor(step, plan, database));
    else if (await exists(session, provider.rows.table(table))) {
      const reason = 'changes its type, and the values could not be checked';
      gate.admit({ hazards: [hazard('data-loss', identifySubject(edit.subject), reason)], obstacles: [] });
    }
  }
  return checks.map((check) => ({ ...check, at: 'step', optional: true }));
}
