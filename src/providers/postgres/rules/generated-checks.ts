import { rowsWhere } from '../../../planner/data-checks.ts';
import type { DataCheck } from '../../../planner/step.ts';
import { checkTwice } from '../checks/rows.ts';
import { parenthesized, quote } from '../syntax.ts';
import { isTestable } from './constraints.ts';
import type { Context } from './steps.ts';

/** A plain column can become a generated one only if that discards nothing. These belong to the step that drops its values. */
export function storedValuesKept(id: string, context: Context): DataCheck[] {
  const [live, node] = [context.live.get(id), context.desired.get(id)];
  if (live?.kind !== 'column' || node?.kind !== 'column') return [];
  const { table, object: to } = node.definition;
  if (live.definition.object.generated || !to.generated || to.using !== undefined) return [];
  const name = quote(to.name);
  const computed = `${parenthesized(to.generated.sql)}::${to.type}`;
  const isComputable =
    isTestable(node, context) &&
    context.desired.dependencies(node).every((other) => context.live.has(other) || !context.desired.has(other));
  const differs = isComputable ? ` AND ${name}::${to.type}::text IS DISTINCT FROM ${computed}::text` : '';
  return checkTwice(table, to.name, context, (rows) => ({
    code: 'values-damaged',
    refusal: `${rows.label}.${to.name} cannot become generated`,
    finding: ['hold a value that its expression may not give', 'holds a value that its expression may not give'],
    remedy: 'Fix the rows, or give the column `using: "NULL"` to say that its values may go.',
    ...rowsWhere(rows, `${name} IS NOT NULL${differs}`),
  }));
}
