import { noNulls, orAmbiguous, rowsWhere, twice, valuesSurvive } from '../../../planner/data-checks.ts';
import type { Rows } from '../../../planner/future-rows.ts';
import type { DataCheck } from '../../../planner/step.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { conversions } from '../conversions.ts';
import { defaultOf, isRetyped } from '../model/columns.ts';
import { fillsOf, type Fill } from '../model/fills.ts';
import { allIndexes } from '../model/indexes.ts';
import { ids, type Context } from '../nodes.ts';
import { literal, quoted, sameSql, usesAny } from '../syntax.ts';
import { integerRange, isNumeric, parseType } from '../types.ts';
import { fitsPartitions, passesCheck, staysUnique } from './constraints.ts';
import { changesClock, damageTest } from './conversion.ts';
import { rejectsMisfits, rejectsNulls } from './enforced.ts';
import { rowsAfter, rowsKeeping, rowsNow } from './rows.ts';

/** The numbers of warnings that say nothing of the data. */
const deprecations = [1287, 1681, 3719, 3778];

/** All that must hold of the rows for a column to be added (no `old`) or changed. */
export function columnChecks(table: Table, column: Column, old: Column | undefined, context: Context): DataCheck[] {
  const after = rowsAfter(table.name, context);
  if (!after) return [];
  const fill = fillsOf(table.name, context).get(column.name);
  const retyped = old !== undefined && isRetyped(old, column);
  const recomputed =
    fill !== undefined || (column.generated !== undefined && !sameSql(column.generated.sql, old?.generated?.sql));
  const mayBeNull = old ? !old.notNull || recomputed : recomputed || !(defaultOf(column) ?? column.autoIncrement);
  const checked = (isEnforced: boolean, make: (context: Context) => DataCheck[]): DataCheck[] =>
    isEnforced ? make(context) : twice(table, context, make);
  // The server gives each row a zero or an empty string for a required column with no value.
  const lacksValue = !old && !recomputed;
  const checksAnew = column.check !== undefined && (retyped || recomputed || !sameSql(column.check, old?.check));
  const { doubt } = context.hints.of(table, column.name);
  return [
    ...(old && doubt && column.using !== undefined
      ? twice(table, context, (at) => conversions.checkDoubt(table, old, column, doubt, at))
      : []),
    ...(column.notNull && mayBeNull
      ? checked(!lacksValue && rejectsNulls(old, column, context), (at) => hasValues(table, column, lacksValue, at))
      : []),
    ...(retyped || recomputed
      ? checked(fitIsEnforced(column, old, fill), (at) => valuesFit(table, column, old, fill, at))
      : []),
    ...(old && column.mysql?.srid !== undefined && column.mysql.srid !== old.mysql?.srid
      ? [sridMatches(column, after)]
      : []),
    ...(fill ? [evaluatesCleanly(column, after)] : []),
    ...(old && !old.generated && column.generated
      ? twice(table, context, (at) => [valuesEqualExpression(column, rowsKeeping(table, old, at) ?? after)])
      : []),
    ...(old?.autoIncrement && column.autoIncrement && retyped ? counterFits(table, column, context) : []),
    ...(checksAnew ? passesCheck(table.name, { sql: column.check }, context) : []),
    ...(old && (retyped || recomputed) ? constraintsOn(table, column, context) : []),
  ];
}

function hasValues(table: Table, column: Column, lacksValue: boolean, context: Context): DataCheck[] {
  const rows = (lacksValue ? rowsNow : rowsAfter)(table.name, context);
  if (!rows) return [];
  const check = noNulls(rows, column.name);
  return [lacksValue ? { ...check, where: 'TRUE', findsAll: true } : check];
}

/** Whether the statement that stores the values fails on each that `valuesFit` would find. */
function fitIsEnforced(column: Column, old: Column | undefined, fill: Fill | undefined): boolean {
  // What an expression gives is stored as the application's own values are, and only has to fit.
  if (column.generated || (fill && !fill.swaps)) return true;
  if (old && !fill) return rejectsMisfits(old, column);
  return isNumeric(parseType(column.type)) && (!old || (column.using !== undefined && fill?.value === column.using));
}

function valuesFit(
  table: Table,
  column: Column,
  old: Column | undefined,
  fill: Fill | undefined,
  context: Context,
): DataCheck[] {
  const [now, after] = [rowsNow(table.name, context), rowsAfter(table.name, context)];
  if (!now || !after) return [];
  const has = capabilitiesOf(context.target.server);
  const fits = (rows: Rows, value: string, from?: Column): DataCheck[] => {
    const damaged = damageTest(value, from, column, has);
    if (!damaged) return [];
    const check = valuesSurvive(rows, column, damaged);
    if (!from) return [{ ...check, remedy: 'Change the expression, so that the type holds its values.' }];
    if (changesClock(parseType(from.type), parseType(column.type))) return [orAmbiguous(check)];
    if (from.type !== column.type) return [check];
    const refusal = `${rows.label}.${column.name} cannot take the collation ${column.collation}`;
    const remedy = 'Fix the rows, convert them with `using`, or choose a character set that holds them.';
    return [{ ...check, refusal, remedy }];
  };
  const name = quoted(column.name);
  if (column.generated) return fits(after, `(${column.generated.sql})`);
  const converted = column.using !== undefined;
  return [
    ...(converted ? fits(now, `(${column.using})`) : old ? fits(now, name, old) : []),
    // The future rows are not cut to length, and so show what the backfill gives.
    ...(fill?.backfill === undefined ? [] : fits(after, name)),
  ];
}

