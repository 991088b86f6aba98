import type {
  Call,
  CaseBranch,
  ColumnReference,
  Expression,
  Identifier,
  Literal,
  QualifiedName,
  Row,
  Variable,
  Window,
} from './expressions.ts';

export interface Field {
  readonly kind: 'field';
  readonly value: Expression;
  readonly alias?: Identifier;
}

export interface Ordering {
  readonly kind: 'ordering';
  readonly value: Expression;
  readonly descending?: boolean;
  readonly nulls?: 'first' | 'last';
}

export interface TableSource {
  readonly kind: 'table';
  readonly name: QualifiedName;
  readonly alias?: Identifier;
}

/** A subquery, a VALUES list or a function in FROM. */
export interface DerivedSource {
  readonly kind: 'derived';
  readonly lateral?: boolean;
  readonly body: Query | Values | Call;
  readonly alias?: Identifier;
  readonly columns?: readonly Identifier[];
}

export type JoinType = 'inner' | 'left' | 'right' | 'full' | 'cross';

export interface Join {
  readonly kind: 'join';
  readonly type: JoinType;
  readonly natural?: boolean;
  readonly left: Source;
  readonly right: Source;
  readonly on?: Expression;
  readonly using?: readonly Identifier[];
}

export type Source = TableSource | DerivedSource | Join;

export interface With {
  readonly kind: 'with';
  readonly recursive?: boolean;
  readonly tables: readonly CommonTable[];
}

export interface CommonTable {
  readonly kind: 'common-table';
  readonly name: Identifier;
  readonly columns?: readonly Identifier[];
  readonly materialized?: boolean;
  readonly body: Query | Values | Change;
}

export interface Lock {
  readonly kind: 'lock';
  readonly strength: 'update' | 'no key update' | 'share' | 'key share';
  readonly of?: readonly Identifier[];
  readonly wait?: 'nowait' | 'skip locked';
}

export interface QueryClauses {
  readonly with?: With;
  readonly orderBy?: readonly Ordering[];
  readonly limit?: Expression;
  readonly offset?: Expression;
  readonly lock?: Lock;
}

export interface Select extends QueryClauses {
  readonly kind: 'select';
  readonly distinct?: boolean;
  readonly distinctOn?: readonly Expression[];
  readonly fields: readonly Field[];
  readonly from?: readonly Source[];
  readonly where?: Expression;
  readonly groupBy?: readonly Expression[];
  readonly having?: Expression;
  readonly windows?: readonly Window[];
}

export type CompoundOperator = `${'UNION' | 'INTERSECT' | 'EXCEPT'}${'' | ' ALL'}`;

export interface Compound extends QueryClauses {
  readonly kind: 'compound';
  readonly operator: CompoundOperator;
  readonly queries: readonly Query[];
}

export type Query = Select | Compound;

export interface Values {
  readonly kind: 'values';
  readonly rows: readonly Row[];
}

export interface Assignment {
  readonly kind: 'assignment';
  /** More than one in `SET (a, b) = ...`. */
  readonly columns: readonly ColumnReference[];
  readonly value: Expression;
}

/** ON CONFLICT. With nothing to set, it is DO NOTHING. */
export interface Upsert {
  readonly kind: 'upsert';
  readonly target?: readonly Expression[];
  readonly targetWhere?: Expression;
  readonly constraint?: Identifier;
  readonly set?: readonly Assignment[];
  readonly where?: Expression;
}

/** SQLite's `OR REPLACE` and its kin, and MySQL's REPLACE and IGNORE. */
export type ConflictResolution = 'replace' | 'ignore' | 'abort' | 'fail' | 'rollback';

export interface ChangeClauses {
  readonly with?: With;
  readonly table: TableSource;
  readonly returning?: readonly Field[];
}

export interface RowFilter {
  readonly where?: Expression;
  readonly orderBy?: readonly Ordering[];
  readonly limit?: Expression;
}

export interface Insert extends ChangeClauses {
  readonly kind: 'insert';
  readonly resolution?: ConflictResolution;
  readonly columns?: readonly ColumnReference[];
  /** Absent for DEFAULT VALUES. */
  readonly source?: Values | Query;
  readonly upsert?: Upsert;
  readonly onDuplicateKey?: readonly Assignment[];
}

export interface Update extends ChangeClauses, RowFilter {
  readonly kind: 'update';
  readonly resolution?: ConflictResolution;
  readonly set: readonly Assignment[];
  readonly from?: readonly Source[];
}

export interface Delete extends ChangeClauses, RowFilter {
  readonly kind: 'delete';
  readonly using?: readonly Source[];
}

export type Change = Insert | Update | Delete;

export interface Begin {
  readonly kind: 'begin';
  readonly name?: Identifier;
  readonly locking?: 'deferred' | 'immediate' | 'exclusive';
  readonly isolation?: 'read-uncommitted' | 'read-committed' | 'repeatable-read' | 'serializable';
  readonly readOnly?: boolean;
}

export interface TransactionEnd {
  readonly kind: 'commit' | 'rollback';
  readonly name?: Identifier;
  readonly chain?: boolean;
  /** FORCE, COMMENT and WRITE are read by the generic dialect alone. No engine takes them. */
  readonly force?: readonly Literal[];
  readonly comment?: Literal;
  readonly write?: string;
}

export interface Savepoint {
  readonly kind: 'savepoint' | 'rollback-savepoint' | 'release-savepoint';
  readonly name: Identifier;
}

export type Transaction = Begin | TransactionEnd | Savepoint;

/** SQL text, or a variable within it. */
export type Part = string | Variable;

/** Any other statement: its text as written, cut at the variables. */
export interface Unknown {
  readonly kind: 'unknown';
  readonly parts: readonly Part[];
}

export type StatementTree = Query | Change | Transaction | Unknown;
export type StatementType = StatementTree['kind'];

export type SqlNode =
  | StatementTree
  | Expression
  | Source
  | Field
  | Ordering
  | With
  | CommonTable
  | Lock
  | Values
  | Assignment
  | Upsert
  | Window
  | CaseBranch;

export type NodeOf<Kind extends SqlNode['kind'], Node = SqlNode> = Node extends { readonly kind: infer Kinds }
  ? Kind extends Kinds
    ? Node
    : never
  : never;
