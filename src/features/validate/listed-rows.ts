import type { Origins } from '../../spec/origins.ts';
import type { Provider } from '../../providers/provider.ts';
import { emptyCatalog } from '../../core/schema/catalog.ts';
import type { Schema } from '../../core/schema/schema.ts';
import type { Table } from '../../core/schema/table.ts';
import type { ProviderName } from '../../support/engines.ts';
import { type Problem, problemOf, TrueupError } from '../../support/errors.ts';
import { didYouMean } from '../../support/suggest.ts';
import { type ListedRow, listedRows } from '../../planner/reference-data/listed-rows.ts';
import { ReferenceTable, rowError } from '../../planner/reference-data/reference-table.ts';

/** The first thing wrong with each table's listed rows. Only an engine's rules can judge their keys and values. */
export async function checkListedRows(
  schema: Schema,
  origins: Origins,
  engine?: { readonly name: ProviderName; readonly provider: Provider },
): Promise<Problem[]> {
  if (!schema.tables.some(({ rows }) => rows)) return [];
  const resolved = engine?.provider.planning.resolve(schema, emptyCatalog({ provider: engine.name }));
  const problems: Problem[] = [];
  for (const written of schema.tables) {
    if (!written.rows) continue;
    try {
      const listed = await listedRows(written, written.rows);
      checkColumns(written, listed[0]);
      const table = resolved?.tables.find(({ name, schema: home }) => name === written.name && home === written.schema);
      if (engine && resolved && table) new ReferenceTable(table, written.rows, listed, resolved, engine.provider.rows);
    } catch (error) {
      if (!(error instanceof TrueupError)) throw error;
      const { code, message, hint, position } = error;
      problems.push(position ? problemOf(error) : origins.problem(written, { code, message, hint, at: ['rows'] }));
    }
  }
  return problems;
}

/** The rows of a file all have its header's columns. */
function checkColumns(table: Table, row: ListedRow | undefined): void {
  const names = table.columns.map(({ name }) => name);
  const [unknown] =
    row?.cells.find(([given]) => !names.some((name) => name.toLowerCase() === given.toLowerCase())) ?? [];
  if (unknown !== undefined)
    throw rowError(row, `${table.name} has no column "${unknown}"`, didYouMean(unknown, names));
}
