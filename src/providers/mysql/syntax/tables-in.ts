import { tokenize } from '../../../core/sql/lexer.ts';
import { isName } from '../../../core/sql/token.ts';
import { dialect } from '../syntax.ts';
import { Cursor } from './cursor.ts';

export interface TableReference {
  readonly schema?: string;
  readonly name: string;
  readonly alias?: string;
  /** Where it stands in the text, with its alias. */
  readonly start: number;
  readonly end: number;
}

const startsTable = /^(?:FROM|JOIN|STRAIGHT_JOIN)$/;
const endsTables = /^(?:SELECT|WHERE|GROUP|HAVING|ORDER|LIMIT|WINDOW|UNION|EXCEPT|INTERSECT|INTO|;)$/;

/** The tables and views that a query reads. A common table expression, or the column in EXTRACT, may be among them. */
export function tablesIn(sql: string): TableReference[] {
  const cursor = new Cursor(sql);
  const references: TableReference[] = [];
  // For each open parenthesis, whether a comma there is followed by a table.
  const listsTables = [false];
  let expected = false;
  while (!cursor.done) {
    if (expected && seesName(cursor)) {
      const start = cursor.offset;
      const table = cursor.dottedName();
      cursor.accept('AS');
      const alias = seesName(cursor) ? cursor.value() : undefined;
      references.push({ ...table, alias, start, end: cursor.peek(-1)?.end ?? start });
      expected = false;
      continue;
    }
    const keyword = cursor.tokens[cursor.index++]?.keyword ?? '';
    if (keyword === '(') listsTables.push(expected);
    else if (keyword === ')') listsTables.pop();
    else if (startsTable.test(keyword) || endsTables.test(keyword))
      listsTables.splice(-1, 1, startsTable.test(keyword));
    expected = (keyword === '(' || keyword === ',' || startsTable.test(keyword)) && listsTables.at(-1) === true;
  }
  return references;
}

function seesName(cursor: Cursor): boolean {
  const token = cursor.peek();
  return isName(token) && !dialect.reservedWords.has(token?.keyword.toLowerCase() ?? '');
}

/** Whether the columns of a query's result depend on those that its tables have. */
export function expandsColumns(sql: string): boolean {
  return tokenize(sql, dialect).some(
    ({ keyword }, index, tokens) =>
      keyword === 'NATURAL' ||
      (keyword === '*' && /^(?:SELECT|DISTINCT|ALL|,|\.)$/.test(tokens[index - 1]?.keyword ?? '')),
  );
}
