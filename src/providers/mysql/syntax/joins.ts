import { tokenize, type Token } from '../../../core/sql/lexer.ts';
import { dialect, splice, type Replacement } from '../syntax.ts';
import { Cursor } from './cursor.ts';

const qualifiesJoin = /^(?:ON|USING|LEFT|RIGHT|CROSS|INNER|NATURAL|STRAIGHT_JOIN)$/;
const startsQuery = /^(?:SELECT|WITH|VALUES|TABLE|UNION|EXCEPT|INTERSECT)$/;

/**
 * A printed query with a comma for each JOIN that has no condition. MySQL 8 prints `FROM a, b` in a dump as
 * `FROM (a JOIN b)`, and stores the two apart.
 */
export function withCommaJoins(sql: string): string {
  const tokens = tokenize(sql, dialect);
  for (const [index, { keyword }] of tokens.entries()) {
    const list = keyword === 'FROM' ? plainJoinsAt(new Cursor(sql, tokens), index + 1) : undefined;
    if (list) return withCommaJoins(splice(sql, [list]));
  }
  return sql;
}

function plainJoinsAt(cursor: Cursor, index: number): Replacement | undefined {
  cursor.index = index;
  const start = cursor.offset;
  const inner = cursor.group();
  const next = cursor.peek()?.keyword ?? '';
  if (inner === undefined || next === 'JOIN' || qualifiesJoin.test(next)) return undefined;
  const commas: Replacement[] = [];
  for (const own = new Cursor(inner); !own.done; own.pass()) {
    const token = own.peek() as Token;
    if (qualifiesJoin.test(token.keyword) || startsQuery.test(token.keyword)) return undefined;
    if (token.keyword === 'JOIN') commas.push({ ...token, text: ',' });
  }
  return commas.length > 0 ? { start, end: cursor.peek(-1)?.end ?? start, text: splice(inner, commas) } : undefined;
}
