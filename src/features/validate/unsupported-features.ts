import { kindList } from '../../core/schema/kinds.ts';
import { TableFinder } from '../../spec/meaning/table-finder.ts';
import type { Origins } from '../../spec/origins.ts';
import type { Planning } from '../../planner/rule.ts';
import { emptyCatalog } from '../../core/schema/catalog.ts';
import { emptySchema, type Schema } from '../../core/schema/schema.ts';
import { referencedTable, type Table } from '../../core/schema/table.ts';
import type { ProviderName } from '../../support/engines.ts';
import { type Problem, problemOf, TrueupError } from '../../support/errors.ts';

/** What an engine refuses in a schema. It stops at its first complaint, so each object is then put to it alone. */
export function unsupportedFeatures(
  schema: Schema,
  origins: Origins,
  planning: Planning,
  provider: ProviderName,
): Problem[] {
  const catalog = emptyCatalog({ provider });
  const complaint = (part: Partial<Schema>): Problem | undefined => {
    try {
      planning.resolve({ ...emptySchema, ...part }, catalog);
      return undefined;
    } catch (error) {
      if (!(error instanceof TrueupError)) throw error;
      return { ...problemOf(error), ...(error.code.startsWith('unsupported') && { code: 'unsupported-feature' }) };
    }
  };
  const first = complaint(schema);
  if (!first) return [];

  const tables = new TableFinder(schema.tables);
  const problems = kindList.flatMap(({ section }) =>
    (schema[section] ?? []).flatMap((object: object) => {
      const found = complaint({ [section]: [section === 'tables' ? standingAlone(object as Table, tables) : object] });
      return found
        ? [
            origins.problem(object, {
              code: found.code,
              message: found.message.replace(/\.$/, ''),
              hint: found.hint,
              at: [],
            }),
          ]
        : [];
    }),
  );
  return problems.some(({ message }) => message === first.message.replace(/\.$/, '')) ? problems : [first, ...problems];
}

/** With the columns that its foreign keys leave to other tables' primary keys. */
function standingAlone(table: Table, tables: TableFinder): Table {
  const foreignKeys = table.foreignKeys.map((key) => {
    const implied = tables.find(referencedTable(key))?.primaryKey?.columns.map(({ name = '' }) => name);
    return { ...key, references: { columns: implied, ...key.references } };
  });
  return { ...table, foreignKeys };
}
