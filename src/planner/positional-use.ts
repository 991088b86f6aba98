import type { View } from '../core/schema/objects.ts';
import type { SqlObject } from '../core/schema/sql-object.ts';
import type { SqlDialect } from '../core/sql/dialect.ts';
import { tokenize } from '../core/sql/lexer.ts';
import { isName } from '../core/sql/token.ts';

const beforeTable = new Set(['INTO', 'INSERT', 'REPLACE', 'IGNORE']);
const beforeRows = new Set(['VALUES', 'VALUE', 'SELECT', 'WITH']);
const beforeStar = new Set(['SELECT', 'DISTINCT', 'ALL', ',', '.']);
const placing = new Set(['INTO', 'UNION', 'EXCEPT', 'INTERSECT']);

/**
 * The names of the tables whose order of columns may matter to the text: those that an INSERT with no list of columns
 * fills, and all that it names if it reads a `*` into named places.
 */
export function usedByPosition(object: View | SqlObject, dialect: SqlDialect): string[] {
  const tokens = tokenize(object.sql, dialect);
  const keywordAt = (at: number): string => tokens[at]?.keyword ?? '';
  const hasStar = tokens.some(({ keyword }, at) => keyword === '*' && beforeStar.has(keywordAt(at - 1)));
  const listsColumns = 'columns' in object && Boolean(object.columns?.length);
  const placesStar = hasStar && (listsColumns || tokens.some(({ keyword }) => placing.has(keyword)));
  const isFilled = (at: number): boolean => beforeTable.has(keywordAt(at - 1)) && beforeRows.has(keywordAt(at + 1));
  return tokens.filter((token, at) => isName(token) && (placesStar || isFilled(at))).map(({ value }) => value);
}
