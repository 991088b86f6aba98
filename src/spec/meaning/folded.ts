import type { Table } from '../../core/schema/table.ts';
import type { Problem } from '../../support/errors.ts';
import type { Origins } from '../origins.ts';
import { repeatedNames } from './names.ts';
import { judgeReference } from './references.ts';
import { lacksColumn, TableFinder } from './table-finder.ts';
import { judgeColumnNames } from './tables.ts';

/**
 * Checks tables that operations built. Their names follow the engine's rules, which may ignore case, and they cannot
 * mark a reference as external, so one that leads nowhere is only a warning.
 */
export function checkFolded(
  folded: readonly Table[],
  all: readonly Table[],
  origins: Origins,
  open: boolean,
): Problem[] {
  const tables = new TableFinder(all);
  const lacks = (table: Table, column: string): boolean =>
    lacksColumn(table, column) && !table.columns.some(({ name }) => name.toLowerCase() === column.toLowerCase());
  return folded.flatMap((table) => {
    const references = open ? [] : table.foreignKeys.flatMap((key) => judgeReference(key, tables) ?? []);
    const findings = [
      ...repeatedNames(table.columns, 'columns', 'a column'),
      ...judgeColumnNames(table, lacks),
      ...references.map(({ hint, ...finding }) => ({ ...finding, severity: 'warning' as const })),
    ];
    return findings.map((finding) => ({ ...origins.problem(table, finding), path: `tables[${table.name}]` }));
  });
}
