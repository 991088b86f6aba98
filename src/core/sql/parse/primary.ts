import type { CaseBranch, Expression, Subquery } from '../tree/expressions.ts';
import { shapes } from '../tree/shapes.ts';
import { atReservedFunction, readCall } from './call.ts';
import type { Cursor } from './cursor.ts';
import { literalOf } from './literal.ts';
import { readType, readUnit } from './type.ts';

const valueWords = new Set([
  ...['DEFAULT', 'CURRENT_DATE', 'CURRENT_TIME', 'CURRENT_TIMESTAMP', 'LOCALTIME', 'LOCALTIMESTAMP', 'USER'],
  ...['CURRENT_USER', 'CURRENT_ROLE', 'CURRENT_SCHEMA', 'CURRENT_CATALOG', 'SESSION_USER', 'SYSTEM_USER'],
  ...['UTC_DATE', 'UTC_TIME', 'UTC_TIMESTAMP'],
]);

/** An operand, with the casts and subscripts that follow it. */
export function readPrimary(cursor: Cursor): Expression {
  let value = readAtom(cursor);
  while (cursor.family === 'postgres' || cursor.family === 'generic') {
    if (cursor.accept('::')) value = { kind: 'cast', value, type: readType(cursor) };
    else if (cursor.at('[')) {
      const indexes: Expression[] = [];
      for (; cursor.accept('['); cursor.expect(']')) indexes.push(cursor.expression());
      value = { kind: 'subscript', value, indexes };
    } else break;
  }
  return value;
}

/** A subquery, or the expressions between a pair of parentheses. */
export function readParenthesised(cursor: Cursor): Subquery | Expression[] {
  return cursor.parenthesised<Subquery | Expression[]>(() => {
    if (cursor.atQuery()) return { kind: 'subquery', query: cursor.grammar.query(cursor) };
    const items = cursor.expressions();
    const [first] = items;
    if (items.length > 1 || first?.kind !== 'subquery' || !cursor.atQueryTail()) return items;
    return { kind: 'subquery', query: cursor.grammar.query(cursor, first.query) };
  });
}

function readGroup(cursor: Cursor): Expression {
  const inside = readParenthesised(cursor);
  if (!Array.isArray(inside)) return inside;
  return inside.length === 1 && inside[0] ? inside[0] : { kind: 'row', items: inside };
}

function readAtom(cursor: Cursor): Expression {
  const token = cursor.peek() ?? cursor.fail();
  const session = token.kind === 'session-variable' && shapes['session-variable'].text.accepts(token.text);
  const single: Expression | undefined = session
    ? { kind: 'session-variable', text: token.text }
    : (token.variable ?? literalOf(token, cursor.dialect));
  if (single) {
    cursor.next();
    return single;
  }
  if (token.keyword === '(') return readGroup(cursor);
  if (cursor.accept('*')) return { kind: 'star' };
  return readConstruct(cursor) ?? readNamed(cursor);
}

/** What starts with a keyword. */
function readConstruct(cursor: Cursor): Expression | undefined {
  const { family } = cursor;
  const word = cursor.keyword();
  const called = cursor.keyword(1) === '(';
  const beforeString = cursor.peek(1)?.kind === 'string';
  if (cursor.accept('CASE')) return readCase(cursor);
  if (called && cursor.accept('CAST')) return cursor.parenthesised(() => readCast(cursor));
  if (called && ['EXISTS', 'ANY', 'ALL', 'SOME', 'ARRAY'].includes(word)) {
    cursor.next();
    return { kind: 'operation', operator: word, operands: [readGroup(cursor)] };
  }
  if (cursor.accept('ARRAY', '[')) {
    const items = cursor.at(']') ? [] : cursor.expressions();
    cursor.expect(']');
    return { kind: 'array', items };
  }
  if (word === 'INTERVAL' && family !== 'sqlite' && (beforeString || family === 'mysql')) {
    cursor.next();
    const value = family === 'mysql' ? cursor.expression() : readAtom(cursor);
    return { kind: 'interval', value, unit: readUnit(cursor) ?? (family === 'mysql' ? cursor.fail() : undefined) };
  }
  if (beforeString && cursor.atName() && isLiteralType(word, cursor)) {
    return { kind: 'typed-literal', type: cursor.next().keyword, value: readAtom(cursor) };
  }
  if (called || cursor.atName() || !valueWords.has(word)) return undefined;
  return { kind: 'keyword', word: cursor.next().keyword };
}

function isLiteralType(word: string, { family }: Cursor): boolean {
  if (family === 'postgres') return /^[A-Z_]\w*$/.test(word);
  return family !== 'sqlite' && ['DATE', 'TIME', 'TIMESTAMP'].includes(word);
}

function readNamed(cursor: Cursor): Expression {
  const name = cursor.qualifiedName(atReservedFunction(cursor) ? cursor.anyName() : cursor.name());
  if (cursor.accept('.', '*')) return { kind: 'star', table: name };
  return cursor.at('(') ? readCall(cursor, name) : { kind: 'column', name };
}

function readCast(cursor: Cursor): Expression {
  const value = cursor.expression();
  cursor.expect('AS');
  return { kind: 'cast', value, type: readType(cursor, { enclosed: true }) };
}

function readCase(cursor: Cursor): Expression {
  const subject = cursor.at('WHEN') ? undefined : cursor.expression();
  const branches: CaseBranch[] = [];
  do {
    const when = cursor.condition('WHEN') ?? cursor.fail();
    branches.push({ kind: 'when', when, result: cursor.condition('THEN') ?? cursor.fail() });
  } while (cursor.at('WHEN'));
  const otherwise = cursor.condition('ELSE');
  cursor.expect('END');
  return { kind: 'case', subject, branches, otherwise };
}
