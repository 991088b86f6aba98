import type { ValueType } from '../../values/value-type.ts';
import type { Operator } from './operators.ts';
import type { Ordering, Query } from './statements.ts';

/** A name without its quotes. A quoted one is exact; a bare one folds as the engine folds it. */
export interface Identifier {
  readonly name: string;
  readonly quoted?: boolean;
}

/** The parts of `schema.table.column`. */
export type QualifiedName = readonly Identifier[];

export interface Literal {
  readonly kind: 'literal';
  readonly type: 'null' | 'boolean' | 'number' | 'string' | 'binary' | 'bits';
  /** A string's content, a number as spelled, `true` or `false`, hexadecimal digits, or binary digits. */
  readonly text: string;
  /** A string's character set introducer, such as `_utf8mb4` or `n`. */
  readonly charset?: string;
}

export interface Variable {
  readonly kind: 'variable';
  /** A variable that was given no name has its position for one, from `1`. */
  readonly name: string;
  readonly type: ValueType;
  readonly nullable: boolean;
  readonly description?: string;
  readonly default?: Literal;
}

export interface ColumnReference {
  readonly kind: 'column';
  readonly name: QualifiedName;
}

export interface Star {
  readonly kind: 'star';
  readonly table?: QualifiedName;
}

/** `DEFAULT`, `CURRENT_DATE`, or a word of a function's own syntax. */
export interface Keyword {
  readonly kind: 'keyword';
  readonly word: string;
}

/** MySQL's `@name` and `@@name`. */
export interface SessionVariable {
  readonly kind: 'session-variable';
  readonly text: string;
}

/** `-`, `+` and `~` are prefixes when they have one operand. LIKE's third operand is its ESCAPE. */
export interface Operation {
  readonly kind: 'operation';
  readonly operator: Operator;
  readonly operands: readonly Expression[];
}

export function operation(operator: Operator, ...operands: Expression[]): Operation {
  return { kind: 'operation', operator, operands };
}

export interface Call {
  readonly kind: 'call';
  readonly name: QualifiedName;
  readonly distinct?: boolean;
  readonly args: readonly Expression[];
  readonly orderBy?: readonly Ordering[];
  readonly separator?: Expression;
  readonly withinGroup?: readonly Ordering[];
  readonly filter?: Expression;
  readonly over?: Window;
  /** `OVER name`. */
  readonly overName?: Identifier;
}

/** A call with words in place of commas, such as `EXTRACT(YEAR FROM d)`. */
export interface WordedCall {
  readonly kind: 'worded-call';
  readonly name: string;
  readonly parts: readonly Expression[];
}

export interface Window {
  readonly kind: 'window';
  /** The name that a WINDOW clause gives it. */
  readonly name?: Identifier;
  readonly base?: Identifier;
  readonly partitionBy?: readonly Expression[];
  readonly orderBy?: readonly Ordering[];
  /** The keywords and offsets of `ROWS BETWEEN 1 PRECEDING AND CURRENT ROW`. */
  readonly frame?: readonly Expression[];
}

export interface Case {
  readonly kind: 'case';
  readonly subject?: Expression;
  readonly branches: readonly CaseBranch[];
  readonly otherwise?: Expression;
}

export interface CaseBranch {
  readonly kind: 'when';
  readonly when: Expression;
  readonly result: Expression;
}

export interface Cast {
  readonly kind: 'cast';
  readonly value: Expression;
  /** The engine's name for the type, as SQL. */
  readonly type: string;
}

/** `DATE '2024-02-29'`. */
export interface TypedLiteral {
  readonly kind: 'typed-literal';
  readonly type: string;
  readonly value: Expression;
}

export interface Interval {
  readonly kind: 'interval';
  readonly value: Expression;
  readonly unit?: string;
}

export interface Collate {
  readonly kind: 'collate';
  readonly value: Expression;
  readonly collation: QualifiedName;
}

export interface Subquery {
  readonly kind: 'subquery';
  readonly query: Query;
}

/** A row, or the list of an IN. */
export interface Row {
  readonly kind: 'row';
  readonly items: readonly Expression[];
}

export interface ArrayValue {
  readonly kind: 'array';
  readonly items: readonly Expression[];
}

export interface Subscript {
  readonly kind: 'subscript';
  readonly value: Expression;
  readonly indexes: readonly Expression[];
}

export type Expression =
  | Literal
  | Variable
  | ColumnReference
  | Star
  | Keyword
  | SessionVariable
  | Operation
  | Call
  | WordedCall
  | Case
  | Cast
  | TypedLiteral
  | Interval
  | Collate
  | Subquery
  | Row
  | ArrayValue
  | Subscript;
