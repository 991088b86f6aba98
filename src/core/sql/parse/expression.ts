import { operation, type Expression, type Operation } from '../tree/expressions.ts';
import { arityOf, formOf, isCustomOperator, type Operator } from '../tree/operators.ts';
import type { Cursor } from './cursor.ts';
import { level, levelOf } from './precedence.ts';
import { readParenthesised, readPrimary } from './primary.ts';

const negatable = new Set(['BETWEEN', 'IN', 'LIKE', 'ILIKE', 'SIMILAR', 'REGEXP', 'RLIKE', 'GLOB', 'MATCH']);
const synonyms = new Map(Object.entries({ '!=': '<>', '==': '=', RLIKE: 'REGEXP', MOD: '%' }));
const mysqlSynonyms = new Map(Object.entries({ '&&': 'AND', '<=>': 'IS NOT DISTINCT FROM', '^': '#' }));

export function readExpression(cursor: Cursor, above: number): Expression {
  let left = readPrefixed(cursor);
  let previous = Infinity;
  for (let found = nextLevel(cursor); found > above; found = nextLevel(cursor)) {
    // The engines, and their releases, disagree on `a IS NULL + 1` and `a LIKE b IN (c)`.
    if (found > previous || (found === level.predicate && previous === found)) cursor.fail();
    // MySQL takes everything after `INTERVAL 1 DAY +` for the date.
    if (left.kind === 'interval' && cursor.family === 'mysql') cursor.fail();
    left = readInfix(cursor, left, found);
    previous = found;
  }
  return left;
}

function readPrefixed(cursor: Cursor): Expression {
  const { family } = cursor;
  const keyword = cursor.keyword();
  if (cursor.accept('NOT')) return operation('NOT', cursor.expression(level.not));
  if (family === 'mysql' && cursor.accept('!')) return operation('NOT', cursor.expression(level.sign));
  if (keyword !== '-' && keyword !== '+' && keyword !== '~') return readPrimary(cursor);
  cursor.next();
  const loose = keyword === '~' && (family === 'postgres' || family === 'generic');
  return operation(keyword, cursor.expression(loose ? level.symbol : level.sign));
}

/** 0 if no operator comes next. */
function nextLevel(cursor: Cursor): number {
  const { family } = cursor;
  const keyword = cursor.keyword();
  if (keyword === 'NOT') {
    if (family === 'sqlite' && cursor.keyword(1) === 'NULL') return level.equality;
    return negatable.has(cursor.keyword(1)) ? (levelOf(cursor.keyword(1), family) ?? 0) : 0;
  }
  if (keyword === 'AT' && cursor.keyword(1) !== 'TIME') return 0;
  const custom = family === 'postgres' && (keyword === '#' || isCustomOperator(keyword));
  return levelOf(keyword, family) ?? (custom ? level.symbol : 0);
}

function readInfix(cursor: Cursor, left: Expression, found: number): Expression {
  if (cursor.accept('COLLATE')) {
    return { kind: 'collate', value: left, collation: cursor.qualifiedName(cursor.stringAsName() ?? cursor.anyName()) };
  }
  if (cursor.accept('ISNULL')) return operation('IS NULL', left);
  if (cursor.accept('NOTNULL') || cursor.accept('NOT', 'NULL')) return operation('IS NOT NULL', left);
  if (cursor.accept('IS')) return readIs(cursor, left, found);

  const operator = readOperator(cursor);
  const form = formOf(operator);
  if (form === 'in') return operation(operator, left, readList(cursor));
  const right = cursor.expression(found);
  if (form === 'between') {
    cursor.expect('AND');
    return operation(operator, left, right, cursor.expression(found));
  }
  if (form === 'like' && cursor.accept('ESCAPE')) return operation(operator, left, right, cursor.expression(found));
  const continues = left.kind === 'operation' && left.operator === operator && left.operands.length > 1;
  if (!continues || arityOf(operator)[1] !== Infinity) return operation(operator, left, right);
  // One node for a whole chain keeps the tree shallow. Nothing else has seen this one yet.
  (left.operands as Expression[]).push(right);
  return left;
}

function readOperator(cursor: Cursor): Operator {
  const not = cursor.accept('NOT') ? 'NOT ' : '';
  const phrase = cursor.keyword() === 'SIMILAR' || cursor.keyword() === 'AT';
  const word = phrase ? (cursor.choose('SIMILAR TO', 'AT TIME ZONE') ?? cursor.fail()) : cursor.next().keyword;
  return not + ((cursor.family === 'mysql' ? mysqlSynonyms.get(word) : undefined) ?? synonyms.get(word) ?? word);
}

function readIs(cursor: Cursor, left: Expression, found: number): Expression {
  const { family } = cursor;
  let negated = cursor.accept('NOT');
  const test = (what: string): Operation => operation(`IS ${negated ? 'NOT ' : ''}${what}`, left);
  const word = family === 'sqlite' ? undefined : cursor.choose('NULL', 'TRUE', 'FALSE', 'UNKNOWN');
  if (word) return test(word);
  if (family !== 'mysql' && cursor.accept('DISTINCT', 'FROM')) negated = !negated;
  else if (family === 'mysql' || family === 'postgres') cursor.fail();
  const right = cursor.expression(found);
  if (family === 'sqlite' && right.kind === 'literal' && (right.type === 'null' || right.type === 'boolean')) {
    return test(right.type === 'null' ? 'NULL' : right.text.toUpperCase());
  }
  return operation(negated ? 'IS DISTINCT FROM' : 'IS NOT DISTINCT FROM', left, right);
}

function readList(cursor: Cursor): Expression {
  if (cursor.family === 'sqlite' && cursor.accept('(', ')')) return { kind: 'row', items: [] };
  const inside = readParenthesised(cursor);
  return Array.isArray(inside) ? { kind: 'row', items: inside } : inside;
}
