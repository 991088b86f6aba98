import { needsQuotes } from '../../../sql/identifiers.ts';
import { tokenize, type Token } from '../../../sql/lexer.ts';
import { isName } from '../../../sql/token.ts';
import { dialect } from '../sql.ts';

/** Not reserved, yet read as something other than a column in some expression. */
const contextual = /^(?:\d|(?:end|date|time|timestamp|value|next|previous|escape|sounds|any|some|unknown|rownum)$)/i;
const clauses = new Set(['FROM', 'WHERE', 'GROUP', 'HAVING', 'ORDER', 'LIMIT', 'UNION', 'EXCEPT', 'INTERSECT']);

/** An expression that the server printed, without needless quotes and without the database's own name. */
export function tidyExpression(sql: string, database: string): string {
  if (!sql.includes('`')) return sql;
  const tokens = tokenize(sql, dialect);
  // In a table's expression, only a sequence has a qualified name.
  const isOwn = (index: number): boolean => names(tokens, index, database) && tokens[index - 1]?.keyword === '(';
  return rewrite(sql, tokens, isOwn, () => false);
}

/** The same for a view's query, which also gets a line for each clause. */
export function tidyQuery(sql: string, database: string): string {
  const tokens = tokenize(sql, dialect);
  const aliased = tokens.some(
    (token, index) => token.kind === 'quoted' && token.value === database && tokens[index + 1]?.keyword !== '.',
  );
  const isOwn = (index: number): boolean =>
    names(tokens, index, database) &&
    (!aliased || ['.', '('].includes(tokens[index + 3]?.keyword ?? '') || startsTable(tokens, index));
  let depth = 0;
  const breaks = ({ keyword }: Token): boolean => {
    depth += keyword === '(' ? 1 : keyword === ')' ? -1 : 0;
    return depth === 0 && clauses.has(keyword);
  };
  return rewrite(sql, tokens, isOwn, breaks);
}

function names(tokens: readonly Token[], index: number, database: string): boolean {
  const token = tokens[index];
  const qualifies = tokens[index + 1]?.keyword === '.' && tokens[index - 1]?.keyword !== '.';
  return qualifies && isName(token) && token?.value === database;
}

function startsTable(tokens: readonly Token[], index: number): boolean {
  let before = index - 1;
  while (tokens[before]?.keyword === '(') before--;
  return /^(?:FROM|JOIN|STRAIGHT_JOIN)$/.test(tokens[before]?.keyword ?? '');
}

function rewrite(
  sql: string,
  tokens: readonly Token[],
  isOwnDatabase: (index: number) => boolean,
  breaksBefore: (token: Token) => boolean,
): string {
  let result = '';
  let copied = 0;
  tokens.forEach((token, index) => {
    if (token.start < copied) return;
    const gap = sql.slice(copied, token.start);
    result += breaksBefore(token) && gap === ' ' ? '\n' : gap;
    const own = isOwnDatabase(index);
    if (!own) result += canGoBare(tokens, index) ? token.value : token.text;
    copied = own ? (tokens[index + 1]?.end ?? token.end) : token.end;
  });
  return result;
}

function canGoBare(tokens: readonly Token[], index: number): boolean {
  const token = tokens[index];
  if (token?.kind !== 'quoted' || needsQuotes(token.value, dialect) || contextual.test(token.value)) return false;
  // Only quoted names are compared with their case, which counts in an alias. A bare call may be of a built-in function.
  return tokens[index - 1]?.keyword !== 'AS' && tokens[index + 1]?.keyword !== '(';
}
