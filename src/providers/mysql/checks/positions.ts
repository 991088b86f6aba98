import type { QualifiedName } from '../../../core/schema/common.ts';
import type { Column } from '../../../core/schema/table.ts';
import { repeated } from '../../../planner/data-checks.ts';
import type { DataCheck } from '../../../planner/step.ts';
import { literal, qualified, quoted } from '../syntax.ts';
import { isNumeric, parseType } from '../types.ts';

/**
 * Between a number and an ENUM or a SET, ALTER TABLE goes by position. A plan converts such values itself, but a
 * statement that is run as written keeps only those that equal their position.
 */
export function checkPositions(table: QualifiedName, old: Column, column: Column): DataCheck[] {
  const isKept = sameByPosition(old, column);
  if (!isKept) return [];
  const value = quoted(old.name);
  const check: DataCheck = {
    code: 'values-damaged',
    refusal: `${table.name}.${old.name} cannot become ${column.type} in one statement`,
    finding: ['hold a value that would be converted by position', 'holds a value that would be converted by position'],
    remedy: 'Change the column to a varchar first, and then to its new type.',
    from: qualified(table),
    where: `${value} IS NOT NULL AND NOT (${isKept})`,
    keys: [{ label: old.name, sql: value }],
  };
  return [repeated(check, table)];
}

function sameByPosition(old: Column, column: Column): string | undefined {
  const [from, to, value] = [parseType(old.type), parseType(column.type), quoted(old.name)];
  if (from.members && isNumeric(to)) return `${value} + 0 <=> CONCAT(${value}) + 0e0`;
  if (!to.members || !isNumeric(from)) return undefined;
  const stored = `${to.family === 'set' ? 'MAKE_SET' : 'ELT'}(${value}, ${to.members.map(literal).join(', ')})`;
  return `CAST(${stored} AS BINARY) <=> CAST(${value} + 0 AS BINARY)`;
}
