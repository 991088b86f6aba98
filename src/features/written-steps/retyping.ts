import { identify, identifySubject } from '../../core/schema/identity.ts';
import type { Gate } from '../../executor/gate.ts';
import { hazard } from '../../planner/hazard.ts';
import type { PlanStep } from '../../planner/plan.ts';
import type { DataCheck } from '../../planner/step.ts';
import { nameKey, type QualifiedName } from '../../core/schema/common.ts';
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
  const { session, provider, target, execution } = database;
  const catalog = await catalogIfReadable(database);
  const checks: DataCheck[] = [];
  for (const edit of edits) {
    const { table, object } = edit.subject;
    const assessor = catalog && new Assessor(database, catalog);
    const old = assessor?.columnOf(table, object.name);
    const plan = await assessor?.assess([toOperation(edit, target)], [edit]);
    if (plan) {
      const column = assessor?.columnOf(table, object.name);
      const own = checksFor(step, plan, database);
      checks.push(...((await execution.isLax?.(session)) ? withLocks(own, table, gate) : own));
      if (old && column) checks.push(...(execution.checkRetyping?.(table, old, column) ?? []));
    } else if (await exists(session, provider.rows.table(table))) {
      const reason = 'changes its type, and the values could not be checked';
      gate.admit({ hazards: [hazard('data-loss', identifySubject(edit.subject), reason)], obstacles: [] });
    }
  }
  return checks.map((check) => ({ ...check, at: 'step', optional: true }));
}

/** A plan leaves some late rows to the server to reject. In a lax session those need a lock too. */
function withLocks(checks: readonly DataCheck[], table: QualifiedName, gate: Gate): DataCheck[] {
  return checks.map((check) => {
    if (check.locks || !['values-damaged', 'null-values'].includes(check.code)) return check;
    const reason = 'locks the table, since in this mode the server would cut a value that is written meanwhile';
    gate.admit({ hazards: [hazard('blocks-reads', identify('table', table), reason)], obstacles: [] });
    return { ...check, locks: [{ table, mode: 'exclusive' }] };
  });
}
