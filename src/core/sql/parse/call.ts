import { upperAscii } from '../characters.ts';
import type { Call, Expression, Identifier, QualifiedName, Window } from '../tree/expressions.ts';
import type { Ordering } from '../tree/statements.ts';
import type { Cursor } from './cursor.ts';
import { level } from './precedence.ts';

const reservedFunctions = new Set([
  ...['LEFT', 'RIGHT', 'IF', 'REPLACE', 'INSERT', 'MOD', 'REPEAT', 'CHAR', 'VALUES', 'DEFAULT', 'ISNULL'],
  ...['CURRENT_DATE', 'CURRENT_TIME', 'CURRENT_TIMESTAMP', 'CURRENT_USER', 'CURRENT_SCHEMA', 'CURRENT_ROLE'],
  ...['LOCALTIME', 'LOCALTIMESTAMP', 'UTC_DATE', 'UTC_TIME', 'UTC_TIMESTAMP'],
]);

/** The words that may stand between a function's arguments. */
const argumentWords = new Map(
  Object.entries({
    EXTRACT: ['FROM'],
    POSITION: ['IN'],
    SUBSTRING: ['FROM', 'FOR'],
    SUBSTR: ['FROM', 'FOR'],
    OVERLAY: ['PLACING', 'FROM', 'FOR'],
    TRIM: ['BOTH', 'LEADING', 'TRAILING', 'FROM'],
  }),
);

/** Their first argument looks like a column, but is a keyword. */
const startWithKeyword = new Set(['EXTRACT', 'TIMESTAMPDIFF', 'TIMESTAMPADD', 'GET_FORMAT']);

const frameUnits = ['ROWS', 'RANGE', 'GROUPS'];
const frameWords = [
  ...frameUnits,
  ...['BETWEEN', 'AND', 'UNBOUNDED', 'PRECEDING', 'FOLLOWING', 'CURRENT', 'ROW'],
  ...['EXCLUDE', 'NO', 'OTHERS', 'GROUP', 'TIES'],
];

export function atReservedFunction(cursor: Cursor): boolean {
  return cursor.keyword(1) === '(' && reservedFunctions.has(cursor.keyword());
}

/** What follows a function's name. */
export function readCall(cursor: Cursor, name: QualifiedName): Expression {
  const word = name.length === 1 && name[0] && !name[0].quoted ? upperAscii(name[0].name) : '';
  const call = cursor.parenthesised(() => readArguments(cursor, name, word));
  if (call.kind !== 'call') return call;
  const withinGroup = cursor.after('WITHIN GROUP', () =>
    cursor.parenthesised(() => readOrderBy(cursor) ?? cursor.fail()),
  );
  const filter = cursor.after('FILTER', () => cursor.parenthesised(() => cursor.condition('WHERE') ?? cursor.fail()));
  const over = cursor.after('OVER', () =>
    cursor.at('(') ? { over: readWindow(cursor) } : { overName: cursor.name() },
  );
  return withinGroup || filter || over ? { ...call, withinGroup, filter, ...over } : call;
}

function readArguments(cursor: Cursor, name: QualifiedName, word: string): Expression {
  if (cursor.at(')')) return { kind: 'call', name, args: [] };
  const distinct = cursor.choose('DISTINCT', 'ALL') === 'DISTINCT' || undefined;
  const words = distinct ? undefined : argumentWords.get(word);
  const args: Expression[] = [];
  if (startWithKeyword.has(word) && cursor.family !== 'sqlite' && /^[A-Z_]+$/.test(cursor.keyword())) {
    args.push({ kind: 'keyword', word: cursor.next().keyword });
  } else if (!words?.includes(cursor.keyword()))
    args.push(cursor.expression(word === 'POSITION' ? level.predicate : 0));
  if (words?.includes(cursor.keyword())) {
    return { kind: 'worded-call', name: word, parts: [...args, ...readPhrase(cursor, words)] };
  }
  while (cursor.accept(',')) args.push(cursor.expression());
  const call: Call = { kind: 'call', name, args };
  const orderBy = readOrderBy(cursor);
  const separator = cursor.condition('SEPARATOR');
  return distinct || orderBy || separator ? { ...call, distinct, orderBy, separator } : call;
}

/** Keywords and expressions, up to the closing parenthesis. Two expressions never stand side by side. */
function readPhrase(cursor: Cursor, words: readonly string[]): Expression[] {
  const parts: Expression[] = [];
  while (!cursor.at(')')) {
    if (words.includes(cursor.keyword())) parts.push({ kind: 'keyword', word: cursor.next().keyword });
    else parts.push(parts.at(-1)?.kind === 'keyword' ? cursor.expression() : cursor.fail());
  }
  return parts;
}

export function readWindow(cursor: Cursor, name?: Identifier): Window {
  return cursor.parenthesised(() => ({
    kind: 'window',
    name,
    base: cursor.atName() && !['PARTITION', ...frameUnits].includes(cursor.keyword()) ? cursor.name() : undefined,
    partitionBy: cursor.after('PARTITION BY', () => cursor.expressions()),
    orderBy: readOrderBy(cursor),
    frame: frameUnits.includes(cursor.keyword()) ? readPhrase(cursor, frameWords) : undefined,
  }));
}

export function readOrderBy(cursor: Cursor): Ordering[] | undefined {
  if (!cursor.accept('ORDER', 'BY')) return undefined;
  return cursor.list(() => ({
    kind: 'ordering',
    value: cursor.expression(),
    descending: cursor.choose('ASC', 'DESC') === 'DESC' || undefined,
    nulls: cursor.after('NULLS', () => cursor.choose('first', 'last') ?? cursor.fail()),
  }));
}
