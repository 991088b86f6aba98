import type { KeyPart, Table } from '../../../core/schema/table.ts';
import { closingParenthesis } from '../../../core/sql/token.ts';
import { defaultName } from './names.ts';
import { columnsIn } from '../syntax/references.ts';
import { endOfName, listAt, tokensOf } from '../syntax.ts';
import type { TablePart } from './parts.ts';

/** What the server would call this part of the table. */
export function defaultPartName(
  part: TablePart,
  table: Pick<Table, 'name' | 'columns'>,
  taken?: (name: string) => boolean,
): string {
  const name = (columns: readonly string[], suffix: string): string => defaultName(table.name, columns, suffix, taken);
  switch (part.kind) {
    case 'primaryKey':
      return name([], 'pkey');
    case 'unique':
    case 'index':
      return name(
        numbered([...part.object.columns.map(elementName), ...(part.object.include ?? [])]),
        part.kind === 'index' ? 'idx' : 'key',
      );
    case 'exclusion':
      return name(numbered(excludedElements(part.object.sql)), 'excl');
    case 'foreignKey':
      return name(part.object.columns, 'fkey');
    case 'check': {
      const columns = columnsIn(part.object.sql, table.columns);
      return name(columns.length === 1 ? columns : [], 'check');
    }
  }
}

/** An expression that is one call is named after the function. */
function elementName({ name, sql = '' }: KeyPart): string {
  if (name !== undefined) return name;
  const tokens = tokensOf(sql);
  const opening = endOfName(tokens, 0);
  const isCall = tokens[opening]?.keyword === '(' && closingParenthesis(tokens, opening) === tokens.length - 1;
  return (isCall ? tokens[opening - 1]?.value : undefined) ?? 'expr';
}

function excludedElements(sql: string): string[] {
  return listAt(tokensOf(sql)).map((element) =>
    element[0]?.keyword === '(' ? 'expr' : (element[endOfName(element, 0) - 1]?.value ?? 'expr'),
  );
}

function numbered(names: readonly string[]): string[] {
  return names.map((name, index) => `${name}${names.slice(0, index).filter((other) => other === name).length || ''}`);
}
