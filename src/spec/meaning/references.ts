import { nameLabel, type QualifiedName } from '../../core/schema/common.ts';
import { type ForeignKey, referencedTable } from '../../core/schema/table.ts';
import type { Finding } from './finding.ts';
import { columnHint, lacksColumn, listsAllColumns, type TableFinder } from './table-finder.ts';

/** What is wrong with the far end of a foreign key. The path starts at the key. */
export function judgeReference(key: ForeignKey, tables: TableFinder): Finding | undefined {
  const wanted = referencedTable(key);
  const label = nameLabel(wanted);
  const target = tables.find(wanted);
  const at = ['references', 'table'];
  if (!target) {
    if (wanted.name === '' || !tables.covers(wanted)) return undefined;
    const hint =
      columnInNameHint(wanted, tables) ??
      tables.suggest(wanted) ??
      'Add the table, or say external: true beside its name.';
    return { code: 'unknown-table', message: `unknown table "${label}"`, hint, at };
  }
  if (wanted.schema === undefined && target.schema !== undefined && target.schema !== 'public') {
    const message = `"${label}" is looked for in the default schema, but the spec has it in ${target.schema}`;
    return { code: 'unqualified-reference', severity: 'warning', message, hint: `Add schema: ${target.schema}.`, at };
  }

  const { columns } = key.references;
  const missing = columns?.find((column) => lacksColumn(target, column));
  if (missing !== undefined) {
    const message = `table "${label}" has no column "${missing}"`;
    const place = ['references', 'columns', columns?.indexOf(missing) ?? 0];
    return { code: 'unknown-column', message, hint: columnHint(target, missing), at: place };
  }
  const count = (columns ?? target.primaryKey?.columns)?.length;
  if (count === undefined) {
    if (!listsAllColumns(target)) return undefined;
    const message = `table "${label}" has no primary key to refer to`;
    return { code: 'no-referenced-key', message, hint: 'Name the columns, or give that table a primary key.', at };
  }
  if (count === key.columns.length || count === 0 || key.columns.length === 0) return undefined;
  const message = `a foreign key of ${key.columns.length} column(s) refers to ${count} of "${label}"`;
  return { code: 'column-count', message, hint: 'List as many columns on each side.', at: ['references'] };
}

/** For `customers.id` or `customers(id)`, as other tools and SQL write a reference. */
function columnInNameHint(wanted: QualifiedName, tables: TableFinder): string | undefined {
  const [, table, column] = /^(.*\S)\s*[.(](\w+)\)?$/.exec(wanted.name) ?? [];
  if (table === undefined || !tables.find({ ...wanted, name: table })) return undefined;
  return `Write { table: ${table}, column: ${column} }.`;
}
