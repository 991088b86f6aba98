import type { Session } from '../../../core/connection/session.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import { runUnits, textOf, type Row } from '../execution/batch.ts';
import { capabilitiesOf } from '../capabilities.ts';
import { withExactFloats } from './exact-floats.ts';
import { bytesPerCharacter, charsetIn } from '../model/collations.ts';
import { defaultOf } from '../model/columns.ts';
import { constantOf, isBareDefault } from '../model/defaults.ts';
import { probePrefix } from '../model/details.ts';
import { literal, quoted } from '../syntax.ts';
import { hasCollation, parseType, typeText } from '../types.ts';

const scratch = `${probePrefix}values`;

/** Whether the server may have put a `?` for what it could not print: an emoji, or bytes that are no text. */
export function mayBeMisprinted(column: Column): boolean {
  const value = defaultOf(column) ?? '';
  if (!/[?\uFFFD]/.test(column.type + value)) return false;
  const type = parseType(column.type);
  if (type.family === 'binary') return isBareDefault(value);
  return hasCollation(type) && bytesPerCharacter(charsetIn(column)) === 4 && (!!type.members || isBareDefault(value));
}

/**
 * Finds the true members and defaults of such columns, by having the server fill a temporary copy of each. The tables
 * are given with the names that they have on the server. `failed` hears of each column that could not be read.
 */
export async function withExactValues(
  session: Session,
  printed: readonly Table[],
  failed: (table: Table, column: Column) => void = () => {},
): Promise<readonly Table[]> {
  const tables = await withExactFloats(session, printed);
  const unsure = tables.flatMap((table) => table.columns.filter(mayBeMisprinted).map((column) => ({ table, column })));
  if (unsure.length === 0) return tables;
  const outcomes = await runUnits(session, [...unsure.map(({ table, column }) => statements(table, column)), drop]);
  const exact = new Map<Table, Map<Column, Column>>();
  unsure.forEach(({ table, column }, index) => {
    const rows = outcomes[index]?.rows;
    if (!rows) return failed(table, column);
    exact.set(table, (exact.get(table) ?? new Map<Column, Column>()).set(column, corrected(column, rows, session)));
  });
  return tables.map((table) => {
    const columns = exact.get(table);
    return columns ? { ...table, columns: table.columns.map((column) => columns.get(column) ?? column) } : table;
  });
}

const drop = `DROP TEMPORARY TABLE IF EXISTS ${scratch}`;

/** Row 0 holds the default, and the others each a member. */
function statements(table: Table, column: Column): string[] {
  const { family, members = [] } = parseType(column.type);
  const rows = members.map((_, index) => `(${index + 1}, ${family === 'set' ? 1n << BigInt(index) : index + 1})`);
  if (hasConstantDefault(column)) rows.push('(0, DEFAULT)');
  return [
    drop,
    `CREATE TEMPORARY TABLE ${scratch} (PRIMARY KEY (place)) SELECT 0 AS place, ${quoted(column.name)} AS held FROM ${quoted(table.name)} LIMIT 0`,
    `INSERT INTO ${scratch} (place, held) VALUES ${rows.join(', ')}`,
    `SELECT place, ${family === 'binary' ? 'HEX(held)' : 'CONVERT(held USING utf8mb4)'} AS held FROM ${scratch} ORDER BY place`,
  ];
}

function hasConstantDefault(column: Column): boolean {
  return constantOf(defaultOf(column) ?? '') !== undefined;
}

function corrected(column: Column, rows: readonly Row[], { server }: Session): Column {
  const type = parseType(column.type);
  const values = rows.map((row) => textOf(row.held));
  const value = hasConstantDefault(column) ? values.shift() : undefined;
  const result = type.members
    ? { ...column, type: typeText({ ...type, members: values }, capabilitiesOf(server)) }
    : column;
  if (value === undefined) return result;
  return { ...result, default: { sql: type.family === 'binary' ? `x'${value.toLowerCase()}'` : literal(value) } };
}