function sridMatches({ name, mysql }: Column, rows: Rows): DataCheck {
  return {
    code: 'values-damaged',
    refusal: `${rows.label}.${name} cannot take the SRID ${mysql?.srid}`,
    finding: ['hold a value in another reference system', 'holds a value in another reference system'],
    remedy: 'Convert the rows first, with ST_Transform or ST_SRID.',
    ...rowsWhere(rows, `ST_SRID(${quoted(name)}) <> ${Number(mysql?.srid)}`),
  };
}

/** What is only a warning in a query, such as a CAST that fails, is an error in the UPDATE that fills the column. */
function evaluatesCleanly({ name }: Column, rows: Rows): DataCheck {
  return {
    code: 'expression-fails',
    refusal: `${rows.label}.${name} cannot be computed`,
    finding: ['make its expression fail', 'or more make its expression fail'],
    remedy: 'Fix the rows, or have the expression handle them.',
    before: [
      'SET @trueup_state = NULL, SESSION sql_notes = 0',
      `SELECT MAX(LENGTH(${quoted(name)})) FROM ${rows.from}`,
      'GET DIAGNOSTICS CONDITION 1 @trueup_state = MYSQL_ERRNO, @trueup_warning = MESSAGE_TEXT',
    ],
    after: ['SET SESSION sql_notes = DEFAULT'],
    from: '(SELECT 1 AS one) AS trueup_warnings',
    where: `@trueup_state NOT IN (${deprecations.join(', ')})`,
    keys: [{ label: 'the server says', sql: '@trueup_warning' }],
  };
}

function valuesEqualExpression(column: Column, rows: Rows): DataCheck {
  const { name, generated, collation } = column;
  // As the column would hold them, and byte for byte, since a collation may take 'A' for 'a'.
  const held = (sql: string): string => {
    const stored = rows.syntax.stored(sql, column, undefined);
    return collation === undefined ? stored : `CAST(${stored} AS BINARY)`;
  };
  const value = quoted(name);
  return {
    code: 'values-damaged',
    refusal: `${rows.label}.${name} cannot become a generated column`,
    finding: ['hold a value that its expression would replace', 'holds a value that its expression would replace'],
    remedy: 'Give the generated column another name, or first set the old values to NULL.',
    ...rowsWhere(rows, `${value} IS NOT NULL AND NOT (${held(value)} <=> ${held(`(${generated?.sql})`)})`),
  };
}

/** The counter may be far above the greatest value that is left. */
function counterFits(table: Table, column: Column, { renames }: Context): DataCheck[] {
  const greatest = integerRange(parseType(column.type))?.[1];
  if (greatest === undefined) return [];
  const condition = `table_schema = DATABASE() AND table_name = ${literal(renames.oldName(table))}`;
  return [
    {
      code: 'counter-out-of-range',
      refusal: `${table.name}.${column.name} cannot become ${column.type}`,
      finding: ['of its counter are beyond that', 'of its counter is beyond that'],
      counts: 'value',
      remedy: 'Use a wider type, or lower AUTO_INCREMENT if used numbers may be given out again.',
      from: `(SELECT auto_increment AS next_value FROM information_schema.tables WHERE ${condition}) AS trueup_counter`,
      where: `next_value - 1 > ${greatest}`,
      keys: [{ label: 'AUTO_INCREMENT', sql: 'next_value' }],
    },
  ];
}

/** Keys and checks that stay as they are, and that the new values or collation may still break. */
function constraintsOn(table: Table, { name }: Column, context: Context): DataCheck[] {
  const affected = new Set([name.toLowerCase()]);
  const uses = (sql: string | undefined): boolean => usesAny(sql, affected);
  for (const column of table.columns) if (uses(column.generated?.sql)) affected.add(column.name.toLowerCase());
  const stays = (id: string): boolean => !context.changes.has(id);
  return [
    ...allIndexes(table)
      .filter((index) => stays(ids.index(table.name, index.name)))
      .filter(({ columns }) => columns.some((part) => affected.has(part.name?.toLowerCase() ?? '') || uses(part.sql)))
      .flatMap((index) => staysUnique(table.name, index, context)),
    ...table.checks
      .filter((check) => stays(ids.check(table.name, check.name ?? '')) && uses(check.sql))
      .flatMap((check) => passesCheck(table.name, check, context)),
    ...(uses(table.mysql?.partitionBy) ? fitsPartitions(table, context) : []),
  ];
}
