import type { Expression } from '../tree/expressions.ts';
import type {
  CommonTable,
  CompoundOperator,
  Field,
  Lock,
  Query,
  QueryClauses,
  Select,
  With,
} from '../tree/statements.ts';
import { readOrderBy, readWindow } from './call.ts';
import type { Cursor } from './cursor.ts';
import { readSources, readValues } from './source.ts';

/** MySQL does not reserve these, so they would pass for a column with an alias. */
const selectOptions = new Set(['SQL_CACHE', 'SQL_NO_CACHE', 'SQL_BUFFER_RESULT']);

export function readQuery(cursor: Cursor, first?: Query, common = first ? undefined : readWith(cursor)): Query {
  const query = readCompound(cursor, first ?? readOperand(cursor), ['UNION', 'EXCEPT', 'INTERSECT']);
  const clauses = { with: common, orderBy: readOrderBy(cursor), ...readLimit(cursor), lock: readLock(cursor) };
  if (!hasClauses(clauses)) return query;
  // `(SELECT ... LIMIT 1) ORDER BY a` has two sets of clauses, and the tree has room for one.
  if (hasClauses(query) || (clauses.lock && query.kind === 'compound')) cursor.fail();
  return { ...query, ...clauses };
}

export function readWith(cursor: Cursor): With | undefined {
  if (!cursor.accept('WITH')) return undefined;
  const recursive = cursor.accept('RECURSIVE') || undefined;
  return { kind: 'with', recursive, tables: cursor.list(() => readCommonTable(cursor)) };
}

export function readFields(cursor: Cursor): Field[] {
  return cursor.list(() => {
    const value = cursor.expression();
    const alias = value.kind === 'star' ? undefined : cursor.alias();
    return alias ? { kind: 'field', value, alias } : { kind: 'field', value };
  });
}

function hasClauses(clauses: QueryClauses): boolean {
  return Boolean(clauses.with ?? clauses.orderBy ?? clauses.limit ?? clauses.offset ?? clauses.lock);
}

function readCommonTable(cursor: Cursor): CommonTable {
  const name = cursor.name();
  const columns = cursor.names();
  cursor.expect('AS');
  const hint = cursor.choose('MATERIALIZED', 'NOT MATERIALIZED');
  const body = cursor.parenthesised(() =>
    cursor.accept('VALUES') ? readValues(cursor) : cursor.grammar.queryOrChange(cursor),
  );
  return { kind: 'common-table', name, columns, materialized: hint && hint === 'MATERIALIZED', body };
}

function readCompound(cursor: Cursor, first: Query, words: readonly string[]): Query {
  let left = first;
  while (words.includes(cursor.keyword())) {
    const word = cursor.next().keyword;
    const operator = (cursor.choose('ALL', 'DISTINCT') === 'ALL' ? `${word} ALL` : word) as CompoundOperator;
    let right = readOperand(cursor);
    // SQLite goes from left to right; elsewhere INTERSECT comes first.
    if (word !== 'INTERSECT' && cursor.family !== 'sqlite') right = readCompound(cursor, right, ['INTERSECT']);
    if (left.kind === 'compound' && left.operator === operator && !hasClauses(left))
      (left.queries as Query[]).push(right);
    else left = { kind: 'compound', operator, queries: [left, right] };
  }
  return left;
}

function readOperand(cursor: Cursor): Query {
  return cursor.at('(') ? cursor.parenthesised(() => readQuery(cursor)) : readSelect(cursor);
}

function readSelect(cursor: Cursor): Select {
  cursor.expect('SELECT');
  const distinct = cursor.choose('DISTINCT', 'ALL') === 'DISTINCT' || undefined;
  if (selectOptions.has(cursor.keyword())) cursor.fail();
  return {
    kind: 'select',
    distinct,
    distinctOn: distinct && cursor.after('ON', () => readDistinctOn(cursor)),
    fields: readFields(cursor),
    from: cursor.after('FROM', () =>
      cursor.family === 'mysql' && cursor.accept('DUAL') ? undefined : readSources(cursor),
    ),
    where: cursor.condition('WHERE'),
    groupBy: cursor.after('GROUP BY', () => cursor.expressions()),
    having: cursor.condition('HAVING'),
    windows: cursor.after('WINDOW', () =>
      cursor.list(() => {
        const name = cursor.name();
        cursor.expect('AS');
        return readWindow(cursor, name);
      }),
    ),
  };
}

function readDistinctOn(cursor: Cursor): Expression[] {
  const bare = cursor.family === 'generic' && !cursor.at('(');
  return bare ? [cursor.expression()] : cursor.parenthesised(() => cursor.expressions());
}

function readLimit(cursor: Cursor): Pick<QueryClauses, 'limit' | 'offset'> {
  let limit = cursor.accept('LIMIT', 'ALL') ? undefined : cursor.condition('LIMIT');
  if (limit && cursor.family !== 'postgres' && cursor.accept(',')) return { offset: limit, limit: cursor.expression() };
  const offset = cursor.condition('OFFSET');
  if (offset) cursor.choose('ROWS', 'ROW');
  limit ??= cursor.condition('LIMIT') ?? cursor.after('FETCH', () => readFetch(cursor));
  return { limit, offset };
}

function readFetch(cursor: Cursor): Expression {
  const only = (): boolean => cursor.choose('ROWS ONLY', 'ROW ONLY') !== undefined;
  if (!cursor.choose('FIRST', 'NEXT')) cursor.fail();
  if (only()) return { kind: 'literal', type: 'number', text: '1' };
  const count = cursor.expression();
  return only() ? count : cursor.fail();
}

function readLock(cursor: Cursor): Lock | undefined {
  const shared = cursor.family === 'mysql' && cursor.accept('LOCK', 'IN', 'SHARE', 'MODE');
  if (!shared && !cursor.accept('FOR')) return undefined;
  return {
    kind: 'lock',
    strength: shared ? 'share' : (cursor.choose('update', 'no key update', 'share', 'key share') ?? cursor.fail()),
    of: cursor.after('OF', () => cursor.list(() => cursor.name())),
    wait: cursor.choose('nowait', 'skip locked'),
  };
}
