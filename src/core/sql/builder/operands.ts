import { valueToText } from '../../values/value-text.ts';
import { isNumberType, type ValueInput, type ValueType } from '../../values/value-type.ts';
import { inferValueType, toValue } from '../../values/value.ts';
import { Statement } from '../statement.ts';
import type { Expression, Literal } from '../tree/expressions.ts';
import { type Name, qualifiedNameOf } from '../tree/names.ts';
import type { Query } from '../tree/statements.ts';
import { invalidStatement } from '../tree/structure.ts';
import { StatementBuilder } from './statement-builder.ts';

/**
 * A part of a statement, which any number of builders may share. Only an instance counts as SQL, so an object that came
 * from outside as JSON can never pass for one.
 */
export class SqlExpression {
  readonly #tree: Expression;

  constructor(tree: Expression) {
    this.#tree = tree;
  }

  get tree(): Expression {
    return this.#tree;
  }
}

/** A SELECT or a compound, built or parsed. */
export type QueryInput = Statement | StatementBuilder;

/** An expression, a subquery or a value. A string is a value here, never a name or SQL. */
export type Operand = SqlExpression | QueryInput | ValueInput;

export function isQueryInput(input: unknown): input is QueryInput {
  return input instanceof Statement || input instanceof StatementBuilder;
}

export function queryOf({ tree }: QueryInput): Query {
  if (tree.kind === 'select' || tree.kind === 'compound') return tree;
  throw invalidStatement(`A subquery must be a SELECT or a compound, not a statement of type ${tree.kind}`);
}

export function expressionOf(operand: Operand): Expression {
  if (operand instanceof SqlExpression) return operand.tree;
  return isQueryInput(operand) ? { kind: 'subquery', query: queryOf(operand) } : literalFor(operand);
}

export function isName(input: unknown): input is Name {
  return typeof input === 'string' || Array.isArray(input);
}

/** Where a column is the usual thing, a name is one. */
export function columnOrExpression(input: Name | Operand): Expression {
  if (!isName(input)) return expressionOf(input);
  if (input === '*') return { kind: 'star' };
  const all = typeof input === 'string' && input.endsWith('.*');
  return all
    ? { kind: 'star', table: qualifiedNameOf(input.slice(0, -2)) }
    : { kind: 'column', name: qualifiedNameOf(input) };
}

/** `where('id = 1')` would be a string that MySQL and SQLite take for a number. */
export function conditionOf(condition: SqlExpression): Expression {
  if (condition instanceof SqlExpression) return condition.tree;
  throw invalidStatement('A condition must be an expression', 'Build it with sql.eq() and its kin, or sql.parse().');
}

export function literalFor(input: ValueInput, type: ValueType = inferValueType(input)): Literal {
  const value = toValue(input, type);
  if (value === null) return { kind: 'literal', type: 'null', text: '' };
  if (value instanceof Uint8Array) return { kind: 'literal', type: 'binary', text: Buffer.from(value).toString('hex') };
  const text = valueToText(value);
  if (typeof value === 'boolean') return { kind: 'literal', type: 'boolean', text };
  if (typeof value === 'string' && !isNumberType(type)) return { kind: 'literal', type: 'string', text };
  const needsPoint = (type === 'float' || type === 'double') && /^-?\d+$/.test(text);
  return { kind: 'literal', type: 'number', text: needsPoint ? `${text}.0` : text.replace(/^\+/, '') };
}

/** AND or OR of the conditions, as one flat node. Of one condition, it is that condition. */
export function connect(operator: 'AND' | 'OR', conditions: readonly Expression[]): Expression {
  // Taking none for TRUE would let an empty list of keys match every row.
  if (conditions.length === 0) throw invalidStatement(`${operator} needs at least one condition`);
  const operands = conditions.flatMap((item) =>
    item.kind === 'operation' && item.operator === operator ? item.operands : item,
  );
  return operands.length === 1 && operands[0] ? operands[0] : { kind: 'operation', operator, operands };
}

export function narrowed(present: Expression | undefined, condition: SqlExpression): Expression {
  return connect('AND', [...(present ? [present] : []), conditionOf(condition)]);
}
