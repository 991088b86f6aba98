import { futureRows, presentRows, type Rows, type RowSyntax } from '../../../planner/future-rows.ts';
import type { Column, Table } from '../../../core/schema/table.ts';
import { capabilitiesOf, type Capabilities } from '../capabilities.ts';
import { charsetOf, serverEncoding } from '../model/collations.ts';
import { isRetyped } from '../model/columns.ts';
import type { Context } from '../nodes.ts';
import { qualified, quoted } from '../syntax.ts';
import { parseType } from '../types.ts';

export function rowSyntax({ target }: Context): RowSyntax {
  const has = capabilitiesOf(target.server);
  return { identifier: quoted, table: qualified, stored: (value, to, from) => stored(value, to, from, has) };
}

export function rowsNow(table: string, context: Context): Rows | undefined {
  return presentRows({ name: table }, context, rowSyntax(context));
}

export function rowsAfter(table: string, context: Context): Rows | undefined {
  return futureRows({ name: table }, context, rowSyntax(context));
}

/** The future rows, but with one column as it is now. */
export function rowsKeeping(table: Table, kept: Column, context: Context): Rows | undefined {
  const columns = table.columns.map((column) => (column.name === kept.name ? kept : column));
  const desired = { ...context.schemas.desired, tables: [{ ...table, columns }] };
  return rowsAfter(table.name, { ...context, schemas: { ...context.schemas, desired } });
}

function stored(given: string, to: Column, from: Column | undefined, has: Capabilities): string {
  if (given === 'NULL' || (from && !isRetyped(from, to))) return given;
  // A check must not use up a sequence, and its values would be distinct.
  if (/\b(?:nextval\s*\(|next\s+value\s+for\b)/i.test(given)) return 'UUID_SHORT()';
  const { name, family, size = 0, scale = 0 } = parseType(to.type);
  const value = from && parseType(from.type).members ? `CONCAT(${given})` : given;
  if (to.collation !== undefined) {
    return `CONVERT(${value} USING ${serverEncoding(charsetOf(to.collation), has)}) COLLATE ${serverEncoding(to.collation, has)}`;
  }
  if (family === 'integer' || family === 'decimal') return `CAST(${value} AS DECIMAL(65,${scale}))`;
  if (family === 'date') return `CAST(${value} AS ${name === 'date' ? 'DATE' : `DATETIME(${size})`})`;
  if (family === 'time') return `CAST(${value} AS TIME(${size}))`;
  return family === 'float' ? `(${value} + 0e0)` : family === 'binary' ? `CAST(${value} AS BINARY)` : value;
}
