import { modify } from '../../core/operation/modifiers.ts';
import type { ServerOperation } from '../../core/operation/server-operation.ts';
import type { PlacedStep } from '../../planner/rule.ts';
import type { Work } from '../../planner/step.ts';
import { toEdits } from '../../core/schema/operations/to-edit.ts';
import type { PostgresNode } from './nodes.ts';

/** The server sorts these clauses of one statement into an order that suits them, whichever way they are written. */
const joinable = new Set(['type', 'default', 'notNull']);

function kindOfClause(operation: ServerOperation): string | undefined {
  if (operation.type !== 'ALTER_COLUMN')
    return operation.type === 'ADD_COLUMN' || operation.type === 'DROP_COLUMN' ? operation.type : undefined;
  const [edit] = toEdits(operation);
  return edit?.action === 'alter' && edit.attributes.every((attribute) => joinable.has(attribute))
    ? operation.type
    : undefined;
}

/** Changes to one table's columns share a statement, so that the table is rewritten once. */
export function merge(steps: readonly PlacedStep<PostgresNode>[]): Work[] {
  // Nothing of the same table comes before these, and between two clauses they would part them.
  const clearsWay = ({ operations }: Work): boolean =>
    operations.length > 0 && operations.every(({ type }) => type === 'DROP_CONSTRAINT' || type === 'DROP_INDEX');
  const operations = steps
    .toSorted((a, b) => Number(clearsWay(b)) - Number(clearsWay(a)))
    .flatMap((step) => step.operations);
  const kinds = operations.map(kindOfClause);
  operations.forEach((operation, index) => {
    if (kinds[index] !== undefined && kinds[index] === kinds[index - 1]) modify(operation, { joinsPrevious: true });
  });
  return [{ operations }];
}
