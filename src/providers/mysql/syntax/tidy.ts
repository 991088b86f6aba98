import { needsQuotes } from '../../../core/sql/identifiers.ts';
import { tokenize, type Token } from '../../../core/sql/lexer.ts';
import { isName } from '../../../core/sql/token.ts';
import { dialect } from '../syntax.ts';

/** Not reserved, yet read as something other than a column in some expression. */
const contextual = /^(?:\d|(?:end|date|time|timestamp|value|next|previous|escape|sounds|any|some|unknown|rownum)$)/i;
const clauses = new Set(['FROM', 'WHERE', 'GROUP', 'HAVING', 'ORDER', 'LIMIT', 'UNION', 'EXCEPT', 'INTERSECT']);

/** An expression that the server printed, without needless quotes and without the database's own name. */
export function tidyExpression(sql: string, database: string): string {
  if (!sql.includes('`')) return sql;
  const tokens = tokenize(sql, dialect);
  // In a table's expression, only a sequence has a qualified name.
  const isOwn = (index: number): boolean => names(tokens, index, database) && tokens[index - 1]?.keyword === '(';
  return rewrite(sql, tokens, isOwn);
}

/** Without the character set before each string, where that is ours, or only tells which client made the table. */
export function withoutIntroducers(sql: string): string {
  return sql.replace(
    /`[^`]*`|(\b_(?:utf8\w*|latin1|ascii|cp\d+))?('(?:[^'\\]|\\.)*')(?=( collate\b)?)/gis,
    (whole, introducer?: string, text?: string, collate?: string) =>
      introducer && text && !collate && (/^_utf8/.test(introducer) || /^[ -~]*$/.test(text)) ? text : whole,
  );
}

/** A view's query, tidied as an expression is, which also gets a line for each clause. */
export function tidyQuery(sql: string, database: string): string {
  const tokens = tokenize(sql, dialect);
  const aliased = tokens.some(
    (token, index) => token.kind === 'quoted' && token.value === database && tokens[index + 1]?.keyword !== '.',
  );
  const isOwn = (index: number): boolean =>
    names(tokens, index, database) &&
    (!aliased || ['.', '('].includes(tokens[index + 3]?.keyword ?? '') || startsTable(tokens, index));
  return rewrite(sql, tokens, isOwn, layoutOf(tokens));
}

/**
 * What replaces some tokens, with the blank before each. A JOIN that the server prints with no parentheses around it
 * was a comma, and is printed the same way again only if it is one.
 */
function layoutOf(tokens: readonly Token[]): Map<Token, string> {
  const layout = new Map<Token, string>();
  // For each open parenthesis, the joins of its own FROM clause, for as long as all are plain.
  const levels: (Token[] | undefined)[] = [undefined];
  const endClause = (next?: Token[]): void => {
    for (const join of levels.pop() ?? []) layout.set(join, ',');
    levels.push(next);
  };
  for (const token of tokens) {
    const { keyword } = token;
    if (keyword === '(') levels.push(undefined);
    else if (keyword === 'JOIN') levels.at(-1)?.push(token);
    else if (/^(?:ON|USING|LEFT|RIGHT|CROSS|INNER|NATURAL|STRAIGHT_JOIN|FOR)$/.test(keyword))
      levels.splice(-1, 1, undefined);
    else if (keyword === ')' || clauses.has(keyword)) {
      endClause(keyword === 'FROM' ? [] : undefined);
      if (keyword === ')') levels.pop();
      else if (levels.length === 1) layout.set(token, `\n${token.text}`);
    }
  }
  endClause();
  return layout;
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
  layout?: ReadonlyMap<Token, string>,
): string {
  let result = '';
  let copied = 0;
  tokens.forEach((token, index) => {
    if (token.start < copied) return;
    const own = isOwnDatabase(index);
    const text = own ? '' : canGoBare(tokens, index) ? token.value : token.text;
    result += layout?.get(token) ?? sql.slice(copied, token.start) + text;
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
