import type { Schema } from '../../core/schema/schema.ts';
import type { Table } from '../../core/schema/table.ts';
import type { Database } from '../../providers/database.ts';
import { listedRows } from '../../planner/reference-data/listed-rows.ts';

/** With the rows of each file written in, for a schema that will be used where the files are not. */
export async function withRowsInline(schema: Schema, { provider, metaStore }: Database): Promise<Schema> {
  if (schema.tables.every(({ rows }) => rows?.file === undefined)) return schema;
  const resolved = provider.planning.resolve(schema, metaStore.catalog);
  const inlined = async (table: Table): Promise<Table> => {
    if (table.rows?.file === undefined) return table;
    const namesakes = resolved.tables.filter(({ name }) => name.toLowerCase() === table.name.toLowerCase());
    const typed = namesakes.find((each) => each.schema === table.schema) ?? namesakes[0] ?? table;
    // Only in a file does an empty field stand for NULL.
    const texts = new Set(
      typed.columns
        .filter((column) => provider.rows.column(column, typed, resolved).isText)
        .map(({ name }) => name.toLowerCase()),
    );
    const values = (await listedRows(table, table.rows)).map(({ cells, position }) =>
      cells.map(
        ([name, text]) => [name, text === '' && position && !texts.has(name.toLowerCase()) ? null : text] as const,
      ),
    );
    return { ...table, rows: { ...table.rows, file: undefined, encoding: undefined, values } };
  };
  return { ...schema, tables: await Promise.all(schema.tables.map(inlined)) };
}
