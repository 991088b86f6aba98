import { findTable } from '../../../planner/future-rows.ts';
import type { Schema } from '../../../core/schema/schema.ts';
import type { Column, Table } from '../../../core/schema/table.ts';

/** The invisible primary key that MySQL gives a table which has none. */
function generatedKey({ columns: [first], primaryKey }: Table): Column | undefined {
  const isKey = primaryKey?.columns.length === 1 && primaryKey.columns[0]?.name === first?.name;
  return isKey && first?.name === 'my_row_id' && first.autoIncrement && first.mysql?.invisible ? first : undefined;
}

/** The spec's tables, where each that still has no primary key keeps the one that the server gave it. */
export function keepGeneratedKeys(tables: readonly Table[], live: Schema): Table[] {
  return tables.map((table) => {
    const found = table.primaryKey ? undefined : findTable(live, table);
    const key = found && generatedKey(found);
    if (!key || table.columns.some(({ name, autoIncrement }) => name === key.name || autoIncrement)) return table;
    return { ...table, columns: [key, ...table.columns], primaryKey: found.primaryKey };
  });
}
