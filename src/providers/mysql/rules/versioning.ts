import { twice } from '../../../planner/data-checks.ts';
import { findOnBothSides } from '../../../planner/future-rows.ts';
import type { DataCheck, Obstacle, Work } from '../../../planner/step.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { damageTest } from '../checks/conversion.ts';
import { rejectsMisfits, rejectsNulls } from '../checks/enforced.ts';
import { isRetyped } from '../model/columns.ts';
import { fillsOf } from '../model/fills.ts';
import type { Context } from '../nodes.ts';
import { quoted } from '../syntax.ts';
import { opaqueText } from './steps.ts';

/** What protects a table's history when one of its columns is added (no `old`), dropped (no `column`) or changed. */
export function historyGuards(
  table: string,
  old: Column | undefined,
  column: Column | undefined,
  context: Context,
): Required<Pick<Work, 'checks' | 'obstacles'>> {
  const [live, desired] = findOnBothSides(table, context);
  const refuse = (reason: string): Obstacle => ({
    code: 'unsupported-change',
    message: `The table ${table} is system-versioned, and ${reason}.`,
    hint: 'Make this change by hand, with system_versioning_alter_history set.',
  });
  if (!live || !desired?.mysql?.systemVersioning) return { checks: [], obstacles: [] };
  const obstacles = [
    ...(hasPeriodColumns(table, context) ? [refuse('names the columns of its period')] : []),
    ...(column && fillsOf(table, context).has(column.name)
      ? [refuse(`computing ${column.name} would give each row a new version`)]
      : []),
  ];
  const endangered = live.mysql?.systemVersioning && old && !old.generated && mayAlterValues(old, column, context);
  if (!endangered) return { checks: [], obstacles };
  const make = (at: Context): DataCheck[] => [
    noHistory(live, `${table}.${old.name} cannot be ${column ? 'changed' : 'dropped'}`, at),
  ];
  // Online, a drop takes no lock. What it may then take from a late version is only the column that was let go.
  const once = column ? isEnforced(old, column, context) : context.online;
  return { checks: once ? make(context) : twice(live, context, make), obstacles };
}

/** Whether the server fails on a past version that the changed column would not keep. */
function isEnforced(old: Column, column: Column, context: Context): boolean {
  const keepsValues = !column.generated && (!isRetyped(old, column) || rejectsMisfits(old, column));
  return keepsValues && rejectsNulls(old, column, context);
}

/** The data checks see only the current rows. */
function mayAlterValues(old: Column, column: Column | undefined, { target }: Context): boolean {
  if (!column || column.generated || (column.notNull && !old.notNull) || (column.autoIncrement && !old.autoIncrement))
    return true;
  return isRetyped(old, column) && damageTest('value', old, column, capabilitiesOf(target.server)) !== undefined;
}

function hasPeriodColumns(table: string, context: Context): boolean {
  return opaqueText('table', table, '', context)?.includes('SYSTEM_TIME') === true;
}

export function noHistory(table: Table, refusal: string, { renames }: Context): DataCheck {
  const name = quoted(renames.oldName(table));
  return {
    code: 'history-lost',
    refusal,
    finding: ['of history would be lost or altered', 'of history would be lost or altered'],
    remedy: `This table is system-versioned. If its past may go, run DELETE HISTORY FROM ${name} first.`,
    from: `${name} FOR SYSTEM_TIME ALL`,
    where: 'row_end <= NOW(6)',
    keys: [{ label: 'until', sql: 'row_end' }],
  };
}
