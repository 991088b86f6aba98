import { TrueupError } from '../../../support/errors.ts';
import { didYouMean } from '../../../support/suggest.ts';
import type { Literal, Operation } from './expressions.ts';
import { arityOf, formOf } from './operators.ts';
import { shapes, type Slot } from './shapes.ts';
import type { Insert, Join, Query, SqlNode, StatementTree, Values } from './statements.ts';
import { isNode, MAX_DEPTH, propertyOf, walkSql } from './walk.ts';

const statementKinds = new Set<string>([
  ...['select', 'compound', 'insert', 'update', 'delete', 'unknown'],
  ...['begin', 'commit', 'rollback', 'savepoint', 'rollback-savepoint', 'release-savepoint'],
]);

const literalPatterns: Record<Literal['type'], RegExp> = {
  null: /^/,
  string: /^/,
  boolean: /^(?:true|false)$/,
  number: /^(?:NaN|-?(?:Infinity|0[xbo][\da-f_]+|(?:\d[\d_]*(?:\.[\d_]*)?|\.\d[\d_]*)(?:e[+-]?\d+)?))$/i,
  binary: /^[\da-f]*$/i,
  bits: /^[01]*$/,
};

export function isWellFormed({ type, text }: Literal): boolean {
  return literalPatterns[type].test(text) && (type !== 'binary' || text.length % 2 === 0);
}

export function invalidStatement(problem: string, hint?: string): TrueupError {
  return new TrueupError('invalid-statement', problem, { hint });
}

/** Fails with `invalid-statement` unless the value is a complete statement whose parts agree with each other. */
export function checkStructure(tree: unknown): asserts tree is StatementTree {
  if (!isNode(tree) || !statementKinds.has(tree.kind)) {
    throw invalidStatement(
      'This is not the tree of a statement',
      `Its kind is one of ${[...statementKinds].join(', ')}.`,
    );
  }
  const nodes: SqlNode[] = [];
  for (const { node, depth } of walkSql(tree)) {
    if (depth > MAX_DEPTH) throw invalidStatement(`The statement nests more than ${MAX_DEPTH} levels deep`);
    checkShape(node);
    nodes.push(node);
  }
  for (const node of nodes) {
    const problem = disagreement(node);
    if (problem) throw invalidStatement(problem);
  }
}

function checkShape(node: SqlNode): void {
  const shape: Record<string, Slot> = shapes[node.kind];
  // A misspelled `where` would otherwise be a DELETE of every row.
  const stray = Object.keys(node).find((key) => key !== 'kind' && !Object.hasOwn(shape, key));
  if (stray !== undefined && propertyOf(node, stray) !== undefined) {
    throw invalidStatement(`The ${node.kind} node takes no "${stray}"`, didYouMean(stray, Object.keys(shape)));
  }
  for (const [key, { accepts, optional }] of Object.entries(shape)) {
    const value = propertyOf(node, key);
    if (value === undefined ? optional : accepts(value)) continue;
    const missing = value === undefined || (Array.isArray(value) && value.length === 0);
    const shown = typeof value === 'string' ? `: ${JSON.stringify(value)}` : '';
    throw invalidStatement(`The ${node.kind} node has ${missing ? 'no' : 'an invalid'} "${key}"${shown}`);
  }
}

function disagreement(node: SqlNode): string | undefined {
  switch (node.kind) {
    case 'literal':
      return isWellFormed(node) ? undefined : `${JSON.stringify(node.text)} is not a ${node.type} literal`;
    case 'operation':
      return operationProblem(node);
    case 'join':
      return joinProblem(node);
    case 'field':
      return node.value.kind === 'star' && node.alias ? '* cannot have an alias' : undefined;
    case 'select':
      return !node.from && node.fields.some(({ value }) => value.kind === 'star') ? '* needs a FROM clause' : undefined;
    case 'compound':
      if (node.queries.length < 2) return `${node.operator} needs at least two queries`;
      return differ(node.queries.map(widthOf)) ? `The queries of a ${node.operator} differ in width` : undefined;
    case 'values':
      return differ(node.rows.map((row) => row.items.length)) ? 'The rows of VALUES differ in width' : undefined;
    case 'insert':
      return insertProblem(node);
    case 'upsert':
      return (node.where && !node.set) || (node.targetWhere && !node.target)
        ? 'ON CONFLICT has a WHERE with nothing to apply it to'
        : undefined;
    default:
      return undefined;
  }
}

function operationProblem({ operator, operands }: Operation): string | undefined {
  const [least, most] = arityOf(operator);
  if (operands.length < least || operands.length > most) {
    const count = least === most ? least : most === Infinity ? `at least ${least}` : `${least} or ${most}`;
    return `${operator} takes ${count} operand${most === 1 ? '' : 's'}, not ${operands.length}`;
  }
  const last = operands.at(-1)?.kind;
  if (formOf(operator) === 'in' && last !== 'row' && last !== 'subquery')
    return `${operator} takes a list or a subquery`;
  return operator === 'EXISTS' && last !== 'subquery' ? 'EXISTS takes a subquery' : undefined;
}

function joinProblem({ type, natural, on, using }: Join): string | undefined {
  const conditions = [natural, on, using].filter(Boolean).length;
  if (conditions > 1) return 'A join takes only one of NATURAL, ON and USING';
  return type === 'cross' && conditions > 0 ? 'A cross join takes no condition' : undefined;
}

function insertProblem({ columns, source }: Insert): string | undefined {
  const width = source ? widthOf(source) : 0;
  if (!columns || width === undefined || width === columns.length) return undefined;
  return `The INSERT names ${columns.length} column${columns.length === 1 ? '' : 's'}, but its rows have ${width}`;
}

function widthOf(query: Query | Values): number | undefined {
  if (query.kind === 'values') return query.rows[0]?.items.length;
  if (query.kind === 'compound') return query.queries[0] && widthOf(query.queries[0]);
  return query.fields.some(({ value }) => value.kind === 'star') ? undefined : query.fields.length;
}

function differ(widths: readonly (number | undefined)[]): boolean {
  return new Set(widths.filter((width) => width !== undefined)).size > 1;
}
