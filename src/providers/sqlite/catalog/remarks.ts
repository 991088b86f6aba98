import type { Table } from '../../../core/schema/table.ts';
import { tokenize } from '../../../core/sql/lexer.ts';
import { append } from '../../../support/collections.ts';
import { dialect } from '../syntax.ts';

const ofTable = -1;

/**
 * The table with the comments in its statement, which are all the documentation that SQLite keeps. A comment is about
 * the column on its line, or else the one below it. Plans ignore them, and a rebuild writes them again.
 */
export function withRemarks(table: Table, sql: string): Table {
  if (!/--|\/\*/.test(sql)) return table;
  const remarks = new Map<number, string[]>();
  let [depth, item, lastItem, lastEnd] = [0, ofTable, ofTable, 0];
  for (const { kind, keyword, text, start, end } of tokenize(sql, dialect, { comments: true })) {
    if (kind === 'comment') {
      const owner = sql.slice(lastEnd, start).includes('\n') ? item : lastItem;
      const content = text.startsWith('--') ? text.slice(2) : text.slice(2, -2);
      append(remarks, owner < table.columns.length ? owner : ofTable, content.trim());
      continue;
    }
    [lastItem, lastEnd] = [item, end];
    if (keyword === ')' && --depth === 0) item = ofTable;
    else if (keyword === '(' ? ++depth === 1 : keyword === ',' && depth === 1) item++;
  }
  const remarked = <T extends object>(object: T, index: number): T =>
    remarks.has(index) ? { ...object, comment: remarks.get(index)?.join('\n') } : object;
  return remarked({ ...table, columns: table.columns.map(remarked) }, ofTable);
}

export function hasRemarks(table: Table): boolean {
  return [table, ...table.columns].some(({ comment }) => comment !== undefined);
}
