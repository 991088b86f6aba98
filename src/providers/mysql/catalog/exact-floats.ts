import type { Session } from '../../../core/connection/session.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import { runUnits, textOf } from '../execution/batch.ts';
import { defaultOf } from '../model/columns.ts';
import { canonicalDefault, constantOf } from '../model/defaults.ts';
import { qualified, quoted } from '../syntax.ts';
import { parseType } from '../types.ts';

const greatestFloat = 3.4028234663852886e38;

/** The server prints a FLOAT's default with six digits, and it may have more. */
export function mayBeRounded(column: Column): boolean {
  if (!column.default || !column.type.startsWith('float')) return false;
  return parseType(column.type).scale === undefined && Number(constantOf(defaultOf(column) ?? '') ?? 0) !== 0;
}

/** The tables, with the true defaults of such columns as far as the account may read them. */
export async function withExactFloats(session: Session, tables: readonly Table[]): Promise<readonly Table[]> {
  const unsure = tables.flatMap((table) => table.columns.filter(mayBeRounded).map((column) => ({ table, column })));
  if (unsure.length === 0) return tables;
  const outcomes = await runUnits(
    session,
    unsure.map(({ table, column }) => defaultQuery(table, column)),
  );
  const exact = new Map<Column, Column>();
  unsure.forEach(({ column }, at) => {
    const held = textOf(outcomes[at]?.rows?.[0]?.held);
    if (held) exact.set(column, withDefault(column, Math.fround(Number(held))));
  });
  return tables.map((table) => ({ ...table, columns: table.columns.map((column) => exact.get(column) ?? column) }));
}

/** DEFAULT() needs a row, which the outer join makes up. LIMIT keeps it apart, or a NOT NULL column's would be NULL. */
function defaultQuery(table: Table, column: Column): string {
  const name = quoted(column.name);
  // The table has no alias, since a session that holds locks may use it only by the name that it locked.
  const row = `SELECT ${name} FROM (SELECT 1) AS trueup_one LEFT JOIN ${qualified(table)} ON FALSE LIMIT 1`;
  return `SELECT DEFAULT(${name}) + 0e0 AS held FROM (${row}) AS made_up`;
}

/** Whether six digits are too few for the column's exact default. */
export function hasLongDefault(column: Column): boolean {
  const value = Number(constantOf(defaultOf(column) ?? ''));
  return mayBeRounded(column) && Math.fround(Number(value.toPrecision(6))) !== Math.fround(value);
}

/** With the fewest digits that give the same FLOAT. */
function withDefault(column: Column, value: number): Column {
  const isSame = (number: number): boolean => Math.fround(number) === value && Math.abs(number) <= greatestFloat;
  if (isSame(Number(constantOf(defaultOf(column) ?? '')))) return column;
  const shortest = [7, 8, 9].map((digits) => Number(value.toPrecision(digits))).find(isSame) ?? value;
  return { ...column, default: { sql: canonicalDefault(String(shortest), parseType(column.type)) ?? '' } };
}
