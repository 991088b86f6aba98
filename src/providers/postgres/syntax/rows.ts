import { TokenCursor } from '../../../core/sql/token-cursor.ts';
import { closingParenthesis, isName, type Token } from '../../../core/sql/token.ts';
import { endOfName, listAt, splitAtCommas, tokensOf } from '../syntax.ts';

/** What a text says about the rows that it builds by position. */
export interface RowsWritten {
  /** The names that it uses as the type of a result, a cast or a variable, or inserts into with no list of columns. */
  readonly types: ReadonlySet<string>;
  /** Its lists of values. Each item is the name that it ends in, if any. */
  readonly lists: (string | undefined)[][];
}

const endsList = /^(FROM|INTO|WHERE|UNION|INTERSECT|EXCEPT|ORDER|GROUP|LIMIT|;|\))$/;

export function rowsWritten(sql: string): RowsWritten {
  const tokens = sql.includes(',') ? tokensOf(sql) : [];
  const types = new Set<string>();
  const lists: Token[][][] = [];
  const keywordAt = (at: number): string => tokens[at]?.keyword ?? '';
  // The values of an INSERT that names its columns go by those names.
  let isNamed = false;
  for (const [at, token] of tokens.entries()) {
    const { keyword } = token;
    if (isName(token) && keywordAt(at - 1) !== '.') {
      const end = endOfName(tokens, at);
      const isTarget = keywordAt(at - 2) === 'INSERT' && keywordAt(at - 1) === 'INTO';
      const isVariable =
        keywordAt(end + 1) === 'ROWTYPE' || (keywordAt(at - 2) === 'DECLARE' && keywordAt(end) === ';');
      const isCast = keywordAt(at - 1) === '::' || (keywordAt(at - 1) === 'AS' && keywordAt(end) === ')');
      if (isTarget) isNamed = keywordAt(end) === '(';
      if ((isTarget && !isNamed) || isVariable || isCast || /^(RETURNS|SETOF)$/.test(keywordAt(at - 1)))
        types.add(tokens[end - 1]?.value ?? '');
    }
    if (isNamed && /^(SELECT|VALUES)$/.test(keyword)) isNamed = false;
    else if (/^(SELECT|RETURNING)$/.test(keyword)) lists.push(selectListAt(tokens, at + 1));
    else if (keyword === '(' && isRowAt(tokens, at)) lists.push(listAt(tokens, at));
  }
  const nameOf = (item: readonly Token[]): string | undefined => (isName(item.at(-1)) ? item.at(-1)?.value : undefined);
  return { types, lists: lists.filter(({ length }) => length > 1).map((list) => list.map(nameOf)) };
}

function isRowAt(tokens: readonly Token[], opening: number): boolean {
  const before = tokens[opening - 1];
  if (/^(ROW|VALUES|RETURN|NEXT)$/.test(before?.keyword ?? '')) return true;
  return !isName(before) && tokens[closingParenthesis(tokens, opening) + 1]?.keyword === '::';
}

function selectListAt(tokens: readonly Token[], start: number): Token[][] {
  const cursor = new TokenCursor(tokens, start);
  while (!cursor.done && !endsList.test(cursor.keyword())) cursor.pass();
  const fillsVariables = cursor.keyword() === 'INTO' && variablesFollow(tokens, cursor.index + 1);
  return fillsVariables ? [] : splitAtCommas(tokens.slice(start, cursor.index));
}

/** Whether the target of an INTO is a list of variables, as against one that holds a row. */
function variablesFollow(tokens: readonly Token[], start: number): boolean {
  return tokens[endOfName(tokens, tokens[start]?.keyword === 'STRICT' ? start + 1 : start)]?.keyword === ',';
}
