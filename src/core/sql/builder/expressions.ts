import type { ValueInput, ValueType } from '../../values/value-type.ts';
import type { DialectLike } from '../dialect.ts';
import { SqlParser } from '../parser.ts';
import type { Expression } from '../tree/expressions.ts';
import { type Name, qualifiedNameOf } from '../tree/names.ts';
import type { Operator } from '../tree/operators.ts';
import { invalidStatement } from '../tree/structure.ts';
import {
  columnOrExpression,
  conditionOf,
  connect,
  expressionOf,
  isQueryInput,
  literalFor,
  type Operand,
  type QueryInput,
  queryOf,
  SqlExpression,
} from './operands.ts';

export interface VariableOptions {
  readonly nullable?: boolean;
  readonly description?: string;
  readonly default?: ValueInput;
}

export interface CaseOptions {
  /** With one, each branch's first item is a value to compare with it; without, a condition. */
  readonly subject?: Operand;
  readonly otherwise?: Operand;
}

const wrap = (tree: Expression): SqlExpression => new SqlExpression(tree);

function op(operator: Operator, ...operands: readonly Operand[]): SqlExpression {
  return wrap({ kind: 'operation', operator, operands: operands.map(expressionOf) });
}

function binary(operator: Operator): (left: Operand, right: Operand) => SqlExpression {
  return (left, right) => op(operator, left, right);
}

function membership(operator: Operator): (value: Operand, among: readonly Operand[] | QueryInput) => SqlExpression {
  return (value, among) => op(operator, value, isQueryInput(among) ? among : row(among));
}

function pattern(operator: Operator): (value: Operand, pattern: Operand, escape?: string) => SqlExpression {
  return (value, text, escape) =>
    escape === undefined ? op(operator, value, text) : op(operator, value, text, escape);
}

function row(items: readonly Operand[]): SqlExpression {
  return wrap({ kind: 'row', items: items.map(expressionOf) });
}

function parse(text: string, dialect?: DialectLike): SqlExpression {
  const { tree } = new SqlParser({ dialect }).parse(`SELECT (${text}\n)`);
  const { kind, fields = [], ...rest } = tree.kind === 'select' ? tree : { kind: tree.kind, fields: undefined };
  const [field] = fields;
  if (kind === 'select' && field && fields.length === 1 && !Object.values(rest).some(Boolean)) return wrap(field.value);
  throw invalidStatement(`${JSON.stringify(text)} is not one expression`);
}

/** Makes expressions. Wherever an operand is wanted, a plain value is a literal and a query is a subquery. */
export const sql = {
  /** `name`, `table.name`, `*` or `table.*`. */
  column: (name: Name, table?: Name): SqlExpression => {
    const node = columnOrExpression(name);
    if (table === undefined) return wrap(node);
    const qualifier = qualifiedNameOf(table);
    return wrap(
      node.kind === 'column' ? { ...node, name: [...qualifier, ...node.name] } : { kind: 'star', table: qualifier },
    );
  },
  /** The type is needed only where the value does not show it, as for an exact numeric. */
  value: (value: ValueInput, type?: ValueType): SqlExpression => wrap(literalFor(value, type)),
  variable: (name: string, type: ValueType = 'any', options: VariableOptions = {}): SqlExpression =>
    wrap({
      kind: 'variable',
      name,
      type,
      nullable: options.nullable ?? options.default === null,
      description: options.description,
      default: options.default === undefined ? undefined : literalFor(options.default, type),
    }),
  /** A column's default, in an INSERT or an UPDATE. */
  default: (): SqlExpression => wrap({ kind: 'keyword', word: 'DEFAULT' }),
  call: (name: Name, ...args: readonly Operand[]): SqlExpression =>
    wrap({ kind: 'call', name: qualifiedNameOf(name), args: args.map(expressionOf) }),
  cast: (value: Operand, type: string): SqlExpression => wrap({ kind: 'cast', value: expressionOf(value), type }),
  case: (branches: readonly (readonly [when: Operand, result: Operand])[], options: CaseOptions = {}): SqlExpression =>
    wrap({
      kind: 'case',
      subject: options.subject === undefined ? undefined : expressionOf(options.subject),
      branches: branches.map(([when, result]) => ({
        kind: 'when',
        when: expressionOf(when),
        result: expressionOf(result),
      })),
      otherwise: options.otherwise === undefined ? undefined : expressionOf(options.otherwise),
    }),
  subquery: (query: QueryInput): SqlExpression => wrap({ kind: 'subquery', query: queryOf(query) }),
  row: (...items: readonly Operand[]): SqlExpression => row(items),
  /** An expression from SQL text that you wrote yourself. It may hold variables. */
  parse,

  /** Any operator, such as `sql.op('+', a, 1)` or `sql.op('ILIKE', a, 'x%')`. */
  op,
  and: (...conditions: readonly SqlExpression[]): SqlExpression => wrap(connect('AND', conditions.map(conditionOf))),
  or: (...conditions: readonly SqlExpression[]): SqlExpression => wrap(connect('OR', conditions.map(conditionOf))),
  not: (condition: SqlExpression): SqlExpression => op('NOT', wrap(conditionOf(condition))),
  eq: binary('='),
  ne: binary('<>'),
  lt: binary('<'),
  le: binary('<='),
  gt: binary('>'),
  ge: binary('>='),
  /** Like `eq`, but NULL equals NULL. */
  is: binary('IS NOT DISTINCT FROM'),
  isNull: (value: Operand): SqlExpression => op('IS NULL', value),
  isNotNull: (value: Operand): SqlExpression => op('IS NOT NULL', value),
  between: (value: Operand, low: Operand, high: Operand): SqlExpression => op('BETWEEN', value, low, high),
  in: membership('IN'),
  notIn: membership('NOT IN'),
  like: pattern('LIKE'),
  notLike: pattern('NOT LIKE'),
  exists: (query: QueryInput): SqlExpression => op('EXISTS', query),
} as const;
