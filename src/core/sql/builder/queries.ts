import type { Expression } from '../tree/expressions.ts';
import { identifierOf, type Name, qualifiedNameOf } from '../tree/names.ts';
import type {
  Compound,
  CompoundOperator,
  Field,
  JoinType,
  Ordering,
  Query,
  Select,
  Source,
} from '../tree/statements.ts';
import { invalidStatement } from '../tree/structure.ts';
import {
  columnOrExpression,
  conditionOf,
  expressionOf,
  isName,
  isQueryInput,
  narrowed,
  type Operand,
  type QueryInput,
  queryOf,
  type SqlExpression,
} from './operands.ts';
import { StatementBuilder } from './statement-builder.ts';

/** A table's name, a query, or a call of a function that gives rows. */
export type SourceInput = Name | QueryInput | SqlExpression;

export interface JoinOptions {
  /** Default: `inner`. */
  readonly type?: JoinType;
  readonly alias?: Name;
  readonly on?: SqlExpression;
  readonly using?: readonly Name[];
  readonly natural?: boolean;
}

export interface OrderOptions {
  readonly descending?: boolean;
  readonly nulls?: 'first' | 'last';
  readonly collation?: Name;
}

export function fieldOf(value: Name | Operand, alias?: Name): Field {
  return {
    kind: 'field',
    value: columnOrExpression(value),
    alias: alias === undefined ? undefined : identifierOf(alias),
  };
}

/** What a SELECT and a compound share. */
export abstract class QueryBuilder<Tree extends Query> extends StatementBuilder<Tree> {
  /** Adds a key. A number is the position of a result column. */
  orderBy(key: Name | SqlExpression | number, { descending, nulls, collation }: OrderOptions = {}): this {
    const plain = columnOrExpression(key);
    const value: Expression = collation
      ? { kind: 'collate', value: plain, collation: qualifiedNameOf(collation) }
      : plain;
    const ordering: Ordering = { kind: 'ordering', value, descending, nulls };
    return this.change({ orderBy: [...(this.tree.orderBy ?? []), ordering] } as Partial<Query> as Partial<Tree>);
  }

  limit(count: number | bigint | SqlExpression, offset?: number | bigint | SqlExpression): this {
    const clauses = { limit: expressionOf(count), offset: offset === undefined ? undefined : expressionOf(offset) };
    return this.change(clauses as Partial<Tree>);
  }
}

export class SelectBuilder extends QueryBuilder<Select> {
  /** Adds a result column. */
  field(value: Name | Operand, alias?: Name): this {
    return this.change({ fields: [...this.tree.fields, fieldOf(value, alias)] });
  }

  /** With keys, DISTINCT ON. */
  distinct(...keys: readonly (Name | SqlExpression)[]): this {
    return this.change({ distinct: true, distinctOn: keys.length > 0 ? keys.map(columnOrExpression) : undefined });
  }

  /** Adds a source, unless the same one is there under the same alias. */
  from(input: SourceInput, alias?: Name): this {
    const { from = [] } = this.tree;
    const source = sourceOf(input, alias);
    return from.some((present) => holds(present, source)) ? this : this.change({ from: [...from, source] });
  }

  /** Joins a source to all those before it. One that `from` has added already is moved here. */
  join(input: SourceInput, { type = 'inner', alias, on, using, natural }: JoinOptions = {}): this {
    const right = sourceOf(input, alias);
    const before = (this.tree.from ?? []).filter((source) => !same(source, right));
    if (before.length === 0) throw invalidStatement('A join needs another source before it', 'Call from() first.');
    const left = before.reduce((all, next) => ({ kind: 'join', type: 'cross', left: all, right: next }));
    const condition = { natural, on: on === undefined ? undefined : conditionOf(on), using: using?.map(identifierOf) };
    return this.change({ from: [{ kind: 'join', type, left, right, ...condition }] });
  }

  /** Adds a condition, which must hold along with any earlier ones. */
  where(condition: SqlExpression): this {
    return this.change({ where: narrowed(this.tree.where, condition) });
  }

  groupBy(key: Name | SqlExpression, ...more: readonly (Name | SqlExpression)[]): this {
    return this.change({ groupBy: [...(this.tree.groupBy ?? []), ...[key, ...more].map(columnOrExpression)] });
  }

  /** Adds a condition, as `where` does. */
  having(condition: SqlExpression): this {
    return this.change({ having: narrowed(this.tree.having, condition) });
  }

  clear(clause: 'distinct' | 'where' | 'groupBy' | 'having' | 'orderBy' | 'limit'): this {
    if (clause === 'distinct') this.change({ distinctOn: undefined });
    if (clause === 'limit') this.change({ offset: undefined });
    return this.change({ [clause]: undefined });
  }
}

export class CompoundBuilder extends QueryBuilder<Compound> {
  /** Takes the query as it is now. */
  add(query: QueryInput): this {
    return this.change({ queries: [...this.tree.queries, queryOf(query)] });
  }

  operator(operator: CompoundOperator): this {
    return this.change({ operator });
  }

  clear(clause: 'orderBy' | 'limit'): this {
    return this.change(clause === 'limit' ? { limit: undefined, offset: undefined } : { orderBy: undefined });
  }
}

function sourceOf(input: SourceInput, aliasName: Name | undefined): Source {
  const alias = aliasName === undefined ? undefined : identifierOf(aliasName);
  if (isName(input)) return { kind: 'table', name: qualifiedNameOf(input), alias };
  if (isQueryInput(input)) return { kind: 'derived', body: queryOf(input), alias };
  const node = expressionOf(input);
  if (node.kind === 'column') return { kind: 'table', name: node.name, alias };
  if (node.kind === 'call' || node.kind === 'subquery') {
    return { kind: 'derived', body: node.kind === 'call' ? node : node.query, alias };
  }
  throw invalidStatement(`A source must be a table, a query or a call, not a node of kind ${node.kind}`);
}

function same(a: Source, b: Source): boolean {
  return a.kind === b.kind && JSON.stringify(a) === JSON.stringify(b);
}

function holds(tree: Source, source: Source): boolean {
  return tree.kind === 'join' ? holds(tree.left, source) || holds(tree.right, source) : same(tree, source);
}
