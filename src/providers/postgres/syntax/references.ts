import { isName, type Token } from '../../../core/sql/token.ts';
import { readQualified } from '../../../core/sql/identifiers.ts';
import { dialect, endOfName, partsOfName, tokensOf } from '../syntax.ts';

/**
 * A name in SQL text, and what its place says that it is. `search` is a text search dictionary or configuration, and a
 * `string` may name one, since the server converts it where a function wants that.
 */
export interface Reference {
  readonly parts: readonly string[];
  readonly as: 'relation' | 'call' | 'type' | 'collation' | 'operator' | 'search' | 'string' | 'other';
}

const beforeRelation = new Set(['JOIN', 'INTO', 'UPDATE', 'TABLE', 'ONLY']);
const opensQuery = new Set(['SELECT', 'DELETE', 'UPDATE']);
const endsFromList = /^(WHERE|GROUP|HAVING|WINDOW|ORDER|LIMIT|OFFSET|UNION|INTERSECT|EXCEPT|RETURNING|SELECT|SET|;)$/;
const takesSearch = /^(\w+_TS(VECTOR|QUERY)|TS_(HEADLINE|LEXIZE|DEBUG))$/;
const takesRelation = /^(NEXTVAL|CURRVAL|SETVAL)$/;

/** What is known of one pair of parentheses. */
interface Level {
  inQuery: boolean;
  inFromList: boolean;
}

export function referencesIn(sql: string): Reference[] {
  const tokens = tokensOf(sql);
  const references: Reference[] = [];
  const local = new Set<string>();
  const outer: Level[] = [];
  let level: Level = { inQuery: false, inFromList: false };
  let relationNext = false;
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index] as Token;
    const { keyword } = token;
    const atRelation: boolean = relationNext;
    const previous = tokens[index - 1]?.keyword ?? '';
    if (keyword === '(') {
      outer.push(level);
      level = { inQuery: false, inFromList: atRelation };
    } else if (keyword === ')') level = outer.pop() ?? level;
    else if (keyword === 'FROM' || (keyword === 'USING' && tokens[index + 1]?.keyword !== '(')) {
      if (previous !== 'DISTINCT') level.inFromList = level.inQuery;
    } else if (endsFromList.test(keyword)) level.inFromList = false;
    if (opensQuery.has(keyword)) level.inQuery = true;
    relationNext = beforeRelation.has(keyword) || (level.inFromList && /^(FROM|USING|,|\()$/.test(keyword));

    if (token.kind === 'string') references.push(...namedInString(tokens, index));
    else if (token.kind === 'operator' && keyword !== '::') references.push({ parts: [keyword], as: 'operator' });
    else if (isName(token) && !dialect.reservedWords.has(keyword.toLowerCase())) {
      const end = endOfName(tokens, index);
      if (definesQuery(tokens, index)) local.add(token.value);
      // A publication lists its tables with commas, and their columns in parentheses.
      const isPublished = tokens[1]?.keyword === 'PUBLICATION' && outer.length === 0 && /^(,|ONLY)$/.test(previous);
      const as = isPublished ? 'relation' : roleOf(previous, tokens[end], atRelation);
      references.push({ parts: partsOfName(tokens.slice(index, end)), as });
      if (tokens[end]?.keyword === '%' && tokens[end + 1]?.keyword === 'TYPE') {
        references.push({ parts: partsOfName(tokens.slice(index, end - 2)), as: 'relation' });
      }
      index = end - 1;
    }
  }
  return references.filter(({ parts, as }) => as !== 'relation' || parts.length > 1 || !local.has(parts[0] ?? ''));
}

function roleOf(previous: string, next: Token | undefined, atRelation: boolean): Reference['as'] {
  if (previous === 'COLLATE') return 'collation';
  if (previous === 'FUNCTION' && next?.keyword !== '=') return 'call';
  if (
    /^(::|RETURNS|SETOF)$/.test(previous) ||
    next?.kind === 'string' ||
    (previous === 'AS' && /^[)[]$/.test(next?.keyword ?? ''))
  )
    return 'type';
  if (next?.keyword === '(' && !/^(INTO|TABLE|ONLY)$/.test(previous)) return 'call';
  return atRelation ? 'relation' : 'other';
}

/** `name AS (` or `name (a, b) AS (`, as WITH has it. */
function definesQuery(tokens: readonly Token[], index: number): boolean {
  if (!/^(WITH|RECURSIVE|,)$/.test(tokens[index - 1]?.keyword ?? '')) return false;
  let at = index + 1;
  if (tokens[at]?.keyword === '(') {
    do at += 2;
    while (tokens[at]?.keyword === ',');
    at++;
  }
  return tokens[at]?.keyword === 'AS' && /^(\(|MATERIALIZED|NOT)$/.test(tokens[at + 1]?.keyword ?? '');
}

function namedInString(tokens: readonly Token[], index: number): Reference[] {
  const cast = tokens[index + 1]?.keyword === '::' ? (tokens[index + 2]?.keyword ?? '') : '';
  const isRelation = cast === 'REGCLASS' || takesRelation.test(tokens[index - 2]?.keyword ?? '');
  const as = isRelation ? 'relation' : cast === 'REGTYPE' ? 'type' : cast.startsWith('REGPROC') ? 'call' : undefined;
  const text = tokens[index]?.value ?? '';
  if (as) return [{ parts: readQualified(as === 'call' ? text.replace(/\(.*/s, '') : text, dialect), as }];
  const isSearch =
    /^REG(CONFIG|DICTIONARY)$/.test(cast) ||
    (takesSearch.test(tokens[index - 2]?.keyword ?? '') && tokens[index + 1]?.keyword === ',');
  return text.length < 200 ? [{ parts: readQualified(text, dialect), as: isSearch ? 'search' : 'string' }] : [];
}

/** The columns among `names` that an expression of one table may read. */
export function columnsIn(sql: string, names: readonly { readonly name: string }[]): string[] {
  const mentioned = new Set(
    tokensOf(sql)
      .filter(isColumnLike)
      .map(({ value }) => value),
  );
  return names.flatMap(({ name }) => (mentioned.has(name) ? name : []));
}

function isColumnLike(token: Token, index: number, tokens: readonly Token[]): boolean {
  const next = tokens[index + 1];
  return isName(token) && tokens[index - 1]?.keyword !== '::' && next?.keyword !== '(' && next?.kind !== 'string';
}

/** Whether the query has a `*` that stands for columns. */
export function selectsAll(sql: string): boolean {
  return tokensOf(sql).some(({ keyword }, index, tokens) => {
    if (keyword === 'TABLE') return true;
    return (
      keyword === '*' &&
      (/^(SELECT|DISTINCT|ALL|[,.])$/.test(tokens[index - 1]?.keyword ?? '') ||
        /^(FROM|,)$/.test(tokens[index + 1]?.keyword ?? ''))
    );
  });
}
